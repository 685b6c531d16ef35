"""Notes and errors as a Python caller reads them: `--dem-units ft` is `dem_units="ft"` there."""

import re
from collections.abc import Callable, Mapping

from rfcoverage.errors import Mention, Note
from rfcoverage.runtime.user_cache import INPUTS, cache_folder

_SAVED_INPUT = r"(\w+)-[0-9a-f]{32}\.(?:tif|csv|fgb)"  # the name of the copy of something that was given in memory


def _runs(note: Note) -> list[str | list[Mention]]:
    """Its words, with options that stand side by side gathered: they are to be given together."""
    runs: list[str | list[Mention]] = []
    for part in note.parts:
        if isinstance(part, str):
            runs.append(part)
        elif runs[-1:] == [" "] and len(runs) > 1 and isinstance(run := runs[-2], list) and part.value is not None:
            runs.pop()
            run.append(part)
        else:
            runs.append([part])
    return runs


def _call_of(mentions: list[Mention], as_keyword: Callable[[Mention], str]) -> str:
    """An option that comes twice takes a list."""
    arguments = []
    for option in dict.fromkeys(one.option for one in mentions):
        first, *others = (as_keyword(one) for one in mentions if one.option == option)
        values = ", ".join(one.partition("=")[2] for one in (first, *others))
        arguments.append(f"{first.partition('=')[0]}=[{values}]" if others else first)
    return ", ".join(arguments)


def in_python_words(note: Note, keywords: Mapping[str, str] = {}) -> str:
    """`keywords` has those that differ from their options' names."""

    def as_keyword(mentioned: Mention) -> str:
        keyword, value = keywords.get(mentioned.option, mentioned.option), mentioned.value
        if value is None:
            return keyword
        if isinstance(value, str):
            return f'{keyword}="{value}"'
        return f"{keyword}={value}" if isinstance(value, bool) else f"{keyword}={value:.10g}"

    words = "".join(_call_of(part, as_keyword) if isinstance(part, list) else part for part in _runs(note))
    if not re.search(_SAVED_INPUT, words):
        return words
    folder = re.escape(str(cache_folder(INPUTS)))
    return re.sub(rf"(?:{folder}.)?{_SAVED_INPUT}", r"\1 (in memory)", words)
