"""The records of a JSON or JSON Lines file, as a table. Nested keys become headings such as `location.latitude`."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.runtime.notes import warn
from rfcoverage.text.lines import Line, Score, cell_text

MOST_DEPTH = 30
_ASSIGNMENT = r"\s*(?:var|let|const) +[\w$]+ *=\s*(?=[\[{])"
_MOST_CROSSED_ROWS = 20_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 5000
MOST_CELLS = 50_000_000
_SUFFIXES = (".json", ".jsonl", ".ndjson")
_OPENING = re.compile(r'\s*(\[\s*)?\{\s*"')
_BETWEEN_VALUES = re.compile(r"[\s,\x1e]*")
_RECORDS_COMPARED = 50
_ENOUGH_HEADINGS = 2

Cells = dict[str, str]  # by heading


class _Collection(NamedTuple):
    name: str  # the keys that lead to it
    records: list[Any]


def without_assignment(text: str) -> str:
    """Web maps keep their JSON in a script, as `var sites = [...];`."""
    if not re.match(_ASSIGNMENT, text):
        return text
    return re.sub(rf"(?m);?\s*^{_ASSIGNMENT}", "\n", text).rstrip().removesuffix(";")


def is_json(path: str | Path, text: str) -> bool:
    return Path(path).suffix.lower() in _SUFFIXES or bool(_OPENING.match(text))


def _too_deep(path: str | Path) -> InputError:
    return InputError(f"{path}: its JSON is nested more than {MOST_DEPTH} deep. Save just the list of records.")


def _too_large(path: str | Path, size: str) -> InputError:
    return InputError(f"{path}: its records would make a table of {size}. Save only the keys that you need.")


def _keeping_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A key that is repeated would hide the earlier value, which may be a whole site."""
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    found, seen = {}, Counter[str]()
    for name, value in pairs:
        seen[name] += 1
        found[name if seen[name] == 1 else f"{name} ({seen[name]})"] = value
    return found


def _with_last_brace(text: str) -> str | None:
    """If that is all that it lacks after a list, so that no record of the list can have been lost."""
    if not text.rstrip().endswith("]"):
        return None
    try:
        json.loads(text + "}", strict=False)
    except (ValueError, RecursionError):
        return None
    return text + "}"


def _values(path: str | Path, text: str) -> list[Any]:
    """One for a JSON file, and one for each line of JSON Lines."""
    decoder = json.JSONDecoder(object_pairs_hook=_keeping_repeats, strict=False)
    values: list[Any] = []
    at = 0
    while (gap := _BETWEEN_VALUES.match(text, at)) and (at := gap.end()) < len(text):
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if len(values) > 1 and text[at] == "{" and "\n" not in text[at:].rstrip():
                warn(f"{path}: its last line is broken or cut short, and was left out.")
                break
            if not values and error.pos >= len(text.rstrip()) and (closed := _with_last_brace(text)):
                warn(f"{path}: its last closing brace is missing. Its last list is whole, and it was read up to there.")
                return _values(path, closed)
            raise InputError(
                f"{path}, line {error.lineno}, character {error.colno}: the JSON is broken there, or cut short. "
                "Correct it, or export it again."
            ) from None
        except ValueError:
            raise InputError(f"{path}: its JSON holds a number that is too long to read. Export it again.") from None
        except RecursionError:
            raise _too_deep(path) from None
        values.append(value)
    return values


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _as_list_if_numbered(value: Any) -> Any:
    """Some programs write a list of records as an object with the keys 0, 1, 2."""
    is_numbered = isinstance(value, dict) and value and all(name.isdecimal() for name in value)
    return list(value.values()) if is_numbered and all(isinstance(one, dict) for one in value.values()) else value


def _with_id(name: str, record: dict[str, Any]) -> dict[str, Any]:
    return {"record key" if "id" in record else "id": name} | record


