"""What an option is, and how a value given for one is checked."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from rfcoverage.errors import InputError, OptionError, flag, suggestion
from rfcoverage.text.numbers import NumberStyle, read_degrees


class Option(NamedTuple):
    name: str
    kind: str  # number, positive, count, lat, lon, text, path, switch
    help: str
    default: Any = None  # None: not given, or chosen later by the model or from the data
    choices: tuple[str, ...] = ()
    many: bool = False
    required: bool = False
    words: tuple[str, ...] = ()  # of a path option: values that are not paths


def required(option: Option) -> Option:
    return option._replace(required=True)


def optional(options: Iterable[Option]) -> tuple[Option, ...]:
    return tuple(option._replace(required=False) for option in options)


def _number(value: Any) -> float:
    if isinstance(value, str):
        return NumberStyle().read(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{value!r} is not a number")
    return float(value)


def _coordinate(kind: str, value: Any) -> float:
    degrees = read_degrees(value, "NS" if kind == "lat" else "EW") if isinstance(value, str) else _number(value)
    if kind == "lat" and abs(degrees) > 90:
        raise ValueError(f"{degrees:g} is outside -90 to 90. Are latitude and longitude swapped?")
    if kind == "lon" and not -180 <= degrees <= 360:
        raise ValueError(f"{degrees:g} is outside -180 to 360. Give degrees, not projected coordinates")
    return degrees - 360 if degrees > 180 else degrees


def read_value(option: Option, value: Any) -> Any:
    """One value in its plain form. Raises ValueError with a phrase that says what is wrong."""
    if option.kind in ("lat", "lon"):
        return _coordinate(option.kind, value)
    if option.kind == "switch":
        if not isinstance(value, bool):
            raise ValueError(f"{value!r} is not true or false")
        return value
    if option.kind == "path":
        if not isinstance(value, str | os.PathLike) or not os.fspath(value):
            raise ValueError(f"{value!r} is not a path")
        return os.fspath(value)
    if option.kind == "text":
        text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()
        if option.choices and (text := text.lower().replace("_", "-")) not in option.choices:
            raise ValueError(f"'{value}' is not known. {suggestion(text, option.choices)}")
        return text
    number = _number(value)
    if option.kind != "number" and number <= 0:
        raise ValueError(f"{number:g} is not above zero. Give a positive value")
    if option.kind == "count" and not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number")
    return int(number) if option.kind == "count" else number


def checked(given: Mapping[str, Any], options: Iterable[Option]) -> dict[str, Any]:
    """A value for every option, with defaults filled in."""
    known = {option.name: option for option in options}
    for name in given:
        if name not in known:
            raise InputError(f"There is no option '{name}'. {suggestion(name, known)}")
    if lacking := [flag(name) for name, option in known.items() if option.required and given.get(name) is None]:
        raise InputError(f"{', '.join(lacking)} {'is' if len(lacking) == 1 else 'are'} required.")
    settings = {}
    for name, option in known.items():
        value = option.default if given.get(name) is None else given[name]
        try:
            if value is not None and option.many:
                values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
                value = list(dict.fromkeys(read_value(option, one) for one in values))
            elif value is not None:
                value = read_value(option, value)
        except ValueError as error:
            raise OptionError(name, f"{error}{'' if str(error)[-1] in '.?' else '.'}") from None
        settings[name] = value
    return settings


def pick(settings: Mapping[str, Any], options: Iterable[Option]) -> dict[str, Any]:
    return {option.name: settings[option.name] for option in options if option.name in settings}
