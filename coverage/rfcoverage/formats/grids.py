"""The lines and cells of CSV in any dialect, of SPLAT!'s sites, or of a vector file of points."""

import csv
import io
import math
import re
from collections import Counter
from itertools import dropwhile, pairwise
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError
from rfcoverage.formats.splat import transmitter_values
from rfcoverage.formats.tracks import NOT_WRITTEN, track_points
from rfcoverage.formats.vectors import Layer, holds_mixed_shapes, read_vector
from rfcoverage.runtime.notes import warn
from rfcoverage.text.lines import Line, Score, cell_text
from rfcoverage.text.numbers import is_number

_SEPARATORS = "\t;,|"
_WIDE_GAP = "  "  # as between the columns of a table that is lined up by hand
_CHARACTERS_TRIED = 20_000
_NEARLY_ALL = 0.9
_QUOTED_CELLS_ALONE = r'(?:"[\[(][^"\n]*[\])]"\s*)+'  # a bracketed pair on each line
_RULE_OF_COLUMNS = re.compile(r"^ *[-=]+(?: +[-=]+){2,} *$", re.MULTILINE)


def _csv_lines(text: str, separator: str, path: str | Path, escape: str | None = None) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, escapechar=escape)
    try:
        return [Line(reader.line_num, [cell.strip() for cell in row]) for row in reader if row]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotation marks.") from None


