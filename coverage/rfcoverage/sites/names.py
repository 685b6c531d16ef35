"""Name the rows of a site list, where several rows of one site are its sectors."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from rfcoverage.errors import mention
from rfcoverage.formats.positions import Position
from rfcoverage.formats.rows import Row
from rfcoverage.formats.spellings import OTHER_NAME_COLUMNS, SECTOR_COLUMNS
from rfcoverage.terrain.plane import WGS84

_NAME_COLUMNS = ("name", *OTHER_NAME_COLUMNS, *SECTOR_COLUMNS)
_SAME_SITE_M = 200.0


def _first_text(row: Row, columns: Sequence[str]) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    text = next((row.cells[column] for column in columns if row.cells.get(column)), "").replace("\u00a0", " ")
    return re.sub(r"^'(?=[=+@-])", "", text)


def name_column(row: Row) -> str | None:
    return next((column for column in _NAME_COLUMNS if row.cells.get(column)), None)


def site_name(row: Row) -> str:
    return _first_text(row, _NAME_COLUMNS) or f"Row {row.line}"


def _is_at(position: Position | None, other: Position | None) -> bool:
    """A sector may leave out its site's place."""
    return position is None or other is None or WGS84.inv(*position[::-1], *other[::-1])[2] <= _SAME_SITE_M


def site_names(rows: Sequence[Row], positions: Sequence[Position | None], renames_repeats: bool) -> list[str]:
    """Of each row's site. A row that has an earlier one's name at another place gets a number, or else a fault."""
    names, typed = [], set(map(site_name, rows))
    namesakes: dict[str, list[tuple[str, Row, Position | None]]] = defaultdict(list)
    remedy = mention("rename_repeats", True)
    for row, position in zip(rows, positions, strict=True):
        own = site_name(row)
        earlier = namesakes[own]
        name = next((name for name, _, place in earlier if _is_at(position, place)), None)
        if name is None and earlier and not renames_repeats:
            cause = f"row {earlier[0][1].line} has the same name at another place; give each site its own, or {remedy}"
            row.fault(name_column(row), cause, remedy, spares_others=True)
        if name is None:
            numbered = (f"{own} ({number})" for number in count(len(earlier) + 1))
            name = next(one for one in numbered if one not in typed) if earlier else own
            if position:
                earlier.append((name, row, position))
        names.append(name)
    return names


def sector_label(row: Row) -> str:
    return _first_text(row, SECTOR_COLUMNS)


def sector_names(rows: Sequence[Row], sites: Sequence[str]) -> list[str]:
    """A name for each row, all different. `sites` has the name of each row's site."""
    rows_of_site = Counter(sites)
    if len(rows_of_site) == len(rows):
        return list(sites)
    labels = list(map(sector_label, rows))
    rows_of_label = Counter(labels)
    names: dict[str, None] = {}
    for site, label in zip(sites, labels, strict=True):
        if rows_of_label[label] == 1 and len(label) > 2 and not label.isdecimal():
            name = label
        else:
            name = site if rows_of_site[site] == 1 else f"{site} {label or 1}"
        number = 1
        while name in names:
            number += 1
            name = f"{site} {number}"
        names[name] = None
    return list(names)
