"""Which place in a table's lines holds which of our columns, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from rfcoverage.errors import OptionError, suggestion
from rfcoverage.formats.heading_rows import Sheet, place_named, places_named
from rfcoverage.formats.hints import Hints
from rfcoverage.runtime.notes import warn
from rfcoverage.text.headings import CHOSEN, Headings, Meaning, fits, key, stated_units
from rfcoverage.text.lines import cell_at
from rfcoverage.text.numbers import is_number
from rfcoverage.text.units import AmbiguousUnitError, Unit, find_unit, split_name, split_quantity

_MILLIWATT_OR_MEGAWATT = ("mW", "MW")


class Choice(NamedTuple):
    """What the user says that a column is."""

    heading: str  # or its place; empty if no column is to be read
    meaning: Meaning
    is_from_layout: bool


def _meaning_named(name: str, headings: Headings, may_be_unknown: bool) -> Meaning | None:
    if (re.search("KIND|UNIT|BASE", name) and not name.isupper()) or name in ("KIND_UNIT", "NAME", "ORDER"):
        raise OptionError(
            "column", f"'{name}' is still to be completed. Replace its capitals with what the column holds."
        )
    try:
        meaning = headings.meaning(name.strip())
    except AmbiguousUnitError as error:
        raise OptionError("column", f"{error}.") from None
    if meaning is None and not may_be_unknown:
        raise OptionError("column", f"'{name}' is not a column that is read. {suggestion(name, headings.columns)}")
    return meaning and meaning._replace(closeness=CHOSEN)


def choices_in(hints: Hints, headings: Headings) -> list[Choice]:
    choices = []
    for entries, is_from_layout in ((hints.column, False), (hints.layout_columns, True)):
        for entry in entries:
            name, equals, heading = entry.partition("=")
            if not equals:
                raise OptionError("column", f"'{entry}' is not NAME=HEADING. Write it as in lat=Y_WGS.")
            if meaning := _meaning_named(name, headings, may_be_unknown=hints.are_shared or is_from_layout):
                choices.append(Choice(heading.strip(), meaning, is_from_layout))
    own = [choice for choice in choices if not choice.is_from_layout]
    of_layout = {choice.meaning.column: choice for choice in choices if choice.is_from_layout}  # the last counts
    given = {choice.meaning.column for choice in own}
    return own + [choice for column, choice in of_layout.items() if column not in given]


def _with_unit_of(heading: str, meaning: Meaning, case_is_kept: bool) -> Meaning:
    """A heading that the user has pointed to keeps the unit that it states. Raises AmbiguousUnitError."""
    tells_which_watt = meaning.unit is not None and meaning.unit.symbol in _MILLIWATT_OR_MEGAWATT
    for name, rest in stated_units(heading) if split_name(meaning.column)[1] else ():
        if name[-1].isalnum() or (tells_which_watt and key(rest) == "mw"):
            continue
        if (unit := find_unit(rest, case_is_kept)) and fits(unit, meaning.column):
            return meaning._replace(unit=unit, needs_unit=False)
    return meaning


def _unit_in(cell: str, column: str, case_is_kept: bool) -> Unit | None:
    unit = find_unit(cell, case_is_kept) if split_name(column)[1] else None
    return unit if unit and fits(unit, column) else None


class ColumnFinder:
    """What it cannot settle is left in `twins` and `unit_doubts`, for the user."""

    def __init__(self, sheet: Sheet, headings: Headings) -> None:
        self.sheet, self.headings, self.header = sheet, headings, sheet.header.cells
        self.case_is_kept = any(cell != cell.upper() for line in (sheet.header, *sheet.body[:1]) for cell in line.cells)
        self.found: list[tuple[int, Meaning]] = []
        self.twins: dict[str, list[int]] = {}  # by column: the places that may be it
        self.unit_doubts: dict[int, tuple[str, str]] = {}  # by place: the column, and the cause

    def _chosen_places(self, choices: Sequence[Choice], are_shared: bool) -> list[tuple[int | None, Choice]]:
        found: list[tuple[int | None, Choice]] = []
        for choice in choices:
            if not choice.heading:
                found.append((None, choice))
            elif places_named(choice.heading, self.header) or not (are_shared or choice.is_from_layout):
                found.append((place_named(choice.heading, self.header, self.sheet.path, "column"), choice))
            elif choice.is_from_layout:
                warn(f"{self.sheet.path} has no column '{choice.heading}', which its layout names.")
        given = {place for place, choice in found if not choice.is_from_layout} - {None}
        return [(place, choice) for place, choice in found if not (choice.is_from_layout and place in given)]

    def _add(self, place: int, chosen: Meaning | None, settled: set[str]) -> None:
        heading = self.header[place]
        try:
            if chosen:
                self.found.append((place, _with_unit_of(heading, chosen, self.case_is_kept)))
            elif (meaning := self.headings.meaning(heading, self.case_is_kept)) and meaning.column not in settled:
                self.found.append((place, meaning))
        except AmbiguousUnitError as error:
            meaning = chosen or self.headings.meaning(re.sub("(?i)mw", "mW", heading))
            if meaning and (chosen or meaning.column not in settled):
                self.unit_doubts[place] = meaning.column, str(error)

    def read_headings(self, choices: Sequence[Choice], are_shared: bool) -> None:
        chosen = self._chosen_places(choices, are_shared)
        settled = {choice.meaning.column for _, choice in chosen}
        for place in range(len(self.header)):
            meanings = [choice.meaning for its_place, choice in chosen if its_place == place]
            for meaning in meanings:
                self._add(place, meaning, settled)
            if not meanings and self.sheet.has_headings:
                self._add(place, None, settled)

    def prefer_geometry(self) -> None:
        """A point's geometry is its position, whatever its attributes say, unless the user names one of those."""
        for place, meaning in self.found[:]:
            if place >= 2 and meaning.column.partition("_")[0] in ("lat", "lon") and meaning.closeness != CHOSEN:
                self.found.remove((place, meaning))
                self.header[place] = ""

    def _unit_under(self, cell: str, place: int, meaning: Meaning) -> Meaning:
        """With the unit of its cell in a row of units."""
        heading, unit = self.header[place], None
        is_stated = meaning.closeness == CHOSEN and meaning.unit is not None
        try:
            unit = _unit_in(cell, meaning.column, self.case_is_kept)
            cause = f"'{cell}' is not a unit for the column '{heading}'"
        except AmbiguousUnitError as error:
            cause = str(error)
        if unit and meaning.unit not in (None, unit):
            cause = f"'{cell}' is not the unit that the heading '{heading}' states"
        elif unit:
            return meaning._replace(unit=unit, needs_unit=False)
        if not is_stated and cell.strip("()[]-–—/ ") and split_name(meaning.column)[1]:
            self.unit_doubts[place] = meaning.column, cause
        return meaning

    def read_row_of_units(self) -> None:
        if not self.sheet.body:
            return
        cells = [cell_at(self.sheet.body[0], place) for place, _ in self.found]
        has_unit = any(self._has_unit([cell], one.column) for cell, (_, one) in zip(cells, self.found, strict=True))
        if not has_unit or any(is_number(split_quantity(cell)[0]) for cell in cells):
            return
        self.sheet.body.pop(0)
        found = zip(cells, self.found, strict=True)
        self.found = [(place, self._unit_under(cell, place, meaning)) for cell, (place, meaning) in found]

    def _has_unit(self, texts: Iterable[str], column: str) -> bool:
        with suppress(AmbiguousUnitError):
            return any(_unit_in(text, column, self.case_is_kept) for text in texts)
        return True

    def _cells(self, place: int) -> list[str]:
        return [cell_at(line, place) for line in self.sheet.body]

    def _is_usable(self, place: int, meaning: Meaning) -> bool:
        """A heading such as "Power" is passed over unless something states its unit."""
        if place in self.unit_doubts:
            return False
        units = (split_quantity(cell)[1] for cell in self._cells(place)) if meaning.needs_unit else ()
        if not meaning.needs_unit or self._has_unit(units, meaning.column):
            return True
        if meaning.closeness == CHOSEN:
            self.unit_doubts[place] = meaning.column, "neither the option nor the file states its unit"
        return False

    def _distinct(self, column: str, places: Sequence[int], prefers_moving: bool) -> list[int]:
        """Of columns that match alike: one for each that says something else."""
        if len(places) == 1 or column == "name":  # no number depends on which name is taken
            return [places[0]]
        by_cells: dict[tuple[str, ...], int] = {}
        for place in places:
            by_cells.setdefault(tuple(self._cells(place)), place)
        filled = [place for cells, place in by_cells.items() if any(cells)] or [places[0]]
        moving = [place for cells, place in by_cells.items() if len(set(cells) - {""}) > 1]
        return moving if prefers_moving and column in ("lat", "lon") and len(moving) == 1 else filled

    def closest(self, prefers_moving: bool) -> dict[str, tuple[int, Meaning]]:
        """By column. A log `prefers_moving` positions to those of the fixed end."""
        by_column: dict[str, dict[int, Meaning]] = defaultdict(dict)
        for place, meaning in self.found:
            if self._is_usable(place, meaning):
                by_column[meaning.column][place] = meaning
        best = {}
        for column, meanings in by_column.items():
            closeness = min(meaning.closeness for meaning in meanings.values())
            places = [place for place, meaning in meanings.items() if meaning.closeness == closeness]
            places = self._distinct(column, places, prefers_moving)
            if len(places) == 1:
                best[column] = places[0], meanings[places[0]]
            else:
                self.twins[column] = places
        return dict(sorted(best.items(), key=lambda item: item[1][0]))
