"""A value that stands within other text, and says what it is by its unit or its label."""

import re
from contextlib import suppress

from rfcoverage.text.numbers import is_number
from rfcoverage.text.units import AmbiguousUnitError, find_unit, split_name, split_quantity

_NUMBER = r"[+-]?[0-9]+(?:[.,][0-9]+)?"
_QUANTITY = re.compile(rf"(?<![\w.,])({_NUMBER}) ?([A-Za-z]+)\b")
_LABELS = {"lat": "lat|latitude", "lon": "lon|lng|long|longitude"}
_COORDINATES = re.compile(rf"coordinates\W+?\[\s*({_NUMBER}), *({_NUMBER})")


def labelled_degrees(cell: str, axis: str) -> str | None:
    """As in `{'lat': 37.32}` or `Lat=37.32`, or in GeoJSON's order after `coordinates`."""
    found = re.findall(rf"(?i)\b(?:{_LABELS[axis]})[\"']?\s*[:=]\s*[\"']?([+-]?[0-9]+\.[0-9]+)", cell)
    pairs = _COORDINATES.findall(cell)
    found = found or [pair[axis == "lat"] for pair in pairs]
    return str(found[0]) if len(found) == 1 else None


def _quantities(cell: str, kind: str) -> set[str]:
    found = set()
    for number, symbol in _QUANTITY.findall(cell):
        with suppress(AmbiguousUnitError):
            if (unit := find_unit(symbol)) and unit.kind == kind:
                found.add(f"{number} {symbol}")
    return found


def value_within(cell: str, column: str) -> str:
    """For a column that the user has pointed to. A cell is left as it is unless it holds just one such value."""
    if column == "frequency_mhz" and re.fullmatch(
        rf"{_NUMBER} ?[+-]", cell
    ):  # a repeater's, with the sign of its shift
        return cell[:-1].strip()
    if is_number(split_quantity(cell)[0]) or not cell:
        return cell
    if column in _LABELS:
        return labelled_degrees(cell, column) or cell
    unit = split_name(column)[1]
    quantities = _quantities(cell, unit.kind) if unit else set()
    return quantities.pop() if len(quantities) == 1 else cell
