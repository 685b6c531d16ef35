"""From path parameters to decibels (§ 4.2 to 4.6), for one path with every term, or for a batch in vector loops."""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH, aligned_ones, new_table, whole_vectors
from rfcoverage.models.blending import SWITCH_MRAD, Blend, Mechanisms, blend, dominant_mechanism
from rfcoverage.models.climate import BETA_RADIUS_KM, Zones, ducting_percent, inland_weight
from rfcoverage.models.diffraction import DeltaBullington, delta_bullington, spherical_loss_db
from rfcoverage.models.ducting import (
    DuctPath,
    Terminal,
    ducting_variability_db,
    fixed_ducting_loss_db,
    least_median_variability_db,
    long_wave_loss_db,
)
from rfcoverage.models.geometry import Ends, angular_distance_mrad
from rfcoverage.models.line_of_sight import focusing_db, free_space_loss_db
from rfcoverage.models.p1812.parameters import (
    GAS_TERMS,
    DiffractionGeometry,
    Link,
    PathGeometry,
    PathParameters,
    read_diffraction,
    read_geometry,
    read_zones,
)
from rfcoverage.models.paths import PathResults
from rfcoverage.models.troposcatter import troposcatter_loss_db, troposcatter_time_factor
from rfcoverage.models.vector_math import smaller
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, entry_kernel, inline, interleaved, kernel, unsigned
from rfcoverage.runtime.single import as_single, double


class LossTerms(NamedTuple):
    beta0_percent: float
    angle_mrad: float
    beta_diffraction: DeltaBullington
    median_diffraction: DeltaBullington
    mechanisms: Mechanisms
    blend: Blend
    mechanism: float


@inline
def _diffraction(
    path: DiffractionGeometry, distance_km: float, sea_fraction: float, radius_km: float, link: Link
) -> DeltaBullington:
    heights = Ends(path.tx_height_m, path.rx_height_m)
    spherical_db = spherical_loss_db(distance_km, heights, radius_km, link.wave, sea_fraction)
    return delta_bullington(path.nu, path.smooth_nu, spherical_db, distance_km)


@inline
def duct_path(path: PathGeometry, zones: Zones, radius_km: float) -> DuctPath:
    tx = Terminal(path.tx_amsl_m, path.tx_duct_height_m, path.tx_horizon_km, path.tx_horizon_mrad, zones.tx_coast_km)
    rx = Terminal(path.rx_amsl_m, path.rx_duct_height_m, path.rx_horizon_km, path.rx_horizon_mrad, zones.rx_coast_km)
    return DuctPath(path.distance_km, radius_km, tx, rx, path.roughness_m, zones.sea_fraction)


@inline
def ducting_terms(path: PathGeometry, zones: Zones, link: Link) -> tuple[float, float]:
    """β0 and L_ba (equation 46)."""
    tau = inland_weight(zones.longest_inland_km)
    beta0_percent = ducting_percent(zones.longest_land_km, tau, path.centre_lat_deg)
    duct, f = duct_path(path, zones, link.radius_km), link.wave.frequency_ghz
    variability_db = ducting_variability_db(duct, link.time_percent, beta0_percent, tau)
    return beta0_percent, fixed_ducting_loss_db(duct, f) + long_wave_loss_db(f) + variability_db


@inline
def path_angle_mrad(path: PathGeometry, link: Link) -> float:
    return angular_distance_mrad(path.distance_km, link.radius_km, path.tx_horizon_mrad, path.rx_horizon_mrad)


@inline
def _gas_db_per_km(sea_fraction: float, link: Link) -> float:
    total = 0.0
    for term in range(GAS_TERMS - 1, -1, -1):
        total = total * sea_fraction + link.departures.gas_series[term]
    return total


@inline
def _free_space_db(path: PathGeometry, gas_db_per_km: float, link: Link) -> float:
    rise_km = 0.0 if link.edition == 2 else (path.tx_amsl_m - path.rx_amsl_m) / 1000
    squared_km2 = path.distance_km**2 + rise_km**2
    vacuum_db = free_space_loss_db(link.wave.frequency_ghz, squared_km2, 92.44 if link.edition == 2 else 92.4)
    return vacuum_db + gas_db_per_km * math.sqrt(squared_km2)


@inline
def _scatter_db(path: PathGeometry, link: Link) -> float:
    constants, d = link.departures, path.distance_km
    median_db = troposcatter_loss_db(
        link.wave.frequency_ghz, d, path_angle_mrad(path, link), link.n0, constants.scatter_db
    )
    rarely_db = constants.scatter_time_db * troposcatter_time_factor(link.time_percent)
    return median_db - rarely_db + constants.scatter_gas_db_per_km * d


