"""Tell a pattern file's format, read it, and take the pattern that is meant."""

import re
from enum import StrEnum
from pathlib import Path

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas import edx
from rfcoverage.formats.antennas.atoll import read_atoll
from rfcoverage.formats.antennas.choice import chosen_place, file_and_choice, labels_of
from rfcoverage.formats.antennas.msi import read_msi
from rfcoverage.formats.antennas.nec import read_nec
from rfcoverage.formats.antennas.nsma import read_nsma
from rfcoverage.formats.antennas.offers import Offer, PatternFile, Source
from rfcoverage.formats.antennas.plain import read_plain
from rfcoverage.formats.antennas.planet import is_planet_file, read_planet
from rfcoverage.formats.antennas.radio_mobile import read_radio_mobile
from rfcoverage.formats.antennas.splat import read_splat
from rfcoverage.formats.decoding import read_bytes, read_text
from rfcoverage.formats.workbooks import is_workbook
from rfcoverage.runtime.notes import warn

_TOP_CHARACTERS = 20_000


class Format(StrEnum):
    MSI = "MSI"
    NSMA = "NSMA .adf"
    PLANET = "Planet .pafx"
    ATOLL = "Atoll's table"
    EDX = "EDX .pat"
    NEC = "NEC's output"
    RADIO_MOBILE = "Radio Mobile .ant"
    SPLAT = "SPLAT! .az and .el"
    PLAIN = "a table of angles and values"


BY_SUFFIX = {
    ".az": Format.SPLAT,
    ".el": Format.SPLAT,
    ".msi": Format.MSI,
    ".adf": Format.NSMA,
    ".pafx": Format.PLANET,
}


def format_in(text: str) -> Format | None:
    """Of those that their own words give away."""
    top = text[:_TOP_CHARACTERS]
    has_heading = re.search(r"PATTERN|DIAGRAM", top.upper())
    if has_heading and re.search(r"[\n\t;,|\"] *[12]\s0\s\S+\s\d+\s(\S+ ){8}", top):
        return Format.ATOLL
    upper = text.upper()
    top_lines = [line.replace('"', "").strip(" \t\u00a0;,") for line in top.split("\n")]
    if "PATCUT" in upper:
        return Format.NSMA
    if ("RADIATION PATTERNS" in upper and "THETA" in upper) or "NUMERICAL ELECTROMAGNETICS CODE" in upper:
        return Format.NEC
    if re.search(r"^[ \t]*HORIZONTAL\s+\d+\s*$", upper, re.MULTILINE):
        return Format.MSI
    if any(edx.HEADER.fullmatch(line) for line in top_lines[:10] if len(line) < 200):
        return Format.EDX
    return None


def _unreadable(path: Path) -> InputError:
    *most, last = Format
    return InputError(
        f"{path}: we cannot read this as an antenna pattern. The formats that we read are {', '.join(most)}, and "
        f"{last}. Export it as one of those, or ask its maker for an MSI file."
    )


def format_of(path: Path) -> Format:
    suffix = path.suffix.lower()
    read_bytes(path)  # a file that is absent or too large is called that
    if suffix in BY_SUFFIX:
        return BY_SUFFIX[suffix]
    if is_planet_file(path):
        return Format.PLANET
    if is_workbook(path):
        return Format.PLAIN
    try:
        found = format_in(read_text(path))
    except InputError:
        raise _unreadable(path) from None
    if found == Format.MSI and suffix == ".csv":
        return Format.PLAIN
    return found or (Format.RADIO_MOBILE if suffix == ".ant" else Format.PLAIN)


def _offers(path: Path, kind: Format, choice: str, frequency_mhz: float | None) -> tuple[list[Offer], str]:
    """With what is left of the choice. Formats of one pattern take it to say what their values are."""
    if kind in (Format.EDX, Format.PLAIN):
        return (edx.read_edx if kind == Format.EDX else read_plain)(path, choice), ""
    if kind == Format.NSMA:
        return read_nsma(path, frequency_mhz), choice
    readers = {
        Format.MSI: read_msi,
        Format.PLANET: read_planet,
        Format.ATOLL: read_atoll,
        Format.NEC: read_nec,
        Format.RADIO_MOBILE: read_radio_mobile,
        Format.SPLAT: read_splat,
    }
    return readers[kind](path), choice


def read_pattern_file(given: str | Path, frequency_mhz: float | None, polarization: str) -> tuple[PatternFile, Source]:
    """`given` is a path, perhaps with #NAME after it."""
    path, choice = file_and_choice(given)
    kind = format_of(path)
    offers, choice = _offers(path, kind, choice, frequency_mhz)
    if not offers:
        raise _unreadable(path)
    place = chosen_place(path, offers, choice, frequency_mhz, polarization)
    offer, labels = offers[place], labels_of(offers)
    pattern = offer.read()
    if offer.band and frequency_mhz and not offer.band.holds(frequency_mhz):
        warn(
            f"{path.name}: its pattern is for {offer.band}, but it is used at {frequency_mhz:g} MHz. The gain and the "
            "beam may be quite different there. Check that it is the right file."
        )
    label, _ = labels.pop(place)
    others = tuple(f"#{other}  {remark}".strip() for other, remark in labels)
    return pattern, Source(path.name, kind.value, offer.name, offer.band, label if others else "", others)
