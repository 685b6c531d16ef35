"""Planet's .pafx: a zip with a list of patterns in antenna.paf, and the cuts of each in a file of its own."""

import zipfile
import zlib
from functools import partial
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import Band, Offer, PatternFile, band_of
from rfcoverage.formats.antennas.points import cut_of, cut_short, number_of
from rfcoverage.formats.cuts import FLAT, Cut
from rfcoverage.formats.decoding import check_size
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.notes import warn
from rfcoverage.text.units import DIPOLE_GAIN_DBI

_TO_DBI = {"dbi": 0.0, "dbd": DIPOLE_GAIN_DBI}
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def is_planet_file(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith(".paf") for name in archive.namelist())
    except _ZIP_FAULTS:
        return False


def _member(path: Path, name: str) -> Element:
    try:
        with zipfile.ZipFile(path) as archive:
            member = next(one for one in archive.infolist() if Path(one.filename).name.lower() == name.lower())
            check_size(path, member.file_size, "unpacked, it")
            return ElementTree.fromstring(archive.read(member))
    except InputError:
        raise
    except (*_ZIP_FAULTS, StopIteration, LookupError, ElementTree.ParseError):
        raise cut_short(path, f"its part '{name}'") from None


def _text(element: Element, tag: str) -> str:
    return (element.findtext(f"{{*}}{tag}") or "").strip()


def _number(element: Element, tag: str) -> float | None:
    return number_of(_text(element, tag))


def _cut(path: Path, cuts: Element, plane: str, place_tag: str) -> Cut:
    """Its gains are relative to the main beam, and its angles run as in MSI. Of several, the one nearest to 0°."""
    elements = cuts.findall(f".//{{*}}{plane.title()}Pattern")
    if not elements and plane == "vertical":
        return FLAT
    element = min(elements, key=lambda one: abs(_number(one, place_tag) or 0), default=Element(""))
    if len(elements) > 1:
        warn(f"{path.name}: of its {len(elements)} {plane} cuts, only the one nearest to 0° could be used.")
    start_deg, end_deg, step_deg = (_number(element, tag) for tag in ("StartAngle", "EndAngle", "Step"))
    words = _text(element, "Gains").strip(";").split(";")
    gains_db = [gain_db for gain_db in map(number_of, words) if gain_db is not None]
    if start_deg is None or end_deg is None or not step_deg:
        raise cut_short(path, f"its {plane} pattern")
    if abs((end_deg - start_deg) / step_deg + 1 - len(gains_db)) > 0.5:
        raise cut_short(path, f"its {plane} pattern")
    return cut_of(path, [(start_deg + place * step_deg, -gain_db) for place, gain_db in enumerate(gains_db)], plane)


def _pattern(path: Path, entry: Element) -> PatternFile:
    cuts = _member(path, _text(entry, "AntennaPatternsEntryName"))
    gain_db, to_dbi = _number(entry, "BoresightGain"), _TO_DBI.get(_text(entry, "BoresightGainUnit").lower())
    if gain_db is not None and to_dbi is None:
        warn(f"{path.name}: its gain of {gain_db:g} is in neither dBi nor dBd, so it was not used.")
    gain_dbi = None if gain_db is None or to_dbi is None else gain_db + to_dbi
    horizontal = _cut(path, cuts, "horizontal", "Inclination")
    return PatternFile(horizontal, _cut(path, cuts, "vertical", "Orientation"), gain_dbi)


def _band(element: Element) -> Band | None:
    return band_of(_number(element, "MinimumFrequencyMHz"), _number(element, "MaximumFrequencyMHz"))


def _ports(model: Element) -> dict[str, list[tuple[str, Band | None]]]:
    """By the name of a pattern: the ports that it belongs to, each with its band."""
    ports: dict[str, list[tuple[str, Band | None]]] = {}
    for port in model.findall(".//{*}Port"):
        for band in port.findall(".//{*}Band"):
            for attached in band.findall(".//{*}PatternName"):
                ports.setdefault((attached.text or "").strip(), []).append((_text(port, "Name"), _band(band)))
    return ports


def _offer(path: Path, entry: Element, ports: list[tuple[str, Band | None]]) -> Offer:
    measured_mhz = _number(entry, "MeasurementFrequencyMHz")
    own_band = _band(entry) or band_of(measured_mhz)
    bands = [band for band in (own_band, *(band for _, band in ports)) if band]
    port_names = tuple(name for name, _ in ports)
    polarization = _text(entry, "Polarization").lower()
    setting = [_number(entry, f"Electrical{angle}Degrees") or 0.0 for angle in ("Tilt", "Azimuth", "Beamwidth")]
    return Offer(
        read=partial(_pattern, path, entry),
        name=_text(entry, "Name"),
        band=band_of(*(edge_mhz for band in bands for edge_mhz in band)),
        measured_mhz=measured_mhz or (own_band.middle_mhz if own_band else None),
        polarization=polarization,
        variant=(port_names, *setting),
        remark=", ".join(filter(None, (f"tilt {setting[0]:g}°", polarization, *port_names))),
        is_cross_polar=_text(entry, "PolarizationType").lower().startswith(("cross", "x")),
    )


def read_planet(path: Path) -> list[Offer]:
    note_inputs(path)
    model = _member(path, "antenna.paf")
    ports = _ports(model)
    entries = model.findall("{*}Patterns/{*}Pattern")
    if not entries:
        raise cut_short(path, "its list of patterns")
    return [_offer(path, entry, ports.get(_text(entry, "Name"), [])) for entry in entries]
