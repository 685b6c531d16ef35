"""A packet that a mesh relayed was heard from the relay, and tells nothing of the path from its sender."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.log_spellings import HOP_LIMIT_COLUMNS, HOP_START_COLUMNS, HOPS_TAKEN_COLUMNS, SERVER_KINDS
from rfcoverage.formats.rows import Row, Table
from rfcoverage.measurements.columns import note_of_log, own_key, row_numbers
from rfcoverage.measurements.selection import labels_in
from rfcoverage.runtime.notes import warn


class _Verdicts(NamedTuple):
    is_relayed: list[bool]
    evidence: str


def _place(table: Table, names: Collection[str]) -> int | None:
    places = [place for place, heading in enumerate(table.header) if own_key(heading) in names]
    return min(places, key=lambda place: list(names).index(own_key(table.header[place])), default=None)


def _counts(rows: Sequence[Row], place: int | None) -> list[int | None]:
    if place is None:
        return [None] * len(rows)
    return [int(label) if label.isdecimal() and len(label) < 4 else None for label in labels_in(rows, place)]


def _highest_limits(table: Table, rows: Sequence[Row], limits: Sequence[int | None]) -> list[int]:
    """For each row, that of its sender. A packet set out with at least so many hops."""
    place, payload = _place(table, SERVER_KINDS["senders"]), _place(table, ["payload"])
    names = [""] * len(rows) if place is None else labels_in(rows, place)
    # Meshtastic's range test sends its own packets with a limit of 0, whatever the sender's usual limit.
    are_tests = [payload is not None and row.cell(payload).startswith("seq ") for row in rows]
    senders = list(zip(names, are_tests, strict=True))
    highest: dict[tuple[str, bool], int] = defaultdict(int)
    for sender, limit in zip(senders, limits, strict=True):
        highest[sender] = max(highest[sender], limit or 0)
    return [highest[sender] for sender in senders]


def _was_relayed(taken: int | None, limit: int | None, start: int | None, highest: int) -> bool:
    if taken is not None:
        return taken > 0
    if start:  # old firmware sends a start of 0, and JSON leaves out a limit of 0
        return (limit or 0) < start
    return limit is not None and limit < highest


def _verdicts(table: Table, rows: Sequence[Row]) -> _Verdicts | None:
    """None if the log counts no hops."""
    taken, limit, start = (_place(table, names) for names in (HOPS_TAKEN_COLUMNS, HOP_LIMIT_COLUMNS, HOP_START_COLUMNS))
    if taken is not None:
        evidence = f"'{table.header[taken]}' is over 0"
    elif limit is None:
        return None
    elif start is None:
        evidence = f"'{table.header[limit]}' is under the highest of its sender"
    else:
        evidence = f"'{table.header[limit]}' is under '{table.header[start]}'"
    limits, starts = _counts(rows, limit), _counts(rows, None if limit is None else start)
    is_relayed = map(_was_relayed, _counts(rows, taken), limits, starts, _highest_limits(table, rows, limits))
    return _Verdicts(list(is_relayed), evidence)


def _all_relayed(table: Table, evidence: str) -> InputError:
    return InputError(
        f"{table.path}: every packet was relayed, since {evidence}, so no level is from the sender. Log packets that "
        f"are heard directly or, if the transmitter is the relay, give {mention('keep_relayed', True)}."
    )


def direct_rows(table: Table, rows: list[Row], keeps_relayed: bool) -> list[Row]:
    if not rows or not (verdicts := _verdicts(table, rows)):
        return rows
    relayed = [row for row, is_relayed in zip(rows, verdicts.is_relayed, strict=True) if is_relayed]
    text = f"{len(relayed):,} relayed packets {'kept' if keeps_relayed else 'left out'}, where {verdicts.evidence}"
    note_of_log(table, "relayed", text, relayed=len(relayed), are_kept=keeps_relayed)
    if keeps_relayed or not relayed:
        return rows
    if len(relayed) == len(rows):
        raise _all_relayed(table, verdicts.evidence)
    warn(
        f"{table.path}: {len(relayed):,} of the packets were relayed, since {verdicts.evidence}, and were left out: "
        f"{row_numbers(relayed)}."
    )
    return [row for row, is_relayed in zip(rows, verdicts.is_relayed, strict=True) if not is_relayed]