def _keyed_records(value: dict[str, Any]) -> list[Any]:
    """Those of an object whose keys are ids. Its members are then alike, as the parts of one record are not."""
    members = {name: one for name, one in value.items() if one and (isinstance(one, dict) or _holds_records(one))}
    groups = {name: one if isinstance(one, list) else [one] for name, one in members.items()}
    groups = {name: [one for one in group if isinstance(one, dict)] for name, group in groups.items()}
    firsts = [group[0] for group in groups.values()][:_RECORDS_COMPARED]
    if len(firsts) < 2 or len(groups) <= len(value) / 2:
        return []
    counts = Counter(name for record in firsts for name in record)
    usual = {name for name, count in counts.items() if count > len(firsts) / 2}
    has_lists = any(isinstance(one, list) for one in members.values())
    if len(usual) < (len(counts) if has_lists else min(map(len, firsts)) / 2):
        return []
    return [_with_id(name, record) for name, group in groups.items() for record in group]


def _collections(path: str | Path, value: Any, keys: tuple[str, ...] = ()) -> Iterator[_Collection]:
    """The lists of records, under any wrappers."""
    if len(keys) > MOST_DEPTH:
        raise _too_deep(path)
    if _holds_records(value):
        yield _Collection(".".join(keys), value)
    elif isinstance(value, dict):
        if records := _keyed_records(value):
            yield _Collection(".".join(keys), records)
            return
        for name, member in value.items():
            yield from _collections(path, member, (*keys, name))


def _inner_lists(record: Any) -> list[str]:
    """The keys under which a record holds further records, at any depth."""

    def holds_any(value: Any, depth: int) -> bool:
        members = value.values() if isinstance(value, dict) and depth < MOST_DEPTH else ()
        return _holds_records(_as_list_if_numbered(value)) or any(holds_any(one, depth + 1) for one in members)

    return [name for name, value in record.items() if holds_any(value, 0)] if isinstance(record, dict) else []


def _with_one_list(record: Any, list_key: str) -> Any:
    others = set(_inner_lists(record)) - {list_key}
    return {name: value for name, value in record.items() if name not in others} if others else record


def _records_of_document(path: str | Path, document: dict[str, Any], score: Score, list_key: str | None) -> list[Any]:
    def known(record: dict[str, Any]) -> int:
        return score([Line(0, list(record))])

    def merit(collection: _Collection) -> tuple[int, int]:
        first = next(one for one in collection.records if isinstance(one, dict))
        return min(known(first), _ENOUGH_HEADINGS), len(collection.records)

    collections = sorted(_collections(path, document), key=merit, reverse=True)
    if list_key and _holds_records(document.get(list_key)):
        return list(document[list_key])
    if list_key:
        if named := [one for one in collections if one.name == list_key]:
            return named[0].records
        if inner := [record for one in collections for record in one.records if list_key in _inner_lists(record)]:
            return inner
        keys = ", ".join(one.name for one in collections[:20])
        raise OptionError("sheet", f"{path} has no list of records under that key. It has: {keys or 'none'}.")
    if not collections:
        (name, only), *others = document.items()
        return [_with_id(name, only) if isinstance(only, dict) and not others else document]
    best, *rivals = collections
    own = {name: value for name, value in document.items() if not isinstance(value, dict | list)}
    most_known = max(known(one) for one in best.records[:_RECORDS_COMPARED] if isinstance(one, dict))
    if known(own) > max(most_known, _ENOUGH_HEADINGS):  # one site, with a list of its sectors
        return [document]
    if rivals:
        names = ", ".join(f"'{one.name}'" for one in rivals[:5])
        remedy = f"To read those, give {mention('sheet', 'KEY')}."
        warn(f"{path}: the records under '{best.name}' were read, and not those under {names}. {remedy}")
    return best.records


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    text = cell_text(value)
    return text if text.isascii() else text.encode(errors="replace").decode()  # JSON can escape half a character


