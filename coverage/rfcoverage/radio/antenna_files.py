"""Read antenna patterns, each format with its own angles and units."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.radio.antenna import FLAT, Cut, Floats, Pattern, mirrored
from rfcoverage.radio.levels import DIPOLE_GAIN_DBI
from rfcoverage.text.decoding import read_text
from rfcoverage.text.numbers import is_number
from rfcoverage.text.tables import read_table

_WIDEST_GAP_DEG = 90.0
_NULL_FIELD = 1e-5  # a field of zero counts as 100 dB down

Points = list[tuple[float, float]]


def _lines(path: Path) -> list[tuple[int, str]]:
    stripped = (line.replace('"', "").strip(" \t\u00a0;,") for line in read_text(path).split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line and not line.startswith("#")]


def _numbers(path: Path, number: int, line: str, count: int) -> list[float]:
    """These formats have no thousands, so a comma inside a word is a decimal mark."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", line.replace("−", "-").replace("‐", "-"))]
    words = words[0].split(",") if len(words) == 1 and count > 1 else words
    try:
        values = [float(word.replace(",", ".")) for word in words]
    except ValueError:
        values = []
    if len(values) != count or not all(abs(value) < 1e4 for value in values):
        wanted = "one number" if count == 1 else "two numbers"
        raise InputError(f"{path}, line {number}: '{line[:60]}' is not {wanted}. Correct it, or get the file again.")
    return values


def _cut(path: Path, points: Iterable[tuple[float, float]], name: str) -> Cut:
    """A vertical cut may cover the front alone. A horizontal one must go all round."""
    by_angle = dict(sorted((angle % 360, value) for angle, value in points))
    if not by_angle:
        raise InputError(f"{path}: its {name} pattern has no points. Get a whole copy of the file.")
    cut = Cut(np.array(list(by_angle)), np.array(list(by_angle.values())))
    if name == "vertical" and not ((cut.angle_deg > 90) & (cut.angle_deg < 270)).any():
        return mirrored(cut)
    gaps_deg = np.diff(cut.angle_deg, append=cut.angle_deg[0] + 360)
    if gaps_deg.max() > _WIDEST_GAP_DEG and np.ptp(cut.attenuation_db) > 0:
        after_deg = cut.angle_deg[gaps_deg.argmax()]
        raise InputError(
            f"{path}: its {name} pattern has no points for {gaps_deg.max():g}° after {after_deg:g}°. Add them."
        )
    return cut


def _as_attenuation(path: Path, values_db: Floats) -> Floats:
    """Vendors write the same pattern with either sign."""
    if values_db.min() < -0.5 and values_db.max() > 0.5:
        raise InputError(f"{path}: its values have both signs. Give them relative to the main beam, which is 0 dB.")
    return -values_db if values_db.sum() < 0 else values_db


def _unsigned(path: Path, cut: Cut) -> Cut:
    return cut._replace(attenuation_db=_as_attenuation(path, cut.attenuation_db))


def _field_as_db(field: float) -> float:
    return -20 * math.log10(max(field, _NULL_FIELD))


def _read_msi(path: Path) -> Pattern:
    """Gain is in dBd unless it says dBi. TILT only describes what the pattern already shows."""
    cuts: dict[str, Points] = {}
    promised, gain_dbi, section = {}, None, ""
    for number, line in _lines(path):
        word, rest = [*re.split(r"[\s;,:=]+", line.lower(), maxsplit=1), ""][:2]
        if word in ("horizontal", "vertical") and (rest.isdecimal() or not rest):
            section, cuts[word], promised[word] = word, [], int(rest or 0)
        elif word == "gain":
            if not (match := re.fullmatch(r"([+-]?\d+(?:[.,]\d*)?)[\s;,(\[]*(dbi|dbd|db)?[)\]]?", rest)):
                raise InputError(
                    f"{path}, line {number}: '{line[:60]}' is not a gain such as `GAIN 15.2 dBi`. Correct it."
                )
            gain_dbi = float(match[1].replace(",", ".")) + (0 if match[2] == "dbi" else DIPOLE_GAIN_DBI)
        elif section and not word[:1].isalpha():
            angle_deg, value_db = _numbers(path, number, line, 2)
            cuts[section].append((angle_deg, value_db))
    for name in ("horizontal", "vertical"):
        if name not in cuts or len(cuts[name]) < promised[name]:
            raise InputError(
                f"{path}: its {name.upper()} section is missing or cut short. Get a whole copy of the file."
            )
    horizontal, vertical = (_unsigned(path, _cut(path, cuts[name], name)) for name in ("horizontal", "vertical"))
    return Pattern(horizontal, vertical, gain_dbi)


