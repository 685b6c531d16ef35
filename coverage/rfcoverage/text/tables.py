"""Tables with headings, from CSV in any dialect, xlsx, or a vector file of points."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, warn
from rfcoverage.text.decoding import read_bytes, read_text
from rfcoverage.text.numbers import NumberStyle, read_degrees
from rfcoverage.text.vectors import read_vector

LATITUDE = ("latitude", "lat_deg", "latitude_deg", "lat_n", "latitude_n", "lat_dd", "lat_wgs84")
LONGITUDE = ("longitude", "long", "lng", "lon_deg", "longitude_deg", "lon_e", "longitude_e", "lon_dd", "lon_wgs84")
_VECTOR_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".fgb")
_BLANK = ("", "n/a", "#n/a", "na", "null", "nan", "-")
_MOST_FAULTS_SHOWN = 200


class Line(NamedTuple):
    number: int
    cells: list[str]


def key(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation: "Height (m)" is "heightm"."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", heading.lower().replace("µ", "u").replace("μ", "u")))


def split_lines(text: str, path: str | Path, score: Callable[[list[Line]], int]) -> list[Line]:
    """The lines that are not blank, cut at whichever separator scores best on the top of the file."""

    def split(part: str, separator: str) -> list[Line]:
        if separator == " ":
            rows = [Line(number, line.split()) for number, line in enumerate(part.split("\n"), 1)]
        else:
            reader = csv.reader(io.StringIO(part), delimiter=separator, skipinitialspace=True)
            try:
                rows = [Line(reader.line_num, [cell.strip() for cell in row]) for row in reader]
            except csv.Error as error:
                raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotation marks.") from None
        return [row for row in rows if any(row.cells)]

    return split(text, max("\t;,| ", key=lambda separator: score(split(text[:20_000], separator))))


def _cell_text(value: Any) -> str:
    """A typed cell, written so that no decimal mark in it could be taken for a thousands separator."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", repr(float(value)))
    return "" if value is None else str(value).strip()


def _workbook_sheets(path: str | Path) -> list[list[Line]]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(read_bytes(path)), data_only=True)
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise InputError(f"{path}: this is not a whole xlsx workbook. Save it again as xlsx or CSV.") from None
    sheets = (
        [Line(n, list(map(_cell_text, row))) for n, row in enumerate(sheet.values, 1)] for sheet in book.worksheets
    )
    return [[line for line in sheet if any(line.cells)] for sheet in sheets]


def _point_lines(path: str | Path) -> list[Line]:
    """The geometry is the position, whatever the attributes say."""
    frame = read_vector(path).to_crs(4326)
    places = {key(name) for name in ("lat", "lon", *LATITUDE, *LONGITUDE)}
    columns = [name for name in frame.columns if name != frame.geometry.name and key(name) not in places]
    lines, values = [Line(0, ["lon", "lat", *columns])], frame[columns].astype(object)
    for number, (shape, row) in enumerate(
        zip(frame.geometry, values.where(values.notna(), None).to_numpy(), strict=True), 1
    ):
        point = shape.geoms[0] if shape is not None and len(getattr(shape, "geoms", ())) == 1 else shape
        if point is None or point.is_empty or point.geom_type != "Point":
            raise InputError(f"{path}: feature {number} is not a single point. Give a layer of points.")
        lines.append(Line(number, [_cell_text(value) for value in (point.x, point.y, *row)]))
    return lines


