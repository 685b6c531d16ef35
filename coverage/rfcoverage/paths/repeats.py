"""The rows of a table mostly have the same entries in the reading, so those are worded only once."""

from collections.abc import Callable, Hashable

from rfcoverage.runtime.reading import Entry, Subject, apart_from_the_reading, current_reading


class RepeatedEntries:
    def __init__(self) -> None:
        self._entries: dict[Hashable, list[Entry]] = {}

    def note(self, subject: Subject, about: Hashable, note: Callable[[], None]) -> None:
        """`about` holds all that the entries of `note` depend on, but for the subject."""
        key = about, *subject.sources.items()
        if (entries := self._entries.get(key)) is None:
            with apart_from_the_reading():
                note()
                entries = self._entries[key] = list(current_reading().entries.values())
        noted = current_reading().entries
        for topic, name, _, *rest in entries:
            noted[subject.name, name] = Entry(topic, name, subject.name, *rest)  # type: ignore[arg-type]