def _read_adf(path: Path, frequency_mhz: float, polarization: str) -> Pattern:
    """NSMA: elevation is positive upward. Takes the co-polar cuts at the nearest frequency."""
    fields = {"PATFRE": "0", "POLARI": "", "PATCUT": ""}
    cuts: dict[tuple[str, str, str], Points] = {}
    for number, line in _lines(path):
        if match := re.fullmatch(r"([A-Z][A-Z0-9]{5})\s*:[\s,;]*(.*)", line.upper()):
            fields[match[1]] = match[2].partition("!")[0].strip(" ,;")
        elif fields["PATCUT"]:
            words = re.split(r"[;\t]" if re.search(r"[;\t]", line) else r"\s*,\s*|\s+", line.partition("!")[0].strip())
            words = words if len(words) == 4 else words[:2]  # a third column is the phase
            angle_deg, value = _numbers(path, number, " ".join(words), 2)
            cuts.setdefault((fields["PATFRE"], fields["POLARI"], fields["PATCUT"]), []).append((angle_deg, value))
    units = re.fullmatch(r"(DBI|DBD)\s*/\s*(DBI|DBD|DBR|LIN)", fields.get("GUNITS", ""))
    if not units or "ENDFIL" not in fields:
        raise InputError(f"{path}: it lacks ENDFIL, or GUNITS such as DBI/DBR. Get a whole copy of the file.")

    def chosen(kinds: tuple[str, str], name: str, sign: int) -> Cut:
        co_polar = [key for key in cuts if key[2] in kinds and len(set(key[1].replace(" ", "").split("/"))) == 1]
        if not co_polar:
            raise InputError(f"{path}: it has no co-polar {name} cut. Get a file with both planes.")
        best = min(
            co_polar,
            key=lambda key: (
                abs(_numbers(path, 1, key[0], 1)[0] - frequency_mhz),
                key[1][:1] != polarization[0].upper(),
            ),
        )
        points = [(sign * angle, _field_as_db(value) if units[2] == "LIN" else -value) for angle, value in cuts[best]]
        return _cut(path, points, name)

    gain_db = _numbers(path, 1, fields["MDGAIN"], 1)[0] if fields.get("MDGAIN") else None
    gain_dbi = None if gain_db is None else gain_db + (DIPOLE_GAIN_DBI if units[1] == "DBD" else 0)
    return Pattern(chosen(("H", "AZ"), "horizontal", 1), chosen(("V", "EL"), "vertical", -1), gain_dbi)


def _read_radio_mobile(path: Path) -> Pattern:
    """360 horizontal values, then any vertical ones from the zenith forward and down."""
    values_db = [_numbers(path, number, line, 1)[0] for number, line in _lines(path)]
    if len(values_db) not in (360, 540, 541, 720):
        raise InputError(f"{path}: it has {len(values_db)} values, not 360, 541 or 720. Get a whole copy of the file.")
    attenuation_db = _as_attenuation(path, np.array(values_db))
    vertical = [(place - 90.0, value) for place, value in enumerate(attenuation_db[360:])]
    return Pattern(Cut(np.arange(360.0), attenuation_db[:360]), _cut(path, vertical, "vertical") if vertical else FLAT)