@dataclass
class Table:
    """Rows by column name. Reading a bad cell records a fault, so that `raise_faults` can report them all at once."""

    path: str
    headings: dict[str, str]  # as the file spells them
    rows: list["Row"]
    unused_headings: list[str]
    style: NumberStyle
    faults: list[str] = field(default_factory=list)

    def unused_note(self) -> list[str]:
        unused = ", ".join(self.unused_headings)
        return [f"{self.path}: these columns are not known, and were not used: {unused}."] if unused else []

    def warn_of_unused_columns(self) -> None:
        for note in self.unused_note():
            warn(note)

    def raise_faults(self) -> None:
        if self.faults:
            shown, hidden = self.faults[:_MOST_FAULTS_SHOWN], len(self.faults) - _MOST_FAULTS_SHOWN
            more = [f"and {hidden} more"] if hidden > 0 else []
            raise InputError("\n  ".join([f"{self.path}: correct these and run again:", *shown, *more]))


@dataclass
class Row:
    table: Table
    line: int
    cells: dict[str, str]
    sound: bool = True

    def fault(self, column: str | None, cause: str) -> None:
        self.sound = False
        place = f", column '{self.table.headings.get(column, column)}'" if column else ""
        self.table.faults.append(f"row {self.line}{place}: {cause}")

    def text(self, column: str) -> str | None:
        cell = self.cells.get(column, "")
        return None if cell.lower() in _BLANK else cell

    def _read(self, column: str, required: bool, parse: Callable[[str], float]) -> Any:
        try:
            if (cell := self.text(column)) is not None:
                return parse(cell)
            if required:
                self.fault(column, "a value is missing")
        except ValueError as error:
            self.fault(column, str(error))
        return None

    def number(self, column: str, required: bool = True) -> Any:
        """A float, or None if the cell is blank or bad."""
        return self._read(column, required, self.table.style.read)

    def degrees(self, column: str, hemispheres: str) -> Any:
        return self._read(column, True, lambda cell: read_degrees(cell, hemispheres))


def read_table(
    path: str | Path, columns: Mapping[str, Sequence[str]], required: Sequence[str], has_names: bool = False
) -> Table:
    """`columns` gives each column's other spellings. Title rows above the headings are passed over."""
    names = {key(spelling): name for name, others in columns.items() for spelling in (name, *others)}

    def known(line: Line) -> int:
        return len({names[key(cell)] for cell in line.cells if key(cell) in names})

    def score(lines: list[Line]) -> int:
        return max(map(known, lines[:50]), default=0)

    suffix = Path(path).suffix.lower()
    if suffix in (".xlsx", ".xlsm"):
        lines = max(_workbook_sheets(path), key=score)
    elif suffix in _VECTOR_SUFFIXES:
        lines = _point_lines(path)
    else:
        lines = split_lines(read_text(path, has_names), path, score)
    header = max(lines[:50], key=known, default=Line(0, []))
    found = [(place, names[key(cell)]) for place, cell in enumerate(header.cells) if key(cell) in names]
    headings = {name: header.cells[place] for place, name in found}
    if lacking := [name for name in required if name not in headings]:
        seen = ", ".join(cell for cell in header.cells if cell)[:300] or "none"
        raise InputError(
            f"{path}: there is no column for {', '.join(lacking)}. Add it; the headings found are: {seen}."
        )
    for name in headings:
        if len(twins := [header.cells[place] for place, other in found if other == name]) > 1:
            raise InputError(f"{path}: the columns {' and '.join(twins)} both mean {name}. Keep one of them.")

    body = [line for line in lines if line.number > header.number and line.cells != header.cells]
    body = [line for line in body if not (line.cells[0].startswith("#") and not any(line.cells[2:]))]
    style = NumberStyle(line.cells[place] for line in body for place, _ in found if place < len(line.cells))
    table = Table(str(path), headings, [], [cell for cell in header.cells if cell and key(cell) not in names], style)
    for line in body:
        row = Row(table, line.number, {name: line.cells[place] for place, name in found if place < len(line.cells)})
        if any(line.cells[len(header.cells) :]):
            row.fault(
                None, "it has more cells than there are headings; put quotes round a value that holds a separator"
            )
        else:
            table.rows.append(row)
    if not body:
        raise InputError(f"{path}: there are no rows under the headings. Add at least one.")
    return table
