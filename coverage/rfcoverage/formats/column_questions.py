"""Questions about one column of a table. They show its values, and never supply what the file does not say."""

from collections.abc import Sequence

from rfcoverage.errors import mention
from rfcoverage.formats.rows import Table
from rfcoverage.formats.spellings import words_for
from rfcoverage.text.units import split_name

_USUAL_UNITS = {
    "power": "w, kw, milliwatts, dbw or dbm",
    "length": "m or ft",
    "frequency": "hz, khz, mhz or ghz",
    "gain": "dbi or dbd",
    "angle": "deg or rad",
}
_RADIATED = ("erp", "eirp")
KINDS_OF_POWER = (
    f"KIND is erp, eirp, or tx_power for the transmitter's own output, which needs {mention('gain_dbi')} too"
)


def usual_units(column: str) -> str:
    unit = split_name(column)[1]
    return _USUAL_UNITS.get(unit.kind, unit.symbol) if unit else ""


def column_option(name: str, heading: str = "") -> str:
    return mention("column", f"{name}={heading}")


def _name_in_doubt(column: str, has_unit: bool) -> str:
    """Of a column whose unit may not be known."""
    stem, unit = split_name(column)
    return column if has_unit or unit is None or unit.kind not in ("power", "length", "frequency") else f"{stem}_UNIT"


def ask_which(table: Table, column: str, places: Sequence[int]) -> None:
    """Several columns could be this one."""
    table.in_doubt.add(column)
    rivals = " or ".join(map(table.shown, places))
    if table.hints is None:
        return table.ask(f"{words_for(column).capitalize()} could be {rivals}. Keep one of them.")
    name = _name_in_doubt(column, all(place in table.passed_over and table.passed_over[place].unit for place in places))
    option = column_option(name, "PLACE")
    numbers = " or ".join(str(place + 1) for place in places)
    unit = f", and UNIT is {usual_units(column)}" if name != column else ""
    neither = "" if column in ("lat", "lon") else f" To read none of them, give {column_option(column)}."
    text = f"There is more than one column for {words_for(column)}: {rivals}."
    return table.ask(f"{text} Say which with {option}, where PLACE is {numbers}{unit}.{neither}", option)


def ask_for_unit(table: Table, column: str, place: int, cause: str = "") -> None:
    table.in_doubt.add(column)
    text = f"The unit of {table.shown(place)} is not known{f': {cause}' if cause else ''}."
    if table.hints is None:
        return table.ask(f"{text} Correct it.")
    stem, unit = split_name(column)
    says_its_kind = unit is None or unit.kind != "power" or stem in _RADIATED
    option = column_option(f"{stem if says_its_kind else 'KIND'}_UNIT", table.name_for(place))
    kind = "" if says_its_kind else f" {KINDS_OF_POWER}."
    return table.ask(f"{text} State it with {option}, where UNIT is {usual_units(column)}.{kind}", option)