def split_at(text: str, separator: str, path: str | Path) -> list[Line]:
    if separator == _WIDE_GAP:
        rows = [
            Line(number, re.split(r"\s*\t\s*|\s{2,}", line.strip())) for number, line in enumerate(text.split("\n"), 1)
        ]
    elif separator == " ":
        rows = [Line(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    else:
        rows = _csv_lines(text, separator, path)
        if f"\\{separator}" in text and not _is_steady(rows):  # a database may escape a separator, and not quote it
            escaped = _csv_lines(text, separator, path, escape="\\")
            rows = escaped if _is_steady(escaped) else rows
    return [row for row in rows if any(row.cells)]


def _usual_count(lines: list[Line]) -> int:
    counts = Counter(len(line.cells) for line in lines)
    return max(counts, key=lambda count: (counts[count], count), default=0)


def _is_steady(lines: list[Line]) -> bool:
    """Whether nearly all lines have one count of cells. Titles, and a separator that ends a line, do not count."""
    usual = _usual_count(lines)
    body = list(dropwhile(lambda line: len(line.cells) != usual, lines))
    alike = sum(len(line.cells) == usual or line.cells[usual:] == [""] for line in body)
    return usual > 1 and alike >= _NEARLY_ALL * len(body)


def _has_decimal_commas(words: list[Line]) -> bool:
    """Whether each comma is the mark in a number that spaces part from the next."""
    marked = [cell for line in words for cell in line.cells if "," in cell]
    return _usual_count(words) > 1 and all(re.fullmatch(r"[-+−]?\d+,\d+", cell) for cell in marked)


def _headings_at_spaces(words: list[Line], separator: str) -> list[Line]:
    """The lines that could head a table of spaces, although a separator runs steadily through its rows."""
    usual = _usual_count(words)
    if separator == "\t":  # tabs and spaces may be mixed
        return [line for line in words if len(line.cells) == usual] if _is_steady(words) else []
    return [line for line in words if len(line.cells) >= usual > 2 and separator not in "".join(line.cells)]


def _steady_separator(tried: dict[str, list[Line]], scores: dict[str, int], score: Score) -> str | None:
    """For a table whose headings tell little. Commas come last, as they may be decimal marks."""
    words = tried[" "]
    steady = [one for one in "\t;|," if _is_steady(tried[one]) and not (one == "," and _has_decimal_commas(words))]
    if not steady:
        return " " if _is_steady(words) and not any(scores.values()) else None
    best = max(steady, key=scores.__getitem__)
    return " " if score(_headings_at_spaces(words, best)) > max(scores[best], 1) else best


def _is_lined_up(text: str, words: list[Line], path: str | Path) -> bool:
    """Whether wide gaps part the cells, and single spaces only the words within them."""
    lines = split_at(text, _WIDE_GAP, path)
    are_all_alike = len({len(line.cells) for line in words if len(line.cells) > 2}) <= 1
    return (
        _is_steady(lines)
        and _usual_count(lines) > 2
        and not are_all_alike
        and len(lines[0].cells) in (1, _usual_count(lines))
    )


def _is_ragged(words: list[Line]) -> bool:
    """Whether spaces part a row's numbers, whatever text follows them."""
    with_numbers = sum(sum(map(is_number, line.cells)) >= 2 for line in words)
    return with_numbers >= _NEARLY_ALL * len(words) - 2 and with_numbers > 0


def _ruled_lines(text: str) -> list[Line]:
    """Of a table whose columns have fixed widths, which runs of dashes under its headings show. Empty for any other."""
    if not (rule := _RULE_OF_COLUMNS.search(text, 0, _CHARACTERS_TRIED)):
        return []
    starts = [run.start() for run in re.finditer("[-=]+", rule[0])][1:]
    body = [line for line in text[rule.end() :].split("\n") if line.strip()]
    fitting = sum(not any(line[start - 1 : start].strip() for start in starts) for line in body)
    if not body or fitting < len(body) or "\t" in text:
        return []
    edges = list(pairwise([0, *starts, None]))
    lines = enumerate(text.split("\n"), 1)
    return [Line(number, [line[left:right].strip() for left, right in edges]) for number, line in lines if line.strip()]


def split_lines(text: str, path: str | Path, score: Score, enough: int | None = None) -> list[Line]:
    """The lines that are not blank, cut at whichever separator scores best on the top of the file.

    `enough` is for a score that counts headings. The words of long headings could pass for headings themselves, so
    spaces lose to a separator that scores so much, or that gives a steady count of cells.
    """
    if enough and re.fullmatch(_QUOTED_CELLS_ALONE, text):
        return split_at(text, ",", path)
    if enough and (ruled := _ruled_lines(text)):
        return ruled
    tried = {separator: split_at(text[:_CHARACTERS_TRIED], separator, path) for separator in f"{_SEPARATORS} "}
    scores = {separator: score(lines) for separator, lines in tried.items()}
    if enough and max(scores[separator] for separator in _SEPARATORS) >= enough:
        del scores[" "]
        return split_at(text, max(scores, key=scores.__getitem__), path)
    steady = _steady_separator(tried, scores, score) if enough else None
    separator = steady or max(scores, key=scores.__getitem__)
    if enough and (separator == " " or not steady) and _is_lined_up(text[:_CHARACTERS_TRIED], tried[" "], path):
        separator = _WIDE_GAP
    if enough and _usual_count(tried[separator if separator in tried else " "]) == 1 and _is_ragged(tried[" "]):
        separator = " "
    return split_at(text, separator, path)


def with_levels_rejoined(text: str) -> str:
    """Meshtastic's firmware writes each packet's RSSI after the end of its line, at the start of the next."""
    if not text.partition("\n")[0].endswith("payload,rx rssi"):
        return text
    return re.sub(r'"\n(-?\d+),(?=[\d?]+:|\s*$)', r'",\1\n', text)


def splat_site_files(path: str | Path) -> list[Path]:
    """The .qth file that is named, or those in a folder."""
    files = sorted(Path(path).iterdir()) if Path(path).is_dir() else [Path(path)]
    return [file for file in files if file.suffix.lower() == ".qth"]


def splat_lines(files: list[Path]) -> list[Line]:
    """A row for each site, with what its other files say."""
    sites = []
    for file in files:
        values, parameters = transmitter_values(file)
        sites.append(
            values | ({"antenna": file.absolute().with_name(values["antenna"])} if "antenna" in values else {})
        )
        if parameters:
            warn("Of the .lrp files, only the frequency, polarization and power were used. Give the rest as options.")
    columns = list(dict.fromkeys(name for site in sites for name in site))
    rows = [Line(number, [cell_text(site.get(name)) for name in columns]) for number, site in enumerate(sites, 1)]
    return [Line(0, columns), *rows]


def track_lines(path: str | Path) -> list[Line]:
    """As `point_lines` gives them."""
    points = track_points(path)
    columns = list(dict.fromkeys(["lon", "lat", *(name for point in points for name in point)]))
    rows = ([point.get(name, NOT_WRITTEN) for name in columns] for point in points)
    return [Line(number, cells) for number, cells in enumerate([columns, *rows])]


def _point(shape: Any) -> Any:
    """None unless the shape is one point."""
    point = shape.geoms[0] if len(getattr(shape, "geoms", ())) == 1 else shape
    return None if point is None or point.is_empty or point.geom_type != "Point" else point


def _lon_and_lat(in_degrees: Any, as_written: Any) -> tuple[float | None, float | None]:
    """A point that cannot be put in degrees keeps its own numbers, to be a fault of its row."""
    if (point := _point(in_degrees)) is None:
        return None, None
    point = point if math.isfinite(point.x + point.y) else _point(as_written)
    return point.x, point.y


def point_lines(path: str | Path, crs: str | None, encoding: str | None, layer: Layer | None = None) -> list[Line]:
    """The first two columns are each point's longitude and latitude, and the rest are its attributes.

    A feature that is not one point has a blank position.
    """
    frame = read_vector(path, crs, encoding, keeps_stray_shapes=True, layer=layer)
    if holds_mixed_shapes(path) and 0 < (is_point := frame.geom_type == "Point").sum() < len(frame):
        warn(f"{path}: {(~is_point).sum()} of its features are lines or areas, and were left out.")
        frame = frame[is_point]
    positions = list(map(_lon_and_lat, frame.geometry.to_crs(4326), frame.geometry))
    if all(lon is None for lon, _ in positions):
        raise InputError(f"{path}: feature 1 is not a single point, nor is any other. Give a layer of points.")
    shapes = enumerate(frame.geometry, 1)
    if others := [number for number, shape in shapes if shape is not None and _point(shape) is None]:
        warn(f"{path}: {len(others):,} features are not single points, so have no position: row {others[0]} first.")
    columns = [name for name in frame.columns if name != frame.geometry.name]
    lines, values = [Line(0, ["lon", "lat", *columns])], frame[columns].astype(object)
    rows = values.where(values.notna(), None).to_numpy()
    for number, (position, row) in enumerate(zip(positions, rows, strict=True), 1):
        lines.append(Line(number, [cell_text(value) for value in (*position, *row)]))
    return lines
