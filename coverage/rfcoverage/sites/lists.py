"""Read a list of sites. No terrain is needed for that, and no file that the list names is opened."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.antennas.choice import file_and_choice
from rfcoverage.formats.column_entries import note_columns, warn_of_unread_columns
from rfcoverage.formats.option_tables import cell_sources, read_option_table, row_options
from rfcoverage.formats.position_questions import POSITION, settle_positions
from rfcoverage.formats.positions import Position, row_position, stray_near_zero
from rfcoverage.formats.refusals import SKIP_BAD_ROWS
from rfcoverage.formats.rows import Row, Table
from rfcoverage.formats.spellings import OTHER_NAME_COLUMNS, SECTOR_COLUMNS
from rfcoverage.options.groups import Values, built, options_of, overridden, stated
from rfcoverage.options.option import Option
from rfcoverage.radio.power import POWERS
from rfcoverage.runtime.notes import warn, without_warnings
from rfcoverage.runtime.reading import THE_RUN, Source
from rfcoverage.settings.groups import BEFORE_THE_ANTENNA, Antenna, Power, TerrainSettings
from rfcoverage.settings.layouts import fitting_layout, note_unused_layout, refusal_of, with_layout
from rfcoverage.settings.network import CandidateRow, SiteList, SiteRow
from rfcoverage.sites.misplaced import ask_about_packed_signs, try_places
from rfcoverage.sites.names import name_column, sector_label, sector_names, site_name, site_names
from rfcoverage.sites.questions import NEEDED, STAND_INS, ask_about_radios, ask_what_a_run_needs
from rfcoverage.sites.row_powers import defaults_for, with_one_power
from rfcoverage.sites.stations import OWN_OPTIONS, Station, StationList
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource

MOST_SITES = 20_000
_ROWS_TRIED_OF_TOO_MANY = 200
_ROW_OPTIONS = options_of(SiteRow)
_NAMES = [Option(name, "text", "") for name in ("name", *OTHER_NAME_COLUMNS, *SECTOR_COLUMNS)]


class Purpose(NamedTuple):
    """What a list is read for. A run says so, and one refusal can then name all that the run would stumble on."""

    is_for_a_run: bool = False
    terrain: TerrainSettings | None = None  # opened only if the list is refused anyway
    needs_radius: bool = False
    has_terms: bool = False  # the columns of candidates are read too
    tries_places: bool = False  # on that terrain, even if nothing else is wrong
    shares_hints: bool = False
    most: int = MOST_SITES


def for_a_run(terrain: TerrainSettings, needs_radius: bool = False) -> Purpose:
    return Purpose(is_for_a_run=True, terrain=terrain, needs_radius=needs_radius)


def _check_cells(row: Row, cells: Values, defaults: Collection[str], purpose: Purpose) -> None:
    table = row.table
    for group in (one for one in NEEDED if table.in_doubt.isdisjoint(one)):
        if not any(row.text(name) or name in defaults for name in group):
            column = next((name for name in group if name in table.headings), group[0])
            row.fault(column, f"a value is missing; fill it in, or give {mention(group[0])}", STAND_INS[group[0]])
    if purpose.is_for_a_run and "antenna" in cells and not file_and_choice(cells["antenna"])[0].is_file():
        row.fault("antenna", f"there is no file {cells['antenna']}; name a pattern's file, or write omni")


def _with_defaults(row: Row, cells: Values, defaults: Values) -> SiteRow:
    """A row's own power or antenna replaces the default one, in whatever form either is given."""
    if cells.keys().isdisjoint(POWERS) and "tx_power_w" not in defaults:  # a radiated power holds gain and loss already
        cells = {name: value for name, value in cells.items() if name not in BEFORE_THE_ANTENNA}
    given = built(SiteRow, overridden(defaults, cells, _ROW_OPTIONS))
    if row.cells.get("antenna", "").lower() in ("omni", "none"):
        given = replace(given, antenna=built(Antenna, cells))
    if "height_amsl_m" in cells and "tx_height_m" not in cells:
        given = replace(given, tx_height_m=None)
    return given


def _sources(row: Row, cells: Values, defaults: Values) -> dict[str, Source]:
    from_cells = cell_sources(row, cells)
    return {name: THE_RUN.source_of(name, value) for name, value in defaults.items()} | from_cells


def _radio_of(station: Station) -> tuple[object, ...]:
    given = station.values
    heights_m = given.tx_height_m, given.tx_height_above, given.height_amsl_m
    return station.place, heights_m, given.frequency_mhz, given.polarization, given.power, given.antenna


def _check_is_sector(row: Row, here: Station, earlier: Sequence[tuple[Row, Station]], keeps_repeats: bool) -> None:
    """Against the earlier rows of the same site."""
    for other_row, there in earlier:
        if _radio_of(here) != _radio_of(there) or (keeps_repeats and row.by_place != other_row.by_place):
            continue
        cause = f"row {other_row.line} has the same name, channel and antenna"
        places = (place for place in row.table.unused_places if row.cell(place) != other_row.cell(place))
        if (place := next(places, None)) is None:
            return row.fault(name_column(row), f"{cause}; keep one of them", SKIP_BAD_ROWS)
        difference = f"as they are read, though '{row.table.header[place]}' differs"
        return row.fault(
            name_column(row),
            f"{cause} {difference}; to keep both, give {mention('rename_repeats', True)}",
            SKIP_BAD_ROWS,
        )
    return None


