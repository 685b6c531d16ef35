"""Atoll's table of antennas: a row for each pattern, with both cuts in one cell."""

from functools import lru_cache, partial
from pathlib import Path

from rfcoverage.errors import Note
from rfcoverage.formats.antennas.offers import Offer, PatternFile, band_of
from rfcoverage.formats.antennas.points import Points, cut_of, cut_short, number_of, numbers_of, unsigned
from rfcoverage.formats.cuts import FLAT
from rfcoverage.formats.rows import Row
from rfcoverage.formats.tables import read_table
from rfcoverage.runtime.inputs import Stamp, note_inputs, stamp_of
from rfcoverage.runtime.notes import recording_notes, warn

_COLUMNS = {
    "name": ("beamforming_model",),
    "pattern": ("diagram", "beam_pattern"),
    "gain_dbi": ("boresight_gain",),
    "comments": ("comment",),
    "min_frequency_mhz": ("fmin",),
    "max_frequency_mhz": ("fmax",),
    "frequency_mhz": (),
    "physical_antenna": (),
    "electrical_tilt_deg": ("pattern_electrical_tilt", "pattern_electrical_tilt_deg"),
    "electrical_azimuth_deg": ("pattern_electrical_azimuth", "pattern_electrical_azimuth_deg"),
}
_PLANES = {0.0: "horizontal", 1.0: "vertical"}
_LONGEST_REMARK = 60


def _co_polar_cuts(path: Path, row: Row) -> dict[str, Points]:
    """The cell counts its cuts. Each has its plane, its own angle and its length, and then angles and attenuations."""
    numbers = numbers_of(row.text("pattern") or "")
    broken = cut_short(path, f"the pattern in row {row.line}")
    cuts: dict[str, Points] = {}
    start = 1
    for _ in range(int(numbers[0]) if numbers else 0):
        if len(numbers) < start + 3 or numbers[start] not in _PLANES:
            raise broken
        stop = start + 3 + 2 * int(numbers[start + 2])
        if not start + 3 < stop <= len(numbers):
            raise broken
        pairs = numbers[start + 3 : stop]
        cuts.setdefault(_PLANES[numbers[start]], list(zip(pairs[::2], pairs[1::2], strict=True)))
        start = stop
    if "horizontal" not in cuts:
        raise broken
    return cuts


def _pattern(path: Path, row: Row, gain_dbi: float | None) -> PatternFile:
    cuts = {plane: unsigned(path, cut_of(path, points, plane)) for plane, points in _co_polar_cuts(path, row).items()}
    return PatternFile(cuts["horizontal"], cuts.get("vertical", FLAT), gain_dbi)


def _offer(path: Path, row: Row) -> Offer:
    name = row.cells.get("name", "")
    low_mhz, high_mhz, measured_mhz = (
        row.number(column, required=False) for column in ("min_frequency_mhz", "max_frequency_mhz", "frequency_mhz")
    )
    tilt_deg, azimuth_deg = (number_of(row.text(f"electrical_{angle}_deg")) for angle in ("tilt", "azimuth"))
    # Without a model and a tilt, rows of one band may differ in anything.
    model = row.text("physical_antenna") if tilt_deg is not None else None
    remarks = "" if tilt_deg is None else f"tilt {tilt_deg:g}°", (row.text("comments") or "")[:_LONGEST_REMARK]
    return Offer(
        read=partial(_pattern, path, row, row.number("gain_dbi", required=False)),
        name=name,
        band=band_of(low_mhz, high_mhz) or band_of(measured_mhz),
        measured_mhz=measured_mhz,
        variant=(model or name, tilt_deg, azimuth_deg),
        remark=", ".join(filter(None, remarks)),
    )


@lru_cache(maxsize=2)
def _read(path: Path, _stamp: Stamp | None) -> tuple[list[Offer], list[Note]]:
    with recording_notes() as notes:
        table = read_table(path, _COLUMNS, ["pattern"])
    offers = [_offer(path, row) for row in table.rows if row.text("pattern")]
    table.raise_faults(names_unknown_columns=False)
    return offers, notes


def read_atoll(path: Path) -> list[Offer]:
    """One large table may serve every site of a list, so it is parsed once for as long as it stays unchanged."""
    note_inputs(path)
    offers, notes = _read(path, stamp_of(path))
    for note in notes:
        warn(note.text)
    return offers