class _Flattener:
    def __init__(self, path: str | Path) -> None:
        self.path = path
        self.has_crossed_lists = False

    def count(self, value: Any, depth: int = 0) -> int:
        """The rows that a value gives. They are counted first, since lists side by side multiply."""
        if depth > MOST_DEPTH:
            raise _too_deep(self.path)
        value = _as_list_if_numbered(value)
        members = value.values() if isinstance(value, dict) else value
        counts = [self.count(one, depth + 1) for one in members if isinstance(one, dict | list)]
        if _holds_records(value):
            return sum(counts) + sum(one is not None and not isinstance(one, dict | list) for one in value)
        self.has_crossed_lists |= sum(count > 1 for count in counts) > 1
        return min(math.prod(counts), MOST_ROWS + 1)

    def rows(self, value: Any, heading: str = "") -> list[Cells]:
        if not isinstance(value, dict | list):
            return [{heading: _text(value)}]
        value = _as_list_if_numbered(value)
        if _holds_records(value):
            return [row for one in value if one is not None for row in self.rows(one, heading)]
        rows: list[Cells] = [{}]
        for name, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
            its_heading = f"{heading}.{name}" if heading else str(name)
            if len(parts := self.rows(member, its_heading)) == 1:
                for row in rows:
                    row.update(parts[0])
            else:
                self.check_cells(len(rows) * len(parts) * (len(rows[0]) + len(parts[0])))
                rows = [row | part for row in rows for part in parts]
        return rows

    def check_cells(self, cells: int) -> None:
        if cells > MOST_CELLS:
            raise _too_large(self.path, f"over {MOST_CELLS:,} cells")


def _is_row_of_cells(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(one, dict | list) for one in value)


def json_lines(path: str | Path, text: str, score: Score, absent: str = "", list_key: str | None = None) -> list[Line]:
    """The headings, then a row for each record, or for each record within it. `absent` stands for a missing key."""
    records = _values(path, text)
    if len(records) == 1 and records[0] and isinstance(records[0], dict):
        records = _records_of_document(path, records[0], score, list_key)
    elif len(records) == 1 and isinstance(records[0], list):
        records = records[0]
    if records and all(map(_is_row_of_cells, records)):
        lines = [Line(number, list(map(_text, cells))) for number, cells in enumerate(records, 1)]
        return [line for line in lines if any(line.cells)]
    records = [one for one in records if one and isinstance(one, dict | list)]
    inner_keys = list(dict.fromkeys(name for one in records[:_RECORDS_COMPARED] for name in _inner_lists(one)))
    if list_key in inner_keys:
        records = [_with_one_list(one, list_key or "") for one in records]
    choose = f"Name the one list that you need with {mention('sheet', 'KEY')}: {' or '.join(inner_keys[:20])}."
    flattener = _Flattener(path)
    if len(inner_keys) > 1 and list_key not in inner_keys and sum(map(flattener.count, records)) > _MOST_CROSSED_ROWS:
        raise InputError(f"{path}: its records hold several lists side by side. {choose}")
    if sum(map(flattener.count, records)) > MOST_ROWS:
        raise _too_large(path, f"over {MOST_ROWS:,} rows, since each list within a record multiplies its rows")
    rows: list[Cells] = []
    cells = 0
    for record in records:
        rows += (its_rows := flattener.rows(record))
        flattener.check_cells(cells := cells + sum(map(len, its_rows)))
    headings = list(dict.fromkeys(name for row in rows for name in row))
    if not headings:
        raise InputError(f'{path}: it holds no records. Give a list of them, such as [{{"lat": 37.3, "lon": -113}}].')
    if len(headings) > MOST_COLUMNS:
        raise _too_large(path, f"{len(headings):,} columns, and the limit is {MOST_COLUMNS:,}")
    flattener.check_cells(len(rows) * len(headings))
    if flattener.has_crossed_lists:
        warn(f"{path}: some records hold two lists side by side. Each pair of their members has a row of its own.")
    body = (Line(number, [row.get(name, absent) for name in headings]) for number, row in enumerate(rows, 1))
    return [Line(0, list(map(_text, headings))), *body]
