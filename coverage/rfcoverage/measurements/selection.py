"""Keep some of a log's rows, and warn where the rest mix what should be compared apart."""

from collections import Counter
from collections.abc import Collection, Sequence

from rfcoverage.errors import mention
from rfcoverage.formats.log_spellings import OTHER_KINDS, SERVER_KINDS
from rfcoverage.formats.rows import Row, Table
from rfcoverage.measurements.columns import own_key
from rfcoverage.runtime.notes import warn
from rfcoverage.text.headings import key
from rfcoverage.text.lines import label, listed


def labels_in(rows: Sequence[Row], place: int) -> list[str]:
    cells = [row.cell(place) for row in rows]
    labels = {cell: label(cell) for cell in set(cells)}
    return [labels[cell] for cell in cells]


def places_of(table: Table, names: Collection[str]) -> list[int]:
    return [place for place, heading in enumerate(table.header) if key(heading) in names]


def warn_of_mixtures(table: Table, rows: Sequence[Row], has_sites: bool) -> None:
    for kind, names in (OTHER_KINDS if has_sites else SERVER_KINDS | OTHER_KINDS).items():
        keys = [key(heading) if key(heading) in names else own_key(heading) for heading in table.header]
        distinct = {place: set(labels_in(rows, place)) - {""} for place, its in enumerate(keys) if its in names}
        places = sorted(distinct, key=lambda place: (-len(distinct[place]), names.index(keys[place])))
        if not places or len(distinct[place := places[0]]) < 2:
            continue
        counts = Counter(row.cell(place) for row in rows if label(row.cell(place)))
        condition = f"{table.header[place]}={counts.most_common(1)[0][0]}"
        others = f", or compare all with {mention('sites')}" * (kind in SERVER_KINDS)
        warn(
            f"{table.path} mixes {len(distinct[place])} {kind}: {table.header[place]} is {listed(counts)}. Keep one, "
            f"as with {mention('where', condition)}{others}."
        )
