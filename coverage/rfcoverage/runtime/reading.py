"""A job's reading: what it read and what it assumed, noted where each choice is made."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import PureWindowsPath
from typing import NamedTuple, TypedDict

from rfcoverage.errors import Note, Value, Wording
from rfcoverage.runtime.notes import warn


class Origin(StrEnum):
    GIVEN = "given"
    FILE = "file"
    PRESET = "preset"
    DEFAULT = "default"


class Source(NamedTuple):
    origin: Origin
    name: str = ""  # of the file or the preset
    heading: str = ""  # of a table's column, as the user spelt it
    states_unit: bool = True

    @property
    def short_name(self) -> str:
        return PureWindowsPath(self.name).name


GIVEN = Source(Origin.GIVEN)
BY_DEFAULT = Source(Origin.DEFAULT)


class Topic(StrEnum):
    COLUMNS = "Columns"
    MEASUREMENTS = "Measurements"
    TRANSMITTER = "Transmitter"
    RECEIVER = "Receiver"
    MODEL = "Model"
    TERRAIN = "Terrain"
    INTERFERENCE = "Interference"
    LINKS = "Links"
    EXTENT = "Extent"


class Entry(NamedTuple):
    topic: Topic
    name: str
    site: str  # empty if it holds for the whole run
    note: Note
    source: Source
    values: Mapping[str, Value]
    for_many: str  # its words for many sites at once, with {} for the range of its first value


class ReadingEntry(TypedDict):
    """An entry as `run.json` and the results give it."""

    topic: str
    name: str
    site: str | None
    text: str
    origin: str  # given, file, preset or default
    source: str | None  # the name of that file or preset
    values: dict[str, Value]


@dataclass
class Reading:
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)  # by site and name
    sources: dict[str, Source] = field(default_factory=dict)  # of the run's options
    remedies: dict[str, str] = field(default_factory=dict)  # by option: another way to supply it
    repeats_old_record: bool = False

    def as_records(self, wording: Wording) -> list[ReadingEntry]:
        return [
            ReadingEntry(
                topic=entry.topic.value,
                name=entry.name,
                site=entry.site or None,
                text=wording(entry.note),
                origin=entry.source.origin.value,
                source=entry.source.short_name or None,
                values=dict(entry.values),
            )
            for entry in self.entries.values()
        ]


_reading: ContextVar[Reading | None] = ContextVar("reading", default=None)


def current_reading() -> Reading:
    """Outside a job, what is noted is lost."""
    return _reading.get() or Reading()


@contextmanager
def recording_reading() -> Iterator[None]:
    """A job within another adds to the outer one's reading."""
    token = _reading.set(current_reading())
    try:
        yield
    finally:
        _reading.reset(token)


@contextmanager
def apart_from_the_reading() -> Iterator[None]:
    """For a trial, whose entries must not reach the job's reading."""
    token = _reading.set(replace(current_reading(), entries={}))
    try:
        yield
    finally:
        _reading.reset(token)


class Subject(NamedTuple):
    """What entries are about: one site or path of a list, or else the whole run."""

    name: str = ""
    sources: Mapping[str, Source] = {}  # its own, which win over the run's

    def source_of(self, option: str, value: object = None) -> Source:
        """A value that no source accounts for was given to an object in Python."""
        known = self.sources.get(option) or current_reading().sources.get(option)
        return known or (BY_DEFAULT if value in (None, ()) else GIVEN)

    def note(self, topic: Topic, name: str, text: str, source: Source, for_many: str = "", **values: Value) -> None:
        """It replaces an earlier entry of that name."""
        entry = Entry(topic, name, self.name, Note.of(text), source, values, for_many or text)
        current_reading().entries[self.name, name] = entry


THE_RUN = Subject()


def is_from_preset(option: str) -> bool:
    return THE_RUN.source_of(option).origin == Origin.PRESET


def other_remedy_for(option: str) -> str:
    """A sentence to follow the message that an option is missing, or nothing."""
    return current_reading().remedies.get(option, "")


def note_correction(change: str) -> None:
    """Call this where a result differs from that of release 0.1.0. Whoever repeats a run of that release is told."""
    if current_reading().repeats_old_record:
        warn(f"A correction since that run was recorded may move its values: {change}.")
