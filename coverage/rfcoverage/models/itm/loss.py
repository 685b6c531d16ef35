"""From a path's parameters to its basic loss, for one path or for a set of profiles."""

import math
from typing import NamedTuple

from rfcoverage.models.itm.cautions import NO_DIFFRACTION, cautions_of
from rfcoverage.models.itm.diffraction import diffraction_line
from rfcoverage.models.itm.irregularity import Room
from rfcoverage.models.itm.line_of_sight import line_of_sight_db
from rfcoverage.models.itm.parameters import Line, Path, Radio, on_line_db, smooth_horizons_m
from rfcoverage.models.itm.profile_analysis import Horizons, measured_path
from rfcoverage.models.itm.scatter import least_scatter_distance_m, scatter_line
from rfcoverage.models.itm.variability import BROADCAST, Deviates, Spreads, Variability, quantile_db, spreads_of
from rfcoverage.models.line_of_sight import free_space_loss_db
from rfcoverage.models.paths import (
    DIFFRACTION,
    LINE_OF_SIGHT,
    TROPOSCATTER,
    PathResults,
    Profiles,
    one_profile,
    store_result,
)
from rfcoverage.models.tn101.attenuation import FREE_SPACE_CONSTANT_DB
from rfcoverage.models.vector_math import larger
from rfcoverage.runtime.compiled import Array, entry_kernel, inline, kernel
from rfcoverage.runtime.single import like


class LossTerms(NamedTuple):
    free_space_db: float
    reference_db: float  # A_ref
    mode: float  # which of the three parts of the curve gave it
    spreads: Spreads
    median_location_db: float
    basic_loss_db: float
    cautions: int


class Reference(NamedTuple):
    attenuation_db: float
    mode: float


@inline
def is_near(path: Path) -> bool:
    return path.distance_m < smooth_horizons_m(path)


@inline
def may_scatter(path: Path, radio: Radio) -> bool:
    return path.distance_m > least_scatter_distance_m(path, radio)


@inline
def by_diffraction(path: Path, diffraction: Line) -> Reference:
    return Reference(on_line_db(diffraction, path.distance_m), DIFFRACTION)


@inline
def with_line_of_sight(so_far: Reference, path: Path, diffraction: Line, radio: Radio) -> Reference:
    if is_near(path):
        return Reference(line_of_sight_db(path, diffraction, radio), like(so_far.mode, LINE_OF_SIGHT))
    return so_far


@inline
def with_scatter(so_far: Reference, path: Path, diffraction: Line, radio: Radio) -> Reference:
    scatter, from_m = scatter_line(path, diffraction, radio)
    if path.distance_m > from_m and not math.isnan(diffraction.db_per_m):
        return Reference(on_line_db(scatter, path.distance_m), like(so_far.mode, TROPOSCATTER))
    return so_far


@inline
def terms_of(path: Path, diffraction: Line, reference: Reference, radio: Radio, variability: Variability) -> LossTerms:
    # Where diffraction breaks down NTIA's program gives no attenuation, and so must we to agree with it.
    is_broken = math.isnan(diffraction.db_per_m)
    reference_db = 0.0 if is_broken else larger(reference.attenuation_db, 0.0)
    free_db = free_space_loss_db(radio.frequency_mhz / 1000, (path.distance_m / 1000) ** 2, FREE_SPACE_CONSTANT_DB)
    spreads, asked = spreads_of(path, radio, variability), variability.deviates
    median = Deviates(asked.time, 0.0 if variability.mode == BROADCAST else asked.locations, asked.situations)
    return LossTerms(
        free_db,
        reference_db,
        reference.mode,
        spreads,
        free_db + quantile_db(reference_db, spreads, variability.mode, median),
        free_db + quantile_db(reference_db, spreads, variability.mode, asked),
        cautions_of(path, radio) | (NO_DIFFRACTION if is_broken else 0),
    )


@kernel
def _loss_terms(path: Path, radio: Radio, variability: Variability) -> LossTerms:
    diffraction = diffraction_line(path, radio)
    reference = with_line_of_sight(by_diffraction(path, diffraction), path, diffraction, radio)
    if may_scatter(path, radio):
        reference = with_scatter(reference, path, diffraction, radio)
    return terms_of(path, diffraction, reference, radio, variability)


@entry_kernel
def loss_terms(path: Path, radio: Radio, variability: Variability) -> LossTerms:
    return _loss_terms(path, radio, variability)


@entry_kernel
def analyse_heights(heights_m: Array, distance_m: float, radio: Radio, room: Room) -> tuple[Path, Horizons]:
    return measured_path(heights_m, distance_m, radio, room)


@inline
def mechanism_of(mode: float, is_clear: bool) -> float:
    """The model's line-of-sight mode reaches to the smooth earth's horizon, even behind a hill."""
    return DIFFRACTION if mode == LINE_OF_SIGHT and not is_clear else mode


@kernel
def _store_loss(
    heights_m: Array, distance_km: float, radio: Radio, variability: Variability, room: Room, out: PathResults, at: int
) -> None:
    path, seen = measured_path(heights_m, 1000 * distance_km, radio, room)
    terms, is_clear = _loss_terms(path, radio, variability), seen.tx_intervals == len(heights_m) - 1
    store_result(out, at, terms.median_location_db, 1000 * seen.tx_rad, is_clear, mechanism_of(terms.mode, is_clear))
    out.second_loss_db[at] = terms.basic_loss_db
    out.cautions[at] = terms.cautions


@entry_kernel
def profile_losses(profiles: Profiles, radio: Radio, variability: Variability, room: Room, out: PathResults) -> None:
    for path in range(len(profiles.first)):
        profile = one_profile(profiles, path)
        _store_loss(profile.ground_m, profile.distance_km[-1], radio, variability, room, out, path)
