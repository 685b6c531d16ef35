"""What rfcoverage says about its inputs: errors, and notes that the user must hear.

A note holds the options that it mentions apart from its words, so each front end can name them as its users know them:
`--dem-units ft` on the command line, and `dem_units="ft"` in Python.
"""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

# Unicode keeps these two for a program's own use. They carry a mention through an f-string, as far as `Note.of`.
_MENTION = re.compile(
    r'\ufdd0(\["\w+", (?:null|true|false|-?\d[\d.e+-]*|"(?:[ !#-\[\]-~]|\\["\\bfnrt]|\\u[0-9a-f]{4})*")\])\ufdd1'
)

Value = str | float | bool | None


class Mention(NamedTuple):
    """An option, and any value that is advised for it."""

    option: str
    value: Value = None

    def __str__(self) -> str:
        return f"\ufdd0{json.dumps(self)}\ufdd1"


def mention(option: str, value: Value = None) -> str:
    """Mention an option in the text of an error, a warning or a help."""
    return str(Mention(option, value))


def flag(option: str) -> str:
    """`as_` is `--as`, since Python keeps that word for itself."""
    return "--" + option.rstrip("_").replace("_", "-")


def as_flag(mentioned: Mention) -> str:
    option, value = mentioned
    if value is None or isinstance(value, bool):
        return flag(f"no_{option}" if value is False else option)
    text = value if isinstance(value, str) else f"{value:.10g}"
    is_one_word = re.fullmatch(r"[\w=:.+/\\-]+", text)
    return f"{flag(option)} {text}" if is_one_word else f'{flag(option)} "{text}"'


class Note(NamedTuple):
    parts: tuple[str | Mention, ...]

    @classmethod
    def of(cls, text: str) -> "Note":
        pieces = _MENTION.split(text)
        return cls(tuple(Mention(*json.loads(one)) if place % 2 else one for place, one in enumerate(pieces)))

    @property
    def text(self) -> str:
        """With its mentions still marked, for use within another note."""
        return "".join(map(str, self.parts))

    @property
    def mentions(self) -> list[Mention]:
        return [part for part in self.parts if isinstance(part, Mention)]

    @property
    def option(self) -> str | None:
        """The one that it is about, or else the one that would settle it."""
        return next((one.option for one in self.mentions), None)

    def worded(self, name_of: Callable[[Mention], str] = as_flag) -> str:
        return "".join(name_of(part) if isinstance(part, Mention) else part for part in self.parts)


Wording = Callable[[Note], str]


def in_flags(text: str) -> str:
    return Note.of(text).worded()


class InputError(ValueError):
    """Bad input. The message names the file or option, the cause and the remedy."""

    def __init__(self, text: str = "") -> None:
        self.note = Note.of(text)
        super().__init__(self.note.worded())

    def __reduce__(self) -> tuple[Any, ...]:
        """Its kinds take other arguments than they keep, and a cluster's workers must be able to send any of them."""
        return ValueError.__new__, (type(self), *self.args), vars(self)


class OptionError(InputError):
    """Keeps the option's name apart from the cause, for tables that report it as a column."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(f"{mention(option)}: {cause}")
        self.option = option
        self.cause = cause


class CoverageWarning(UserWarning):
    """The result stands, but the user must know something about it."""


def nearest(word: str, known: Iterable[str], least_likeness: float = 0.6) -> str | None:
    import difflib

    return next(iter(difflib.get_close_matches(word.lower(), list(known), 1, least_likeness)), None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The sentence that helps with a misspelt word."""
    names = list(known)
    close = nearest(word, names)
    return f"Did you mean '{close}'?" if close else f"Use one of: {', '.join(names)}."
