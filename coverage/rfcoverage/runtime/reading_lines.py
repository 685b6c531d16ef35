"""A reading in a few lines: one for each topic, however many sites there are."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from rfcoverage.errors import Note, Wording
from rfcoverage.runtime.reading import Entry, Origin, Reading, Source, Topic

_MOST_VARIANTS = 4  # of one entry's words


def _range_of(entries: Sequence[Entry]) -> str:
    values = [next(iter(entry.values.values()), None) for entry in entries]
    numbers = [round(value, 3) for value in values if isinstance(value, int | float)] or [0.0]
    return " to ".join(f"{number:,.7g}" for number in sorted({min(numbers), max(numbers)}))


def _phrases(entries: Sequence[Entry], wording: Wording) -> list[str]:
    """For the entries of one name."""
    if len({entry.note for entry in entries}) == 1:
        return [wording(entries[0].note)]
    alike = defaultdict(list)
    for entry in entries:
        alike[entry.for_many].append(entry)
    phrases = [wording(Note.of(words.replace("{}", _range_of(its), 1))) for words, its in alike.items()]
    shown, more = phrases[:_MOST_VARIANTS], len(phrases) - _MOST_VARIANTS
    return [*shown, f"{more:,} more"] if more > 0 else shown


@cache
def _opening(source: Source) -> str:
    openings = {
        Origin.GIVEN: "Given",
        Origin.FILE: f"From {source.short_name}",
        Origin.PRESET: f"From the preset {source.name}",
        Origin.DEFAULT: "By default",
    }
    return openings[source.origin]


def _sentences(entries: Iterable[Entry], wording: Wording) -> str:
    """One for each source."""
    by_opening: dict[str, dict[str, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in sorted(entries, key=lambda one: list(Origin).index(one.source.origin)):
        by_opening[_opening(entry.source)][entry.name].append(entry)
    sentences = []
    for opening, by_name in by_opening.items():
        phrases = [phrase for its in by_name.values() for phrase in _phrases(its, wording)]
        sentences.append(f"{opening}: {'; '.join(dict.fromkeys(phrases))}.")
    return " ".join(sentences)


def reading_lines(reading: Reading, wording: Wording = Note.worded) -> dict[str, str]:
    """By topic."""
    lines = {}
    for topic in Topic:
        entries = [entry for entry in reading.entries.values() if entry.topic == topic]
        if entries and topic == Topic.EXTENT:  # these are findings, which have no source
            lines[topic.value] = " ".join(wording(entry.note) for entry in entries)
        elif entries:
            lines[topic.value] = _sentences(entries, wording)
    return lines
