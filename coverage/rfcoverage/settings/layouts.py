"""Layouts: the choices that settle one publisher's tables, kept in a small TOML file."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.column_entries import remark_on_columns
from rfcoverage.formats.decoding import read_text
from rfcoverage.formats.hints import Hints
from rfcoverage.formats.refusals import UnsettledTableError, doubt_lines, options_to_complete
from rfcoverage.formats.rows import Table
from rfcoverage.options.groups import Values, options_of, stated
from rfcoverage.options.reading import checked
from rfcoverage.runtime.inputs import not_recording
from rfcoverage.runtime.notes import warn, without_warnings
from rfcoverage.runtime.reading import THE_RUN, Origin, Source, Topic, apart_from_the_reading
from rfcoverage.settings.groups import LAYOUT_NAMES, TableHints
from rfcoverage.settings.record import check_version
from rfcoverage.text.headings import key

LAYOUT_VERSION = 1
Kind = Literal["sites", "measurements", "paths"]
Settings = TypeVar("Settings", bound=TableHints)
_PUBLISHERS = Path(__file__).with_name("publishers")
# What a layout can hold. The rest of the reading options are about one file or one job, and not about a format.
_OF_SITES = ("sites_crs", "rename_repeats")
_OF_LOGS = (
    *("measurements_crs", "level_column", "level_unit", "level_offset_db", "blank_level"),
    *("height_column", "height_unit", "rx_height_above", "snr_column", "keep_relayed"),
)
LAYOUT_OPTIONS = (
    *("column", "replace", "join_on", "west_positive", "south_positive", "packed_degrees", "heading_row"),
    *("ignore_extra_cells", "sheet", "separator", "decimal_mark", "encoding", "skip_bad_rows"),
    *_OF_SITES,
    *_OF_LOGS,
)


class Layout(NamedTuple):
    name: str  # as the option gives it
    kind: str
    title: str
    remark: str  # what its user must know, such as a pattern that is not read
    headings: Sequence[str]  # it fits a table that has them all
    first_row: str  # or, of a table with no headings, one whose first row matches this pattern
    options: Values  # still to be checked

    def fits(self, table: Table) -> bool:
        if not table.has_headings:
            cells = table.rows[0].by_place if table.rows else []
            return bool(self.first_row and re.fullmatch(self.first_row, ",".join(cells)))
        return bool(self.headings) and set(map(key, self.headings)) <= set(map(key, table.header))


def _parsed(name: str, path: Path) -> Layout:
    import tomllib

    try:
        stored = tomllib.loads(read_text(path, has_names=True))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: this is not valid TOML: {error}. Text takes quotes.") from None
    values = {word.strip().lower().replace("-", "_"): value for word, value in stored.items()}
    check_version(path, values.pop("format_version", 1), LAYOUT_VERSION)
    kind, headings = str(values.pop("kind", "")).lower(), values.pop("headings", [])
    if kind not in ("sites", "measurements", "paths") or not isinstance(headings, list):
        raise InputError(
            f'{path}: this is not a layout. It needs kind = "sites" or "measurements", as `inspect` writes it.'
        )
    title, first_row = str(values.pop("title", path.name)), str(values.pop("first_row", ""))
    remark = str(values.pop("remark", ""))
    if stray := [word for word in values if word not in LAYOUT_OPTIONS]:
        raise InputError(f"{path}: a layout cannot hold '{stray[0]}'. It takes: {', '.join(LAYOUT_OPTIONS)}.")
    return Layout(name, kind, title, remark, list(map(str, headings)), first_row, values)


@cache
def _shipped(name: str) -> Layout:
    with not_recording():
        return _parsed(name, _PUBLISHERS / f"{name}.toml")


def read_layout(name: str) -> Layout:
    if name.lower() in LAYOUT_NAMES:
        return _shipped(name.lower())
    if not Path(name).is_file():
        raise OptionError(
            "layout", f"there is no file {name}. Check the path, or use one of: {', '.join(LAYOUT_NAMES)}."
        )
    return _parsed(name, Path(name))


def _layout_for(settings: TableHints, kind: Kind, has_other_table: bool) -> Layout | None:
    layouts = [read_layout(name) for name in settings.layout]
    own = [layout for layout in layouts if layout.kind == kind]
    if len(own) > 1:
        raise OptionError("layout", f"{own[0].name} and {own[1].name} are both for {kind}. Give one of them.")
    if len(own) < len(layouts) and not has_other_table:
        other = next(layout for layout in layouts if layout.kind != kind)
        raise OptionError("layout", f"{other.name} is for {other.kind}, and this table holds {kind}. Leave it out.")
    return own[0] if own else None


def is_given(value: Any) -> bool:
    """Of a reading option. A heading row of 0 is given, and a switch that is off is not."""
    return value is not False and value not in (None, ())


def with_layout(settings: Settings, kind: Kind, has_other_table: bool = False) -> tuple[Settings, Hints]:
    """An option that is given wins over its layout's."""
    layout, values = _layout_for(settings, kind, has_other_table), {}
    if layout:
        try:
            values = checked(layout.options, options_of(type(settings)))
        except InputError as error:
            raise InputError(f"{layout.name}: {error.note.text}") from None
        source = Source(Origin.GIVEN)
        THE_RUN.note(
            Topic.COLUMNS, f"layout of {kind}", f"the layout {Path(layout.name).name}", source, layout=layout.name
        )
        if layout.remark:
            warn(f"The layout {Path(layout.name).name}: {layout.remark}")
    layout_columns = values.pop("column", ())
    replacements = (*values.pop("replace", ()), *settings.replace)
    taken = {name: value for name, value in values.items() if not is_given(getattr(settings, name))}
    settings = replace(settings, **taken, replace=replacements)
    crs_option = "measurements_crs" if kind == "measurements" else "sites_crs"
    own = {name: value for name, value in stated(settings).items() if name in Hints._fields}
    crs = getattr(settings, crs_option, None)
    return settings, Hints(
        **own, crs=crs, crs_option=crs_option, layout_columns=layout_columns, are_shared=has_other_table
    )


