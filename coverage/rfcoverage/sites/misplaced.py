"""Rows of a table whose places are off the terrain, and the options that would mend a wrong sign or order."""

import math
from collections.abc import Sequence

from rfcoverage.errors import InputError, mention
from rfcoverage.formats.column_questions import column_option
from rfcoverage.formats.position_questions import unpackings
from rfcoverage.formats.positions import Position
from rfcoverage.formats.rows import Row, Table
from rfcoverage.terrain.checks import MisplacedSiteError, Mistake, check_site, explain_missing_site, mistake_in
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import AT_THE_SITE, TerrainSource

_MOST_PLACES_TRIED = 200


def remedy_for(mistake: Mistake, table: Table) -> list[str]:
    if mistake != Mistake.SWAPPED:
        option = "west_positive" if mistake == Mistake.WEST else "south_positive"
        return [] if getattr(table.hints, option, True) else [mention(option, True)]
    for first, second in (("lat", "lon"), ("northing", "easting")):
        if first in table.places and second in table.places:
            names = [table.name_for(table.places[column]) for column in (second, first)]
            return [column_option(first, names[0]), column_option(second, names[1])]
    for own, other in (("lat_lon", "lon_lat"), ("lon_lat", "lat_lon")):
        if own in table.places:
            return [column_option(other, table.name_for(table.places[own]))]
    return []


def fault_of_place(row: Row, error: MisplacedSiteError) -> None:
    remedy = remedy_for(error.mistake, row.table)
    advice = f"; if all rows are so, give {' '.join(remedy)}" if remedy else ""
    row.fault(None, f"{error.cause}{advice}", *remedy)


def _may_be_radians(position: Position, terrain: TerrainSource) -> bool:
    if abs(position[0]) > math.pi / 2 or abs(position[1]) > math.pi:
        return False
    as_given, in_degrees = Plane(*position), Plane(*map(math.degrees, position))
    return explain_missing_site(terrain, as_given) is not None and explain_missing_site(terrain, in_degrees) is None


def try_places(placed: Sequence[tuple[Row, Position]], terrain: TerrainSource) -> None:
    """For a table that is refused anyway, so that its one message has these faults too."""
    if terrain.dem.dataset:  # it has the whole earth, and would have to be downloaded
        return None
    if placed and _may_be_radians(placed[0][1], terrain):
        option = mention("packed_degrees", "radians")
        return placed[0][0].table.ask(
            f"The first place is on the terrain only if it is in radians. If so, give {option}.", option
        )
    tried = placed[:: 1 + len(placed) // _MOST_PLACES_TRIED]
    misplaced = []
    for row, position in tried:
        plane = Plane(*position)
        try:
            check_site(terrain, plane, terrain.scene(plane, AT_THE_SITE))
        except MisplacedSiteError as error:
            misplaced.append((row, error))
        except InputError as error:
            row.fault(None, error.note.text)
    for row, its_error in misplaced:
        if len(misplaced) > len(tried) / 2:
            fault_of_place(row, its_error)
        else:  # an option for all rows would move the sound ones
            row.fault(None, its_error.cause)
    return None


def ask_about_packed_signs(table: Table, terrain: TerrainSource) -> None:
    """While it is not known how the degrees are packed."""
    if not table.places.keys() >= {"lat", "lon"} or terrain.dem.dataset:
        return
    for position in unpackings(table).values():
        mistake = mistake_in(terrain, Plane(*position))
        if mistake and (remedy := remedy_for(mistake, table)):
            table.ask(
                f"The first place is on the terrain only {mistake.value}. If so, give {' '.join(remedy)}.", *remedy
            )
