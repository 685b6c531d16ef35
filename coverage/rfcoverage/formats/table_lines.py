"""The lines of cells in a table's file, whatever its format."""

from pathlib import Path

from rfcoverage.errors import OptionError
from rfcoverage.formats.archives import check_unpacked_size
from rfcoverage.formats.decoding import read_text
from rfcoverage.formats.grids import (
    point_lines,
    splat_lines,
    splat_site_files,
    split_at,
    split_lines,
    track_lines,
    with_levels_rejoined,
)
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.json_records import is_json, json_lines, without_assignment
from rfcoverage.formats.nmea import is_nmea, nmea_lines
from rfcoverage.formats.tracks import NOT_WRITTEN, is_track_file
from rfcoverage.formats.vectors import Layer, is_vector_file
from rfcoverage.formats.workbooks import is_workbook, workbook_sheets
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic
from rfcoverage.text.headings import key
from rfcoverage.text.lines import SEPARATORS, Line, Score

_MOST_SHEETS_NAMED = 5


def _sheet_lines(path: str | Path, score: Score, name: str | None) -> list[Line]:
    """Of the sheet that is named, or else of the one with the most headings that are known."""
    sheets = workbook_sheets(path)
    if name is None:
        name = max(sheets, key=lambda one: (score(sheets[one]), bool(sheets[one])), default="")
    elif not (name := next((one for one in sheets if key(one) == key(name or "")), None)):
        raise OptionError("sheet", f"{path} has no such sheet. Give one of: {', '.join(sheets)}.")
    if len(others := [one for one in sheets if sheets[one] and one != name]) > 0:
        source = Source(Origin.FILE, str(path))
        text = f"the sheet '{name}', and not {', '.join(others[:_MOST_SHEETS_NAMED])}"
        THE_RUN.note(Topic.COLUMNS, f"sheet of {source.short_name}", text, source, sheet=name)
    return sheets.get(name, [])


def table_lines(
    path: str | Path, score: Score, has_names: bool = False, is_log: bool = False, hints: Hints | None = None
) -> list[Line]:
    said = hints or Hints()
    check_unpacked_size(path)
    if is_log and is_track_file(path):
        return track_lines(path)
    if is_workbook(path):
        return _sheet_lines(path, score, said.sheet)
    if site_files := splat_site_files(path):
        return splat_lines(site_files)
    if is_vector_file(path):
        return point_lines(path, said.crs, said.encoding, Layer(said.sheet) if hints else None)
    text = read_text(path, has_names, said.encoding, offers_encoding=bool(hints))
    if said.separator:
        return split_at(text, SEPARATORS[said.separator], path)
    text = without_assignment(text)
    if is_json(path, text):
        return json_lines(path, text, score, NOT_WRITTEN if is_log else "", said.sheet)
    if is_nmea(text):
        return nmea_lines(path, text)
    return split_lines(with_levels_rejoined(text) if is_log else text, path, score, enough=2)
