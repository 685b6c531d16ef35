"""The facts about a site that a regulator's file gives above its table, as defaults for the options."""

import re
from typing import Any

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.log_spellings import TITLE_FACTS
from rfcoverage.formats.rows import Table
from rfcoverage.options.groups import Values, options_of, overridden
from rfcoverage.options.level import Level
from rfcoverage.options.option import Option
from rfcoverage.options.reading import read_value
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import Origin, Source, current_reading
from rfcoverage.settings.measurements import CompareSettings
from rfcoverage.text.headings import Headings
from rfcoverage.text.lines import Line
from rfcoverage.text.numbers import is_number
from rfcoverage.text.units import AmbiguousUnitError, split_name, split_quantity

_OF_THE_RECEIVER = ("rx_height_m", "noise_floor")


def _name_and_value(line: Line) -> tuple[str, str]:
    """From "Name: value" or "Name = value" in one cell, or from two cells."""
    first, *others = filter(None, line.cells)
    name, value, *_ = *re.split("[:=]", first, maxsplit=1), ""
    if is_number(value) and others and others[0].isdecimal() and "." not in value:  # a decimal comma has parted it
        return name, f"{value}.{others[0]}"
    return name, value.strip() or " ".join(others[:2])


def _facts(table: Table) -> dict[str, tuple[int, str]]:
    """By option: the row, and the value with its unit."""
    headings, found = Headings(TITLE_FACTS, {}), {}
    for line in table.titles:
        name, value = _name_and_value(line)
        try:
            meaning = headings.meaning(name.strip("#/ "), table.case_is_kept)
        except AmbiguousUnitError:
            continue
        has_unit = bool(split_quantity(value)[1])
        if not meaning or not value or (meaning.needs_unit and not has_unit):
            continue
        unit = meaning.unit or split_name(meaning.column)[1]
        option = "noise_floor" if meaning.column.startswith("noise_floor") else meaning.column
        if option not in found or "adjusted" in name.lower():
            found[option] = line.number, f"{value} {unit.symbol}" if unit and not has_unit else value
    if "eirp_dbm" in found:
        found.pop("erp_dbw", None)
    return found


def _value(table: Table, option: Option, row: int, text: str) -> Any:
    try:
        return read_value(option, text)
    except ValueError as error:
        raise InputError(f"{table.path}, row {row}: {error}. Correct it, or give {mention(option.name)}.") from None


def _shown(name: str, value: Any) -> str:
    return mention(name, float(f"{value.decibels if isinstance(value, Level) else value:.10g}"))


def with_facts(given: Values, table: Table) -> dict[str, Any]:
    """What was given wins. With a list of sites, only the receiver's facts count."""
    options = {option.name: option for option in options_of(CompareSettings)}
    facts = {name: fact for name, fact in _facts(table).items() if "sites" not in given or name in _OF_THE_RECEIVER}
    needed = overridden(facts, given, options.values()).keys() - given.keys()
    taken = {name: _value(table, options[name], *fact) for name, fact in facts.items() if name in needed}
    current_reading().sources.update(dict.fromkeys(taken, Source(Origin.FILE, table.path)))
    if taken:
        values = ", ".join(_shown(name, value) for name, value in taken.items())
        warn(f"From the top of {table.path}, these were taken: {values}. Give any of them to override it.")
    return taken | dict(given)
