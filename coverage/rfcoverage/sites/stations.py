"""A station is one transmitter of a list: a whole site, or one of its sectors."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from rfcoverage.errors import InputError, OptionError
from rfcoverage.formats.option_tables import reported_in_row
from rfcoverage.formats.rows import Row, Table
from rfcoverage.options.groups import Values, built, options_of
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import THE_RUN, Source
from rfcoverage.settings.groups import Position, Power
from rfcoverage.settings.network import CandidateRow, SiteRow
from rfcoverage.sites.misplaced import fault_of_place
from rfcoverage.terrain.checks import MisplacedSiteError
from rfcoverage.terrain.plane import Plane

OWN_OPTIONS = (*options_of(Position), *options_of(SiteRow), *options_of(CandidateRow))
_OWN_NAMES = {"name", *(option.name for option in OWN_OPTIONS)}


@dataclass(frozen=True)
class Station:
    name: str  # no other station of its list has it
    site: str  # the name that the sectors of one site share
    place: Plane
    values: SiteRow  # those that count, with one power only
    stated_power: Power  # all that was said of its power, gain and feeder, even beside a radiated power
    sources: Mapping[str, Source]  # by option; one that is absent has its default
    sector: str = ""
    other_names: Mapping[str, str] = field(default_factory=dict)  # by column, such as its call sign
    columns: Sequence[tuple[str, str]] = ()  # each heading and cell of its row, as the user typed them
    terms: CandidateRow = field(default_factory=CandidateRow)

    @property
    def is_wanted(self) -> bool:
        return self.values.role == "wanted"


def station_from(name: str, values: Values, known: Mapping[str, Source] | None = None) -> Station:
    """One that no file holds, from checked values with `lat` and `lon` among them. Some sources may be `known`."""
    sources = {option: THE_RUN.source_of(option, value) for option, value in values.items()} | dict(known or {})
    return Station(
        name, name, Plane(values["lat"], values["lon"]), built(SiteRow, values), built(Power, values), sources
    )


class StationError(InputError):
    """Bad input in one of some stations that no file holds. They are numbered from 0."""

    def __init__(self, number: int, cause: InputError) -> None:
        super().__init__(cause.note.text)
        self.number = number


@contextmanager
def in_station(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise StationError(number, error) from None


@dataclass(frozen=True)
class StationList:
    """With a table, faults wait in it so that one message can name every bad row. Without one, the first is raised."""

    label: str  # for messages
    stations: list[Station]
    table: Table | None = None
    rows: Mapping[str, Row] = field(default_factory=dict)  # by the station's name

    @property
    def wanted(self) -> list[Station]:
        return [station for station in self.stations if station.is_wanted]

    def has_column(self, option: str) -> bool:
        return self.table is not None and option in self.table.headings

    @contextmanager
    def faults_in(self, station: Station) -> Iterator[None]:
        """Bad input within this block is laid at the station, unless it is wrong for all of them."""
        if row := self.rows.get(station.name):
            with reported_in_row(row, _OWN_NAMES):
                try:
                    yield
                except MisplacedSiteError as error:
                    fault_of_place(row, error)
            return
        try:
            yield
        except InputError as error:
            if isinstance(error, OptionError) and error.option not in _OWN_NAMES:
                raise
            raise StationError([one.name for one in self.stations].index(station.name), error) from None

    def raise_faults(self) -> None:
        """If the user allows it, the stations that are at fault are dropped instead."""
        if self.table:
            self.table.raise_faults()
            self.stations[:] = [station for station in self.stations if self.rows[station.name].sound]

    def warn_of_interferers(self) -> None:
        """For work that ignores interference."""
        if count := len(self.stations) - len(self.wanted):
            warn(f"{self.label}: {count:,} of its sites are interferers, and were left out.")
