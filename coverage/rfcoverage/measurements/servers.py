"""Which of a network's sites each reading is from."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.log_spellings import SERVER_KINDS
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.logs import Log
from rfcoverage.measurements.samples import Server
from rfcoverage.measurements.selection import labels_in, places_of
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.notes import warn
from rfcoverage.text.lines import label, listed

Names = Mapping[str, str]  # of one site, by the heading that each stands under


class _Match(NamedTuple):
    """Of a column of the log with one of the list. The greatest is the best."""

    readings: int
    distinct_sites: int
    place: int
    site_heading: str


def _sites_by_label(names: Sequence[Names], heading: str) -> dict[str, list[int]]:
    found = defaultdict(list)
    for number, its in enumerate(names):
        found[label(its.get(heading, ""))].append(number)
    return {name: numbers for name, numbers in found.items() if name}


def _best_match(log: Log, places: Sequence[int], names: Sequence[Names]) -> _Match | None:
    by_heading = {heading: _sites_by_label(names, heading) for heading in names[0]}
    matches = []
    for place in places:
        counts = Counter(labels_in(log.rows, place))
        for heading, sites in by_heading.items():
            shared = counts.keys() & sites.keys()
            matches.append(_Match(sum(counts[name] for name in shared), len(shared), place, heading))
    return max((match for match in matches if match.readings), key=lambda match: match[:2], default=None)


def find_servers(
    table: Table, log: Log, sites: Sequence[Emitter], names: Sequence[Names], server_column: str | None
) -> list[Server]:
    """One for each site, in order."""
    usual = places_of(table, [*SERVER_KINDS["cells"], *SERVER_KINDS["senders"], "name", "id"])
    match = _best_match(log, [table.place_of(server_column, "server_column")] if server_column else usual, names)
    if match is None:
        raise InputError(
            f"{table.path}: {f'{server_column} names none' if server_column else 'no column names any'} of the sites, "
            f"such as {sites[0].name}. Its headings are: {table.seen_headings}. Name the server's column with "
            f"{mention('server_column')}, and put its values in the site list under name or cell_id."
        )
    heading, numbers = table.header[match.place], _sites_by_label(names, match.site_heading)
    if not server_column:
        warn(f"{table.path}: '{heading}' was taken to name the server. If not, give {mention('server_column')}.")

    readings: list[list[int]] = [[] for _ in sites]
    unknown: Counter[str] = Counter()
    labels = labels_in(log.rows, match.place)
    for reading, name in enumerate(labels):
        for number in numbers.get(name, ()):
            readings[number].append(reading)
        if name not in numbers:
            unknown[log.rows[reading].cell(match.place)] += 1
    if unknown:
        warn(f"{table.path}: {unknown.total():,} readings name no listed site, and were left out: {listed(unknown)}.")
    if shared := sorted(name for name in set(labels) if len(numbers.get(name, ())) > 1):
        warn(f"Several sites or sectors answer to '{shared[0]}'. The strongest of them was taken for each reading.")
    return [Server(site, np.array(its, int)) for site, its in zip(sites, readings, strict=True)]