def merged_options(settings: TableHints, kind: Kind) -> dict[str, Any]:
    """Those that were given, with those of any layout under them: all that a new layout must hold."""
    completed, hints = with_layout(settings, kind)
    headings = {entry.partition("=")[2] for entry in hints.column} - {""}
    kept = [one for one in hints.layout_columns if one.partition("=")[2] not in headings]
    other_kind = _OF_LOGS if kind == "sites" else _OF_SITES
    options = {name: value for name, value in stated(completed).items() if name not in other_kind}
    return options | {"column": (*kept, *hints.column)}


def fitting_layout(table: Table, settings: TableHints, kind: Kind) -> Layout | None:
    """One of ours, if the user has named none."""
    if any(read_layout(name).kind == kind for name in settings.layout):
        return None
    fitting = [layout for layout in map(_shipped, LAYOUT_NAMES) if layout.kind == kind and layout.fits(table)]
    return max(fitting, key=lambda layout: len(layout.headings), default=None)


class Offer(NamedTuple):
    lines: list[str]
    options: list[str]


def offer_of_layout(table: Table, settings: Settings, kind: Kind, read: Callable[[Settings], Table]) -> Offer | None:
    """The table is read again with a layout that fits, so that the offer can say what would still be missing."""
    if (layout := fitting_layout(table, settings, kind)) is None:
        return None
    option = mention("layout", layout.name)
    try:
        with without_warnings(), apart_from_the_reading():
            other = read(replace(settings, layout=(*settings.layout, layout.name)))
    except InputError:
        return None
    doubts = other.doubts()
    opening = f"This table has the form of {layout.title}. If that is what it is, {option} reads it"
    if not other.is_refused:
        return Offer([f"{opening}."], [option])
    said = doubt_lines(table.doubts())
    further = [f"  {line}" for line in doubt_lines(doubts) if line not in said]
    closing = ". It then also needs this:" if further else ", and the line below has what it still needs."
    return Offer([f"{opening}{closing}", *further], [option, *options_to_complete(doubts)])


def refusal_of(table: Table, settings: Settings, kind: Kind, read: Callable[[Settings], Table]) -> InputError:
    remark_on_columns(table)
    return UnsettledTableError(table.doubts(), *(offer_of_layout(table, settings, kind, read) or ()))


def note_unused_layout(table: Table, settings: TableHints, kind: Kind) -> None:
    if layout := fitting_layout(table, settings, kind):
        text = f"no layout, though {mention('layout', layout.name)} fits {table.source.short_name}"
        THE_RUN.note(Topic.COLUMNS, f"layout of {kind}", text, Source(Origin.DEFAULT))


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "[\n" + "".join(f"    {_toml(one)},\n" for one in value) + "]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def layout_text(kind: str, title: str, options: Values) -> str:
    """Of a layout's file."""
    values = {"format_version": LAYOUT_VERSION, "kind": kind, "title": title}
    values |= {name: options[name] for name in LAYOUT_OPTIONS if is_given(options.get(name))}
    return "".join(f"{name} = {_toml(value)}\n" for name, value in values.items())