@inline
def _mechanisms(
    path: PathGeometry,
    sea_fraction: float,
    link: Link,
    beta0_percent: float,
    median_db: float,
    beta_db: float,
    ducting_db: float,
) -> Mechanisms:
    gas_db_per_km = _gas_db_per_km(sea_fraction, link)
    free_space_db = _free_space_db(path, gas_db_per_km, link)
    horizons_km = path.tx_horizon_km + path.rx_horizon_km
    return Mechanisms(
        free_space_db,
        free_space_db + focusing_db(horizons_km, link.time_percent),  # 10
        free_space_db + focusing_db(horizons_km, beta0_percent),  # 11
        median_db,
        beta_db,
        _scatter_db(path, link),
        ducting_db + gas_db_per_km * path.distance_km,
    )


@inline
def _blended(losses: Mechanisms, path: PathGeometry, sea_fraction: float, beta0_percent: float, link: Link) -> Blend:
    """P.452's F_j is equation 57, but halfway where the path just grazes."""
    angle_mrad = SWITCH_MRAD + path.obstruction_mrad if link.departures.is_p452 else path_angle_mrad(path, link)
    return blend(losses, path.distance_km, angle_mrad, sea_fraction, link.time_percent, beta0_percent)


@entry_kernel
def loss_terms(path: PathParameters, link: Link) -> LossTerms:
    """Every term of one path's loss."""
    geometry, d, sea_fraction = path.geometry, path.geometry.distance_km, path.zones.sea_fraction
    median = _diffraction(path.median, d, sea_fraction, link.radius_km, link)
    beta = _diffraction(path.beta, d, sea_fraction, BETA_RADIUS_KM, link)
    beta0_percent, ducting_db = ducting_terms(geometry, path.zones, link)
    losses = _mechanisms(geometry, sea_fraction, link, beta0_percent, median.total_db, beta.total_db, ducting_db)
    angle_mrad = path_angle_mrad(geometry, link)
    blended = _blended(losses, geometry, sea_fraction, beta0_percent, link)
    return LossTerms(beta0_percent, angle_mrad, beta, median, losses, blended, dominant_mechanism(losses, blended))


class LossTables(NamedTuple):
    """The parameters of a batch of paths, and room for what one loop hands to the next."""

    geometry: Array
    zones: Array
    median: Array
    beta: Array
    median_db: Array
    beta_db: Array
    ducting_db: Array
    beta0_percent: Array
    loss_db: Array
    second_loss_db: Array
    mechanism: Array


def new_loss_tables(dtype: type = np.float64) -> LossTables:
    """The equations run in the precision of these tables."""
    rows = (PathGeometry, Zones, DiffractionGeometry, DiffractionGeometry)
    return LossTables(*(new_table(row, dtype) for row in rows), *aligned_ones(7, BATCH, dtype))


@inline
def _zones_of_row(tables: LossTables, row: int, sea_weight: float) -> Zones:
    """A vector loop runs both sides of a branch. A weight that is a constant 0 lets the compiler drop the sea's."""
    zones = read_zones(tables.zones, row)
    return Zones(zones.sea_fraction if sea_weight else 0.0, *zones[1:])


@inline
def _diffraction_rows(
    tables: LossTables, paths: Array, count: int, radius_km: float, link: Link, sea_weight: float, out: Array
) -> None:
    for row in range(whole_vectors(count)):
        d, zones = read_geometry(tables.geometry, row).distance_km, _zones_of_row(tables, row, sea_weight)
        out[row] = _diffraction(read_diffraction(paths, row), d, zones.sea_fraction, radius_km, link).total_db


@kernel
def diffraction_loop(
    tables: LossTables, paths: Array, count: int, radius_km: float, link: Link, any_sea: bool, out: Array
) -> None:
    arrays_are_distinct()
    if any_sea:
        _diffraction_rows(tables, paths, count, radius_km, link, 1.0, out)
    else:
        _diffraction_rows(tables, paths, count, radius_km, link, 0.0, out)


@inline
def _ducting_rows(tables: LossTables, count: int, link: Link, sea_weight: float) -> None:
    for row in range(whole_vectors(count)):
        path, zones = read_geometry(tables.geometry, row), _zones_of_row(tables, row, sea_weight)
        tables.beta0_percent[row], tables.ducting_db[row] = ducting_terms(path, zones, link)