def _station(
    row: Row, names: tuple[str, str], place: Plane | None, defaults: Values, purpose: Purpose
) -> Station | None:
    """None if the row is at fault. `names` are its own and its site's."""
    cells = row_options(row, _ROW_OPTIONS)
    defaults = defaults_for(cells, defaults)
    values = _with_defaults(row, with_one_power(row, cells), defaults)
    terms = row_options(row, options_of(CandidateRow)) if purpose.has_terms else {}
    _check_cells(row, cells, defaults, purpose)
    if place is None:
        return None
    return Station(
        name=names[0],
        site=names[1],
        place=place,
        values=values,
        stated_power=built(Power, overridden(defaults, cells, _ROW_OPTIONS)),
        sources=_sources(row, cells | terms, defaults),
        sector=sector_label(row),
        other_names={one.name: row.cells.get(one.name, "") for one in _NAMES},
        columns=[(heading, row.cell(at)) for at, heading in enumerate(row.table.header) if heading],
        terms=built(CandidateRow, terms),
    )


def _positions(table: Table) -> list[Position | None]:
    """A sector may leave out its site's place."""
    if POSITION in table.in_doubt:
        return [None] * len(table.rows)
    positions, placed_sites = [], set()
    for row in table.rows:
        positions.append(row_position(row, required=site_name(row) not in placed_sites))
        if positions[-1]:
            placed_sites.add(site_name(row))
    for at in stray_near_zero(positions):
        table.rows[at].fault(None, "it lies near 0, 0, far from the others, as a place that is not known does")
        positions[at] = None
    return positions


def _list_of(table: Table, settings: SiteList, purpose: Purpose) -> tuple[StationList, list[tuple[Row, Position]]]:
    """With the rows that state a place."""
    defaults, positions = stated(settings.defaults), _positions(table)
    renames_repeats = settings.rename_repeats or settings.skip_bad_rows  # such rows are good, and must not be lost
    sites = site_names(table.rows, positions, renames_repeats)
    renamed = sum(site != site_name(row) for row, site in zip(table.rows, sites, strict=True))
    if renamed and renames_repeats and not settings.rename_repeats:
        warn(f"{table.path}: {renamed:,} rows have an earlier row's name at another place, and were numbered.")
    stations, rows = [], {}
    by_site: dict[str, list[tuple[Row, Station]]] = {}
    site_places: dict[str, Position] = {}
    for row, position, name, site in zip(table.rows, positions, sector_names(table.rows, sites), sites, strict=True):
        if position:
            site_places.setdefault(site, position)
        place = position or site_places.get(site)
        if station := _station(row, (name, site), Plane(*place) if place else None, defaults, purpose):
            _check_is_sector(row, station, by_site.setdefault(site, []), settings.rename_repeats)
            if row.sound:
                by_site[site].append((row, station))
                stations.append(station)
                rows[name] = row
    placed = [(row, position) for row, position in zip(table.rows, positions, strict=True) if position]
    return StationList(table.path, stations, table, rows), placed


def _ask_if_too_long(table: Table, most: int) -> None:
    if len(table.rows) > most:
        where = mention("where", "HEADING=VALUE")
        table.ask(
            f"It has {len(table.rows):,} sites, and the limit is {most:,}. Split it, or keep some with {where}.", where
        )
        del table.rows[_ROWS_TRIED_OF_TOO_MANY:]


def _is_refused_at_once(table: Table, settings: SiteList) -> bool:
    """Bad rows alone can wait for those that only the terrain or the model will show."""
    return bool(table.questions or (table.is_refused and fitting_layout(table, settings, "sites")))


def list_stations(given: SiteList, purpose: Purpose) -> StationList:
    """Whatever is missing, doubtful or bad waits in its table."""
    settings, hints = with_layout(given, "sites", purpose.shares_hints)
    table = read_option_table(settings.sites, (*_NAMES, *OWN_OPTIONS), hints, has_grid=True)
    defaults = stated(settings.defaults)
    _ask_if_too_long(table, purpose.most)
    has_positions = settle_positions(table)
    ask_about_radios(table, defaults)
    listed, placed = _list_of(table, settings, purpose)
    if purpose.is_for_a_run:
        ask_what_a_run_needs(table, defaults, purpose.needs_radius)
    if purpose.terrain and (purpose.tries_places or _is_refused_at_once(table, given)):
        with suppress(InputError), without_warnings():  # a fault of the terrain has its own message, later
            terrain = TerrainSource(purpose.terrain)
            if has_positions:
                try_places(placed, terrain)
            else:
                ask_about_packed_signs(table, terrain)
    return listed


def table_of(settings: SiteList, purpose: Purpose) -> Table:
    table = list_stations(settings, purpose).table
    assert table
    return table


def filled_columns(table: Table, settings: SiteList) -> list[str]:
    """The options that give every row its value, since no column does."""
    unread = stated(settings.defaults).keys() - table.headings.keys() - {"radius_km"}
    for group in NEEDED:
        if not table.headings.keys().isdisjoint(group):
            unread -= set(group)
    return [option.name for option in _ROW_OPTIONS if option.name in unread]


def read_stations(settings: SiteList, purpose: Purpose | None = None) -> StationList:
    """The sound rows. The list is to be told of any further faults, and then to `raise_faults`."""
    purpose = purpose or Purpose()
    listed = list_stations(settings, purpose)
    table = listed.table
    assert table
    if _is_refused_at_once(table, settings):
        raise refusal_of(table, settings, "sites", partial(table_of, purpose=purpose))
    if not table.is_refused:
        warn_of_unread_columns(table, filled_columns(table, settings))
    note_columns(table)
    note_unused_layout(table, settings, "sites")
    return listed
