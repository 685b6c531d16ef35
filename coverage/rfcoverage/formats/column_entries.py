"""Tell which column of a table served for what."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from rfcoverage.errors import mention
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.positions import is_projected
from rfcoverage.formats.rows import Table
from rfcoverage.formats.spellings import words_for
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Topic
from rfcoverage.text.units import split_name, split_quantity

_MOST_USES_SHOWN = 12
_IN_THE_CELLS = "as in each cell"
_SELF_EVIDENT = ("angle", "ratio")  # nobody doubts these units


class Use(NamedTuple):
    place: int
    column: str | None  # our name for it
    words: str
    unit: str | None = None
    unit_is_assumed: bool = False

    @property
    def phrase(self) -> str:
        if self.unit in (None, _IN_THE_CELLS):
            return self.words
        return f"{self.words}, {'assumed to be ' if self.unit_is_assumed else ''}in {self.unit}"


def _use_of(table: Table, column: str) -> Use:
    place, own, stated = table.places[column], split_name(column)[1], table.meanings[column].unit
    words = words_for(column)
    if column == "tx_height_m" and ("tx_height_above" in table.places or _has_other_base()):
        words = "the antenna's height"
    if column in ("lat", "lon") and is_projected(table):
        words = "the northing" if column == "lat" else "the easting"
    if own is None or stated:
        return Use(place, column, words, stated.symbol if stated else None)
    if all(split_quantity(cell)[1] for cell in table.cells_at(place) if cell):
        return Use(place, column, words, _IN_THE_CELLS)
    return Use(place, column, words, own.symbol, unit_is_assumed=own.kind not in _SELF_EVIDENT)


def _has_other_base() -> bool:
    return THE_RUN.source_of("tx_height_above").origin != "default"


def uses_of(table: Table) -> list[Use]:
    own = [_use_of(table, column) for column, place in table.places.items() if place not in table.other_uses]
    others = [Use(place, None, words) for place, words in table.other_uses.items()]
    return sorted(own + others, key=lambda use: use.place)


def _manners(hints: Hints) -> Iterator[tuple[str, str]]:
    """What the user has said of the numbers."""
    if hints.packed_degrees:
        yield "packed_degrees", f"degrees packed as {hints.packed_degrees}"
    if hints.west_positive:
        yield "west_positive", "west is positive"
    if hints.south_positive:
        yield "south_positive", "south is positive"
    if hints.crs:
        yield hints.crs_option, f"positions in {hints.crs[:40]}"
    else:
        yield "datum", "degrees assumed to be on WGS 84"
    if hints.replace:
        yield "replace", f"{len(hints.replace):,} kinds of cell replaced by what they stand for"


def remark_on_columns(table: Table) -> None:
    """For a refusal, so that a column that was taken wrongly is put right in the same round."""
    if uses := [use for use in uses_of(table) if not (table.has_geometry and use.place < 2)]:
        phrases = "; ".join(f"{table.shown(use.place)} as {use.phrase}" for use in uses[:_MOST_USES_SHOWN])
        remedy = f"To read one otherwise, give {mention('column', 'NAME=HEADING')}."
        table.remarks.insert(0, f"These columns were read: {phrases}. {remedy}")


def note_columns(table: Table) -> None:
    source = table.source
    for use in uses_of(table):
        heading = table.header[use.place]
        name = f"'{heading}'" if table.has_headings else f"column {use.place + 1}"
        if table.has_geometry and use.place < 2:
            name = f"each point's {'xy'[use.place]}"
        values = {"heading": heading, "place": use.place + 1, "taken_for": use.column or use.words, "unit": use.unit}
        entry = f"{use.column or use.words} of {source.short_name}"
        THE_RUN.note(Topic.COLUMNS, entry, f"{name} as {use.phrase}", source, "", **values)  # type: ignore[arg-type]
    for option, text in _manners(table.hints or Hints()):
        if option == "datum" and (table.has_geometry or "lat" not in table.places):
            continue
        THE_RUN.note(Topic.COLUMNS, f"{option} of {source.short_name}", text, source)


def warn_of_unread_columns(table: Table, filled: Collection[str]) -> None:
    """`filled` are the options that stand in for whole columns. The file may have those values under other headings."""
    if not filled or not table.unused_places:
        return table.warn_of_unused_columns()
    options = ", ".join(map(mention, filled))
    return warn(
        f"{table.path}: every row has the same {options}, while these columns are not known, and were not used: "
        f"{table.unknown_headings()}. If one of them holds such a value, give {mention('column', 'NAME=HEADING')}."
    )