@kernel
def ducting_loop(tables: LossTables, count: int, link: Link, any_sea: bool) -> None:
    arrays_are_distinct()
    if any_sea:
        _ducting_rows(tables, count, link, 1.0)
    else:
        _ducting_rows(tables, count, link, 0.0)


@kernel
def ducting_may_matter(tables: LossTables, count: int, link: Link) -> bool:
    """At 50 % of time over land, ducting counts only where it beats diffraction (equation 61), which is rare.

    This fills in a lower bound on its loss, from the batch's least variability. If that never beats diffraction,
    the bound gives the same result as the loss itself, and the costly terrain roughness is not needed.
    """
    arrays_are_distinct()
    shortest_km = land_km = inland_km = lat_deg = 1e9
    for row in range(count):
        path, zones = read_geometry(tables.geometry, row), read_zones(tables.zones, row)
        shortest_km, lat_deg = smaller(shortest_km, path.distance_km), smaller(lat_deg, abs(path.centre_lat_deg))
        land_km, inland_km = smaller(land_km, zones.longest_land_km), smaller(inland_km, zones.longest_inland_km)
    beta0_percent = ducting_percent(double(land_km), inland_weight(double(inland_km)), double(lat_deg))
    f = link.wave.frequency_ghz
    least_db = least_median_variability_db(double(shortest_km), beta0_percent) + long_wave_loss_db(f)
    gas_db_per_km = _gas_db_per_km(0.0, link)
    for row in range(whole_vectors(count)):
        path = read_geometry(tables.geometry, row)
        bound_db = least_db + fixed_ducting_loss_db(duct_path(path, _zones_of_row(tables, row, 0.0), link.radius_km), f)
        tables.beta0_percent[row], tables.ducting_db[row] = beta0_percent, bound_db
        diffraction_db = _free_space_db(path, gas_db_per_km, link) + tables.median_db[row]
        tables.loss_db[row] = diffraction_db - gas_db_per_km * path.distance_km  # the bound has no gases yet
    may_matter = False
    for row in range(count):
        may_matter |= tables.ducting_db[row] <= tables.loss_db[row]
    return may_matter


@kernel
def blending_loop(tables: LossTables, count: int, link: Link) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        path, sea_fraction = read_geometry(tables.geometry, row), read_zones(tables.zones, row).sea_fraction
        beta0_percent = tables.beta0_percent[row]
        losses = _mechanisms(
            path, sea_fraction, link, beta0_percent, tables.median_db[row], tables.beta_db[row], tables.ducting_db[row]
        )
        blended = _blended(losses, path, sea_fraction, beta0_percent, link)
        tables.loss_db[row] = blended.combined_db
        tables.second_loss_db[row] = losses.troposcatter_db if link.departures.is_p452 else losses.line_of_sight_db
        tables.mechanism[row] = dominant_mechanism(losses, blended)


@inline
def _any_sea(tables: LossTables, count: int) -> bool:
    any_sea = False
    for row in range(count):
        any_sea |= read_zones(tables.zones, row).sea_fraction > 0
    return any_sea


@entry_kernel
@interleaved
def begin_losses(given: LossTables, count: int, link: Link) -> bool:
    """Diffraction, for the first `count` rows of the tables. Returns whether ducting, and so roughness, is needed."""
    tables = as_single(given)
    any_sea = _any_sea(tables, count)
    diffraction_loop(tables, tables.median, count, link.radius_km, link, any_sea, tables.median_db)
    if link.time_percent < 50:
        diffraction_loop(tables, tables.beta, count, BETA_RADIUS_KM, link, any_sea, tables.beta_db)
        return True
    for row in range(count):
        tables.beta_db[row] = tables.median_db[row]
    return any_sea or ducting_may_matter(tables, count, link)


@entry_kernel
@interleaved
def finish_losses(given: LossTables, count: int, link: Link, ducting: bool, out: PathResults, first: int) -> None:
    """Turn the rows into results, starting at result `first`."""
    tables, results = as_single(given), as_single(out)
    if ducting:
        ducting_loop(tables, count, link, _any_sea(tables, count))
    blending_loop(tables, count, link)
    for row in range(count):
        path = unsigned(first + row)
        results.loss_db[path] = tables.loss_db[row]
        results.second_loss_db[path] = tables.second_loss_db[row]
        results.mechanism[path] = tables.mechanism[row]
    for row in range(count):
        path = unsigned(first + row)
        results.elevation_mrad[path] = read_geometry(tables.geometry, row).tx_horizon_mrad
        results.line_of_sight[path] = read_diffraction(tables.median, row).nu < 0
