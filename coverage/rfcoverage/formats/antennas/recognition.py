"""Whether a file is an antenna's pattern at all, from its name and its top alone."""

import re
from pathlib import Path

from rfcoverage.formats.antennas.files import BY_SUFFIX, format_in
from rfcoverage.formats.antennas.planet import is_planet_file
from rfcoverage.formats.antennas.points import numbers_of

_TOP_BYTES = 100_000
_OWN_SUFFIXES = (*BY_SUFFIX.keys() - {".adf"}, ".ant", ".pat")  # ArcInfo's rasters end in .adf too
_LINES_TRIED = 60
_FEWEST_ROWS = 4
_OF_A_PLACE = re.compile(r"(?<![a-z])(lat|lon|lng|easting|northing|site|distance|height|[xy](?![a-z]))")


def _top(path: Path) -> str:
    """Empty for what is not text."""
    try:
        with path.open("rb") as file:
            data = file.read(_TOP_BYTES)
    except (OSError, ValueError):
        return ""
    is_wide = data[:200].count(0) > len(data[:200]) / 4
    if is_wide:
        data = data.replace(b"\0", b"")  # enough of UTF-16 to know it by
    text = data.decode("ascii", errors="ignore")
    return "" if re.search(r"[\x00-\x08]", text) else re.sub("\r+\n|\r", "\n", text)


def _is_table_of_angles(text: str) -> bool:
    """Under a heading that names an angle, or else as bare rows whose first column sweeps round."""
    lines = [line.replace('"', "").strip(" \t;,") for line in text.lower().split("\n")[:-1] if line.strip()]
    titles = [line for line in lines[:_LINES_TRIED] if not numbers_of(line)]
    if any(_OF_A_PLACE.search(title) for title in titles):
        return False
    has_values = r"db|gain|level|atten|field|volt|horizontal"
    if any(re.search(r"angle|azimuth|degrees|theta", title) and re.search(has_values, title) for title in titles):
        return True
    rows = [row for row in map(numbers_of, lines) if len(row) in (2, 3)]
    if len(rows) < max(_FEWEST_ROWS, len(lines) - _LINES_TRIED, len(lines) / 2):
        return False
    angles_deg = [row[0] for row in rows]
    starts_a_sweep = angles_deg[0] in (0, -90, -179, -180)
    return starts_a_sweep and max(angles_deg) <= 360 and max(angles_deg) - min(angles_deg) >= 180


def is_pattern_file(path: Path) -> bool:
    if path.suffix.lower() in _OWN_SUFFIXES or is_planet_file(path):
        return True
    text = _top(path)
    return bool(format_in(text)) or _is_table_of_angles(text)
