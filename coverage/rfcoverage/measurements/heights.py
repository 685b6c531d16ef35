"""The receiver's height at each reading, where a log gives it: above the ground, or as the altitudes of a flight."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.log_spellings import (
    ALTITUDE_WORDS,
    FIXED_END_WORDS,
    GROUND_HEIGHT_COLUMNS,
    NOT_ALTITUDE_WORDS,
    SEA_WORDS,
)
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.columns import (
    NO_COLUMN,
    note_of_log,
    numbers_in,
    own_key,
    row_numbers,
    words_of,
)
from rfcoverage.measurements.logs import Log
from rfcoverage.models.registry import model_class
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.groups import USUAL_RX_HEIGHT_M
from rfcoverage.settings.measurements import CompareSettings, LogSettings
from rfcoverage.sites.heights import BASE_WORDS
from rfcoverage.terrain.plane import Plane, bounds_from_site
from rfcoverage.terrain.sampling import sample_points
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.text.headings import key, stated_units
from rfcoverage.text.units import AmbiguousUnitError, Unit, convert, find_unit, read_unit

_METRE, _FOOT = (read_unit(symbol, ["length"]) for symbol in ("m", "ft"))
_FLIGHT_M = 150.0  # a GPS that counts from the ellipsoid is up to 107 m out, before its noise
_MAY_BE_FLIGHT_M = 70.0
_UNDERGROUND_M = -30.0
_MOST_UNDERGROUND = 0.05  # of the readings of a flight
_STUCK_M = 3.0  # altitudes that vary by less were typed in, or are those of the fixed end
_FURTHEST_KM = 1000.0  # no terrain is read for a stray fix


class _Heights(NamedTuple):
    place: int
    heading: str
    base: str
    given_m: Array  # NaN where a reading has none
    states_unit: bool


def _stated_unit(heading: str) -> Unit | None:
    for _, rest in stated_units(heading):
        with suppress(AmbiguousUnitError):
            if (unit := find_unit(rest)) and unit.kind == _METRE.kind:
                return unit
    return _FOOT if {"ft", "feet"} & set(words_of(heading)) else None


def _base_named_by(heading: str) -> str | None:
    words = set(words_of(heading))
    if words & set(SEA_WORDS):
        return "sea"
    if "agl" in words or "aboveground" in key(heading) or own_key(heading).startswith(GROUND_HEIGHT_COLUMNS):
        return "ground"
    return "sea" if words & set(ALTITUDE_WORDS) else None


def _is_of_the_receiver(table: Table, heading: str) -> bool:
    """Nested, it stands beside the latitude that was used."""
    if set(words_of(heading)) & {*FIXED_END_WORDS, *NOT_ALTITUDE_WORDS}:
        return False
    parent = heading.rpartition(".")[0]
    return not parent or table.headings.get("lat", "").startswith(f"{parent}.")


def _heights(table: Table, log: Log, place: int, base: str, settings: LogSettings) -> _Heights:
    heading = table.header[place]
    stated, given = _stated_unit(heading), find_unit(settings.height_unit or "")
    if stated and given and stated != given:
        raise OptionError("height_unit", f"'{heading}' says that it is in {stated.symbol}. Leave it out.")
    given_m = numbers_in(log.rows, place, _METRE, stated or given)
    return _Heights(place, heading, base, given_m, bool(stated or given))


class _Ground:
    """Under the readings. It is read only if some column needs it."""

    def __init__(self, log: Log, seen_from: Sequence[tuple[Plane, Array]], terrain: TerrainSource | None) -> None:
        self._log, self._seen_from, self.terrain = log, seen_from, terrain

    @cached_property
    def height_m(self) -> Array:
        ground_m = np.full(len(self._log.rows), np.nan)
        if self.terrain is None:
            return ground_m
        for plane, readings in self._seen_from:
            east_km, north_km = plane.from_lonlat(self._log.lon[readings], self._log.lat[readings])
            if (is_near := np.hypot(east_km, north_km) < _FURTHEST_KM).any():
                east_km, north_km = east_km[is_near], north_km[is_near]
                scene = self.terrain.scene(plane, bounds_from_site(east_km, north_km).widened(0.5))
                ground_m[readings[is_near]] = sample_points(scene, east_km, north_km).ground_m
        return ground_m


class _Flight(NamedTuple):
    """What altitudes show."""

    height_m: float = 0.0  # the median over the ground
    is_clear: bool = False


def _flight(heights: _Heights, ground: _Ground) -> _Flight:
    """It is not clear if the altitudes are stuck, or could be those of a drive in feet."""
    if not (is_known := ~np.isnan(heights.given_m - ground.height_m)).any():
        return _Flight()
    given_m, ground_m = heights.given_m[is_known], ground.height_m[is_known]
    if np.mean(given_m - ground_m < _UNDERGROUND_M) > _MOST_UNDERGROUND:
        return _Flight()
    height_m = float(np.median(given_m - ground_m))
    is_stuck = np.ptp(np.percentile(given_m, [5, 95])) < _STUCK_M
    miss_if_feet_m = np.median(np.abs(given_m * convert(1.0, _FOOT, _METRE) - ground_m))
    may_be_feet = not heights.states_unit and miss_if_feet_m < _FLIGHT_M
    return _Flight(height_m, height_m > _FLIGHT_M and not is_stuck and not may_be_feet)


def _unknown_base(heading: str) -> OptionError:
    return OptionError("rx_height_above", f"nothing shows what '{heading}' is measured from. Give ground or sea.")


def _several_heights(table: Table, rivals: Sequence[_Heights]) -> InputError:
    columns = "; ".join(table.shown(one.place) for one in rivals)
    return InputError(
        f"{table.path}: several columns may be the receiver's height: {columns}. Say which with "
        f"{mention('height_column')}, or give {mention('height_column', NO_COLUMN)}."
    )


def _named(table: Table, log: Log, settings: LogSettings) -> _Heights:
    place = table.place_of(settings.height_column or "", "height_column")
    if not (base := settings.rx_height_above or _base_named_by(table.header[place])):
        raise _unknown_base(table.header[place])
    return _heights(table, log, place, base, settings)


def _pass_over(table: Table, heights: _Heights, flying_m: float) -> None:
    text = f"'{heights.heading}' not used for heights, as it shows no clear flight"
    note_of_log(table, "height_column", text, heights.heading, is_used=False)
    if flying_m > _MAY_BE_FLIGHT_M:
        warn(
            f"{table.path}: '{heights.heading}' is typically {flying_m:.0f} m over the terrain, but may be in error "
            f"or in feet, and was not used. If the log was made in the air, give "
            f"{mention('height_column', heights.heading)}."
        )


def _found(table: Table, log: Log, ground: _Ground, settings: LogSettings) -> _Heights | None:
    """Heights above the ground beat altitudes, which count only if they clearly show a flight."""
    bases = {at: _base_named_by(one) for at, one in enumerate(table.header) if _is_of_the_receiver(table, one)}
    columns = [_heights(table, log, place, base, settings) for place, base in bases.items() if base]
    columns = [one for one in columns if (one.given_m > 0).any()]
    usable = [one for one in columns if one.base == "ground"]
    usable = [one._replace(base=settings.rx_height_above or one.base) for one in usable]
    for altitudes in () if usable else columns:
        if ground.terrain is None:
            text = f"'{altitudes.heading}' gives heights if it shows a flight, which needs {mention('dem')} to judge"
            note_of_log(table, "height_column", text, altitudes.heading, is_used=False)
        elif (flight := _flight(altitudes, ground)).is_clear:
            usable.append(altitudes)
        else:
            _pass_over(table, altitudes, flight.height_m)
    if len(usable) > 1 and not settings.rx_height_m:
        raise _several_heights(table, usable)
    return usable[0] if usable else None


def _in_steps_m(height_m: Array) -> Array:
    """Readings at one height share a model. A step is at most 3 % of the height."""
    return np.select(
        [height_m < 30, height_m < 1000], [height_m.round(1), height_m.round()], 5 * (height_m / 5).round()
    )


def _usable_m(table: Table, log: Log, heights: _Heights, ground: _Ground, settings: CompareSettings) -> Array:
    """Above the ground or the surface. NaN for a reading that must be left out."""
    ranges = [model_class(name).ranges["rx_height_m"] for name in settings.model]
    least_m, most_m = max(1.0, *(one.least for one in ranges)), min(one.most for one in ranges)
    height_m = heights.given_m
    if heights.base == "sea":
        # A reading that is off the terrain goes on, for the prediction to tell of it.
        height_m = np.where(np.isnan(ground.height_m), USUAL_RX_HEIGHT_M, height_m - ground.height_m)
    is_usable = (height_m >= _UNDERGROUND_M) & (height_m <= most_m)
    cause = f"no height under '{heights.heading}' that is over the ground and within the model's {most_m:,g} m"
    if not is_usable.any():
        raise InputError(
            f"{table.path}: its readings have {cause}. Check {mention('rx_height_above')} and "
            f"{mention('height_unit')}, or give {mention('height_column', NO_COLUMN)}."
        )
    if rows := [log.rows[at] for at in np.flatnonzero(~is_usable)]:
        warn(f"{table.path}: {len(rows):,} of the readings have {cause}, and were left out: {row_numbers(rows)}.")
    return np.where(is_usable, _in_steps_m(np.maximum(height_m, least_m)), np.nan)


def _tell_of_use(table: Table, heights: _Heights, height_m: Array, is_named: bool) -> None:
    lowest_m, highest_m = float(np.nanmin(height_m)), float(np.nanmax(height_m))
    span = " to ".join(f"{one:,g}" for one in sorted({lowest_m, highest_m}))
    how = "less the terrain" if heights.base == "sea" else f"above {BASE_WORDS[heights.base]}"
    text = f"antenna at {span} m, from '{heights.heading}' {how}"
    table.other_uses[heights.place] = f"the receiver's height above {BASE_WORDS[heights.base]}"
    values = {"lowest_m": lowest_m, "highest_m": highest_m}
    note_of_log(table, "height_column", text, heights.heading, is_used=True, base=heights.base, **values)
    if heights.base == "sea" and not is_named:
        warn(
            f"{table.path}: '{heights.heading}' shows a flight, {span} m over the terrain, and those heights were "
            f"used. If the log was made on the ground, give {mention('height_column', NO_COLUMN)}."
        )
    if not heights.states_unit:
        warn(f"{table.path}: '{heights.heading}' was taken as metres. If not, give {mention('height_unit', 'ft')}.")


def _tell_of_override(table: Table, heights: _Heights, given_m: float) -> None:
    if not (heights.given_m == given_m).all():
        option = mention("rx_height_m", given_m)
        warn(f"{table.path}: {option} was used, and not the heights under '{heights.heading}'. Leave it out for those.")
        note_of_log(
            table, "height_column", f"'{heights.heading}' set aside for {option}", heights.heading, is_used=False
        )


def with_heights(
    table: Table,
    log: Log,
    seen_from: Sequence[tuple[Plane, Array]],
    terrain: TerrainSource | None,
    settings: CompareSettings,
) -> Log:
    """One height that the user gives wins over the log's. `seen_from` has each site's plane, with its readings."""
    given, ground = settings.log, _Ground(log, seen_from, terrain)
    if (given.height_column or "").lower() == NO_COLUMN:
        note_of_log(table, "height_column", f"no heights, as {mention('height_column', NO_COLUMN)} asks", is_used=False)
        return log
    if given.height_column:
        heights: _Heights | None = _named(table, log, given)
    else:
        heights = None if log.is_of_sender else _found(table, log, ground, given)
    if heights is None:
        return log
    if given.rx_height_m:
        _tell_of_override(table, heights, given.rx_height_m)
        return log
    height_m = _usable_m(table, log, heights, ground, settings)
    _tell_of_use(table, heights, height_m, is_named=bool(given.height_column))
    return log._replace(height_m=height_m, height_above="surface" if heights.base == "surface" else "ground")
