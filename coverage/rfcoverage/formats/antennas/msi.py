"""The MSI format, which Planet began and most makers of antennas supply."""

import re
from pathlib import Path

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Band, Offer, PatternFile, band_of
from rfcoverage.formats.antennas.points import Lines, Points, cut_of, cut_short, numbers_in, text_lines, unsigned
from rfcoverage.text.units import DIPOLE_GAIN_DBI

_SECTION = re.compile(r"(horizontal|vertical)([\s;,:=]+\d+)?", re.IGNORECASE)
_LEAST_BARE_MHZ = 30.0  # a smaller number with no unit may be gigahertz


def _band(text: str) -> Band | None:
    """From one frequency or a range."""
    values = [float(number.replace(",", ".")) for number in re.findall(r"\d+(?:[.,]\d+)?", text)]
    if "ghz" in text:
        return band_of(*(1000 * value for value in values))
    return band_of(*values) if "mhz" in text or min(values, default=0) >= _LEAST_BARE_MHZ else None


def _gain_dbi(path: Path, number: int, line: str, text: str) -> float:
    """It is in dBd unless it says dBi."""
    if not (match := re.fullmatch(r"([+-]?\d+(?:[.,]\d*)?)[\s;,(\[]*(dbi|dbd|db)?[)\]]?", text)):
        raise InputError(f"{path}, line {number}: '{line[:60]}' is not a gain such as `GAIN 15.2 dBi`. Correct it.")
    return float(match[1].replace(",", ".")) + (0 if match[2] == "dbi" else DIPOLE_GAIN_DBI)


def _offer(path: Path, lines: Lines) -> Offer:
    """TILT only describes what the pattern already shows."""
    cuts: dict[str, Points] = {}
    promised, gain_dbi, section, title, band = {}, None, "", "", None
    for number, line in lines:
        word, rest = [*re.split(r"[\s;,:=]+", line, maxsplit=1), ""][:2]
        word = word.lower()
        if word in ("horizontal", "vertical") and (rest.isdecimal() or not rest):
            section, cuts[word], promised[word] = word, [], int(rest or 0)
        elif word == "gain":
            gain_dbi = _gain_dbi(path, number, line, rest.lower())
        elif word == "name":
            title = rest
        elif word == "frequency":
            band = _band(rest.lower())
        elif section and not word[:1].isalpha():
            angle_deg, value_db = numbers_in(path, number, line, 2)
            cuts[section].append((angle_deg, value_db))
    for name in ("horizontal", "vertical"):
        if name not in cuts or len(cuts[name]) < promised[name]:
            raise cut_short(path, f"its {name.upper()} section")
    horizontal, vertical = (unsigned(path, cut_of(path, cuts[name], name)) for name in ("horizontal", "vertical"))
    return Offer(lambda: PatternFile(horizontal, vertical, gain_dbi), title, band, variant=(title,))


def read_msi(path: Path) -> list[Offer]:
    """Files that were joined end to end hold several patterns."""
    lines = text_lines(path)
    sections = [place for place, (_, line) in enumerate(lines) if _SECTION.fullmatch(line)]
    starts = [0]
    for second_section in sections[1:-2:2]:
        after = range(second_section + 1, len(lines))
        starts.append(next(place for place in after if lines[place][1][0].isalpha()))
    return [_offer(path, lines[start:stop]) for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True)]
