"""What a site list leaves unsaid or in doubt, all found before any of it is refused."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import islice
from statistics import median, median_low

from rfcoverage.errors import mention
from rfcoverage.formats.column_questions import KINDS_OF_POWER, ask_for_unit, ask_which, column_option, usual_units
from rfcoverage.formats.position_questions import POSITION
from rfcoverage.formats.positions import AXES
from rfcoverage.formats.refusals import SKIP_BAD_ROWS
from rfcoverage.formats.rows import Table
from rfcoverage.formats.spellings import (
    AZIMUTH_WORDS,
    FREQUENCY_WORDS,
    HEIGHT_WORDS,
    OTHER_NAME_COLUMNS,
    POWER_WORDS,
    SECTOR_COLUMNS,
)
from rfcoverage.radio.channels import Channel, looks_like_kilohertz
from rfcoverage.radio.power import POWERS
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import other_remedy_for
from rfcoverage.text.headings import CHOSEN, key
from rfcoverage.text.lines import is_blank
from rfcoverage.text.numbers import has_grouped_decimals
from rfcoverage.text.units import convert, split_name

HEIGHTS = ("tx_height_m", "height_amsl_m")
NEEDED = (HEIGHTS, ("frequency_mhz",), POWERS)  # a site needs one column or option of each group
STAND_INS = {
    "tx_height_m": mention("tx_height_m", "METRES"),
    "frequency_mhz": mention("frequency_mhz", "MHZ"),
    "erp_w": mention("erp_w", "WATTS"),
}
_ANTENNA_WORDS = r"ant|aerial|\bae\b|agl"
_PLAUSIBLE_MHZ = (20.0, 50_000.0)  # no model goes beyond these
_PATTERNS = ("antenna", "beamwidth_deg", "vertical_beamwidth_deg")
_AIMS = ("azimuth_deg", "tilt_deg")
_GAINS = ("gain_dbi", "gain_dbd", "antenna")


def _numbers(table: Table, place: int) -> list[float]:
    numbers = []
    for cell in table.cells_at(place):
        with suppress(ValueError):
            numbers.append(table.style.read(cell))
    return numbers


def _is_chosen(table: Table, column: str) -> bool:
    return column in table.meanings and table.meanings[column].closeness == CHOSEN


def _ask_if_two_heights(table: Table) -> None:
    """Beside a height that is named as the antenna's, a bare one or a mast's may be something else."""
    if "tx_height_m" not in table.places or _is_chosen(table, "tx_height_m"):
        return
    if _is_chosen(table, "height_amsl_m"):
        return table.forget("tx_height_m")
    taken, heading = table.places["tx_height_m"], table.headings["tx_height_m"]
    if re.search(_ANTENNA_WORDS, heading, re.IGNORECASE) or key(heading).startswith("tx") or heading == "height_m":
        return
    rivals = [place for place, meaning in table.passed_over.items() if meaning.column == "tx_height_m"]
    for place in table.unused_places:
        if all(re.search(words, table.header[place], re.IGNORECASE) for words in (HEIGHT_WORDS, _ANTENNA_WORDS)):
            rivals.append(place)
    own_numbers = _numbers(table, taken)
    if rivals := {place for place in rivals if _numbers(table, place) not in ([], own_numbers)}:  # type: ignore[assignment]
        table.forget("tx_height_m")
        ask_which(table, "tx_height_m", sorted({taken, *rivals}))
    return None


def _ask_if_no_frequency(table: Table) -> None:
    if "frequency_mhz" not in table.places or (table.hints and table.hints.replace):
        return
    place, own = table.places["frequency_mhz"], split_name("frequency_mhz")[1]
    assert own
    unit, numbers = table.meanings["frequency_mhz"].unit or own, [one for one in _numbers(table, place) if one > 0]
    if not numbers or _PLAUSIBLE_MHZ[0] <= convert(median(numbers), unit, own) <= _PLAUSIBLE_MHZ[1]:
        return
    if _is_chosen(table, "frequency_mhz") or not table.meanings["frequency_mhz"].unit:
        table.forget("frequency_mhz")
        ask_for_unit(table, "frequency_mhz", place, f"as {median(numbers):,.10g} {unit.symbol}, no model would take it")


def _ask_if_kilohertz(table: Table) -> None:
    """For a table that is refused anyway. A run that can go on warns instead."""
    if not table.places.keys() >= {"bandwidth_mhz", "frequency_mhz"} or table.meanings["bandwidth_mhz"].unit:
        return
    place, own = table.places["bandwidth_mhz"], split_name("frequency_mhz")[1]
    assert own
    frequencies, bandwidths = _numbers(table, table.places["frequency_mhz"]), _numbers(table, place)
    if not (frequencies and bandwidths):
        return
    frequency_mhz = convert(median(frequencies), table.meanings["frequency_mhz"].unit or own, own)
    if looks_like_kilohertz(Channel(frequency_mhz, median_low(bandwidths))):
        table.forget("bandwidth_mhz")
        ask_for_unit(table, "bandwidth_mhz", place, "MHz would be unusually wide")


def _remark_on_two_marks(table: Table) -> None:
    """145.600,0 is 145,600 to some publishers, and 145.6 to others."""
    for place in range(len(table.header)) if not (table.hints and table.hints.decimal_mark) else ():
        if cell := next((one for one in islice(table.cells_at(place), 20) if has_grouped_decimals(one)), None):
            meant = f"If it is {cell.replace(',', '')}, add {mention('decimal_mark', 'point')}."
            return table.remarks.append(f"'{cell}' in {table.shown(place)} has two marks. {meant}")
    return None


def _warn_of_other_kinds(table: Table) -> None:
    """Where a heading says one thing, and the option that names it another."""
    for column in (name for name in (*HEIGHTS, *POWERS) if _is_chosen(table, name) and table.known_headings):
        heading = table.headings[column]
        with suppress(ValueError):
            own = table.known_headings and table.known_headings.meaning(heading, table.case_is_kept)
            is_specific = own and own.column in ("height_amsl_m", "erp_w", "erp_dbw", "eirp_dbm")
            if own and is_specific and own.column[:3] != column[:3]:
                warn(
                    f"{table.path}: '{heading}' was read as {column}, as you asked, though its heading says "
                    f"{own.column}."
                )


def _likely_places(table: Table, words: str) -> list[int]:
    numeric = [one.place - 1 for one in table.unread() if one.is_numeric]
    return [
        place for place in numeric if re.search(words, table.header[place], re.IGNORECASE) or not table.has_headings
    ]


def _ask_for_column(table: Table, option: str, name: str, words: str, explanation: str) -> None:
    column = column_option(name, "HEADING" if table.has_headings else "PLACE")
    text = (
        f"There is no column for {option}. Name one with {column}, where {explanation}. "
        f"Or give {STAND_INS[option]} for all sites.{other_remedy_for(option)}"
    )
    likely = _likely_places(table, words)
    if not table.has_headings and len(likely) <= len(AXES) and POSITION in table.in_doubt:
        likely = []  # the position needs them
    has_gaps = any(len(_numbers(table, place)) < len(table.rows) for place in likely)
    options = [column, SKIP_BAD_ROWS] if has_gaps and table.has_headings else [column]
    table.ask(text, *(options if likely else [STAND_INS[option]]))
    table.in_doubt.add(option)


def _ask_for_power(table: Table) -> None:
    bare = {place: meaning for place, meaning in table.passed_over.items() if meaning.column in POWERS}
    bare = {place: meaning for place, meaning in bare.items() if _numbers(table, place)}
    radiated = [place for place, meaning in bare.items() if meaning.column != "tx_power_w"]
    if len(places := radiated or list(bare)) == 1:
        return ask_for_unit(table, bare[places[0]].column, places[0])
    explanation = f"UNIT is {usual_units('erp_w')}, and {KINDS_OF_POWER}"
    return _ask_for_column(table, "erp_w", "KIND_UNIT", POWER_WORDS, explanation)


def _remark_on_other_columns(table: Table) -> None:
    if table.unused_places and table.headings.keys().isdisjoint(("name", *OTHER_NAME_COLUMNS, *SECTOR_COLUMNS)):
        options = (
            f"{column_option('name', 'HEADING' if table.has_headings else 'PLACE')} {mention('rename_repeats', True)}"
        )
        table.remarks.append(f"The sites have no names. To give them some, add {options}.")
    likely = _likely_places(table, AZIMUTH_WORDS) if table.has_headings else []
    if likely and not _is_said(table, ["azimuth_deg"], ()):
        table.remarks.append(
            f"If {table.shown(likely[0])} is where the antenna points, add {column_option('azimuth_deg', 'HEADING')} "
            f"and {mention('beamwidth_deg', 'DEGREES')}. Without them, each site radiates all round."
        )


def _is_said(table: Table, names: Sequence[str], defaults: Collection[str]) -> bool:
    return any(name in table.headings or name in defaults or name in table.in_doubt for name in names)


def ask_about_radios(table: Table, defaults: Collection[str]) -> None:
    """`defaults` are the options that stand in for columns."""
    _ask_if_two_heights(table)
    _ask_if_no_frequency(table)
    _remark_on_two_marks(table)
    _warn_of_other_kinds(table)
    if not _is_said(table, HEIGHTS, defaults):
        explanation = (
            "UNIT is m or ft, and BASE is agl for a height above the ground or amsl for one above the sea. It must be "
            "the antenna's height, and not that of the ground under it"
        )
        _ask_for_column(table, "tx_height_m", "height_BASE_UNIT", HEIGHT_WORDS, explanation)
    if not _is_said(table, ["frequency_mhz"], defaults):
        _ask_for_column(
            table, "frequency_mhz", "frequency_UNIT", FREQUENCY_WORDS, f"UNIT is {usual_units('frequency_mhz')}"
        )
    if not _is_said(table, POWERS, defaults):
        _ask_for_power(table)
    if table.questions:
        _ask_if_kilohertz(table)
    _remark_on_other_columns(table)
    for group in NEEDED:
        columns = [name for name in group if name in table.headings]
        if len(columns) == 1 and not any(name in defaults for name in group):
            table.ways_round[columns[0]] = [column_option(columns[0]), STAND_INS[group[0]]]


def _has_values(table: Table, column: str) -> bool:
    cells = (row.cells.get(column, "") for row in table.rows)
    return any(not is_blank(cell) and not re.fullmatch(r"0*[.,]?0*°?", cell) for cell in cells)


def _ask_for_pattern(table: Table, defaults: Collection[str], has_antenna_files: bool) -> None:
    patterns = [name for name in _PATTERNS if name != "antenna" or has_antenna_files]
    if any(name in defaults for name in _PATTERNS) or any(_has_values(table, name) for name in patterns):
        return
    aims = [name for name in _AIMS if _has_values(table, name)]
    beamwidth = mention("beamwidth_deg", "DEGREES")
    remedy = f"Give {beamwidth} or {mention('antenna', 'FILE')} for all sites."
    if aims:
        columns = " and ".join(table.shown(table.places[name]) for name in aims)
        aside = " ".join(map(column_option, aims))
        text = f"No antenna pattern is given, for {columns} to aim. {remedy} For the same gain all round, give {aside}."
        is_all_aimed = all(row.text("azimuth_deg") for row in table.rows)
        table.ask(text, *([beamwidth] if is_all_aimed else map(column_option, aims)))
    elif "azimuth_deg" in table.in_doubt:
        table.ask(f"An azimuth needs an antenna pattern to aim. {remedy}", beamwidth)


def _ask_for_azimuth(table: Table, defaults: Collection[str]) -> None:
    if _is_said(table, ["azimuth_deg"], defaults) or "beamwidth_deg" not in table.places:
        return
    place = table.places["beamwidth_deg"]
    if any(0 < width_deg < 360 for width_deg in _numbers(table, place)):
        aside = column_option("beamwidth_deg")
        table.ask(
            f"{table.shown(place)} makes antennas directional, but no column says where they point. Name one with "
            f"{column_option('azimuth_deg', 'HEADING')}. For the same gain all round, give {aside}.",
            column_option("azimuth_deg", "HEADING") if _likely_places(table, AZIMUTH_WORDS) else aside,
        )


def _ask_for_gain(table: Table, defaults: Collection[str], has_antenna_files: bool) -> None:
    powers = [name for name in POWERS if _has_values(table, name) or name in table.in_doubt]
    gains = [name for name in _GAINS if name != "antenna" or has_antenna_files]
    if powers != ["tx_power_w"] or "tx_power_w" in table.in_doubt or any(name in defaults for name in _GAINS):
        return
    if not _is_said(table, gains, ()):
        place, gain = table.places["tx_power_w"], mention("gain_dbi", "DBI")
        table.ask(
            f"If {table.shown(place)} is the transmitter's own output, it needs the antenna's gain. Give {gain} for "
            f"all sites, or {column_option('gain_dbi', 'HEADING')}. If it is a radiated power, give "
            f"{column_option('erp_UNIT', table.name_for(place))}, or the same with eirp.",
            gain,
        )


def ask_what_a_run_needs(table: Table, defaults: Collection[str], needs_radius: bool) -> None:
    """A form may supply these later, but a run cannot do without them."""
    missing_files = sum(fault.column == "antenna" for fault in table.faults)
    has_antenna_files = "antenna" in table.headings and missing_files <= len(table.rows) / 2
    _ask_for_pattern(table, defaults, has_antenna_files)
    _ask_for_azimuth(table, defaults)
    _ask_for_gain(table, defaults, has_antenna_files)
    if needs_radius and not _is_said(table, ["radius_km", "role"], defaults):
        radius = mention("radius_km", "KILOMETRES")
        table.ask(f"There is no column for radius_km, which is how far a site serves. Give {radius}.", radius)
