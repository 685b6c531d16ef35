"""The lines of cells in a table's file, whatever its format."""

from collections.abc import Callable
from pathlib import Path

from rfcoverage.formats.archives import check_unpacked_size
from rfcoverage.formats.decoding import read_text
from rfcoverage.formats.grids import (
    point_lines,
    splat_lines,
    splat_site_files,
    split_lines,
    track_lines,
    with_levels_rejoined,
)
from rfcoverage.formats.json_records import is_json, json_lines
from rfcoverage.formats.nmea import is_nmea, nmea_lines
from rfcoverage.formats.tracks import NOT_WRITTEN, is_track_file
from rfcoverage.formats.vectors import is_vector_file
from rfcoverage.formats.workbooks import is_workbook, workbook_sheets
from rfcoverage.text.lines import Line


def table_lines(
    path: str | Path,
    score: Callable[[list[Line]], int],
    has_names: bool,
    is_log: bool,
    encoding: str | None = None,
    crs: str | None = None,
    offers_encoding: bool = False,
) -> list[Line]:
    check_unpacked_size(path)
    if is_log and is_track_file(path):
        return track_lines(path)
    if is_workbook(path):
        return max(workbook_sheets(path), key=score, default=[])
    if site_files := splat_site_files(path):
        return splat_lines(site_files)
    if is_vector_file(path):
        return point_lines(path, crs, encoding)
    text = read_text(path, has_names, encoding, offers_encoding)
    if is_json(path, text):
        return json_lines(path, text, score, absent=NOT_WRITTEN if is_log else "")
    if is_nmea(text):
        return nmea_lines(path, text)
    return split_lines(with_levels_rejoined(text) if is_log else text, path, score, enough=2)