def _read_splat(path: Path) -> Pattern:
    """A pair of files of relative field, either of which may be absent. Their first lines give the mounting."""

    def read(suffix: str, name: str, header_count: int) -> tuple[list[float], Cut]:
        pair = (other for other in path.parent.iterdir() if other.stem == path.stem and other.suffix.lower() == suffix)
        if (file := next(pair, None)) is None:
            return [], FLAT
        lines = [(number, re.sub(r"\s;.*[A-Za-z].*", "", line).strip()) for number, line in _lines(file)] or [(1, "")]
        header = _numbers(
            file, *lines[0], 1 if is_number(lines[0][1]) and lines[0][1].count(",") == 0 else header_count
        )
        points = [_numbers(file, number, line, 2) for number, line in lines[1:]]
        if not all(0 <= field <= 1.001 for _, field in points):
            raise InputError(f"{file}: its values are not all from 0 to 1. Give relative field, not decibels.")
        return header, _cut(file, [(angle, _field_as_db(field)) for angle, field in points], name)

    read_text(path)  # the file that was named must exist
    (rotation, horizontal), (tilt, vertical) = read(".az", "horizontal", 1), read(".el", "vertical", 2)
    azimuth_deg = rotation[0] if rotation else 0.0
    toward_deg = tilt[1] - azimuth_deg if len(tilt) > 1 else 0.0
    return Pattern(
        horizontal, vertical, azimuth_deg=azimuth_deg, tilt_deg=tilt[0] if tilt else 0, tilt_toward_deg=toward_deg
    )


def _read_csv(path: Path) -> Pattern:
    """Either a column for each plane, or one column of values and an optional column that names the plane."""
    columns = {
        "angle_deg": ("angle", "azimuth", "azimuth_deg", "degrees"),
        "horizontal_db": ("horizontal", "h_db"),
        "vertical_db": ("vertical", "v_db"),
        "plane": ("cut",),
        "attenuation_db": ("attenuation", "loss_db", "relative_db", "relative_gain_db", "gain_db"),
        "gain_dbi": (),
    }
    table = read_table(path, columns, ["angle_deg"])
    cuts: dict[str, Points] = {"horizontal": [], "vertical": []}
    for row in table.rows:
        angle_deg, plane = row.number("angle_deg"), (row.text("plane") or "h").lower()
        named = "horizontal" if plane.startswith(("h", "az")) else "vertical"
        if not plane.startswith(("h", "az", "v")):
            row.fault("plane", f"'{plane}' is not horizontal or vertical")
        planes = {"horizontal_db": "horizontal", "vertical_db": "vertical", "attenuation_db": named, "gain_dbi": named}
        for column, name in planes.items():
            if (value_db := row.number(column, required=False)) is not None and row.sound:
                cuts[name].append((angle_deg, value_db))
    table.raise_faults()
    table.warn_of_unused_columns()
    horizontal = _cut(path, cuts["horizontal"], "horizontal")
    vertical = _cut(path, cuts["vertical"], "vertical") if cuts["vertical"] else FLAT
    if "gain_dbi" not in table.headings:
        return Pattern(_unsigned(path, horizontal), _unsigned(path, vertical))
    gain_dbi = max(value for points in cuts.values() for _, value in points)
    horizontal, vertical = (Cut(cut.angle_deg, gain_dbi - cut.attenuation_db) for cut in (horizontal, vertical))
    return Pattern(horizontal, vertical, gain_dbi)


def read_pattern(file: str | Path, frequency_mhz: float, polarization: str) -> Pattern:
    """The format is told from the suffix, or else from the contents."""
    path = Path(file)
    by_suffix: dict[str, Callable[[Path], Pattern]] = {".az": _read_splat, ".el": _read_splat, ".msi": _read_msi}
    if reader := by_suffix.get(path.suffix.lower()):
        return reader(path)
    text = read_text(path).upper()
    if "PATCUT" in text or path.suffix.lower() == ".adf":
        return _read_adf(path, frequency_mhz, polarization)
    if re.search(r"^\s*HORIZONTAL\s+\d+\s*$", text, re.MULTILINE) and path.suffix.lower() != ".csv":
        return _read_msi(path)
    return _read_radio_mobile(path) if path.suffix.lower() == ".ant" else _read_csv(path)
