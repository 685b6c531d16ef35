"""The Irregular Terrain Model as a model: its options, its two modes, and a path's intermediate values."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.models.base import Locations, Model, Range, given_delta_h_m, named
from rfcoverage.models.geometry import Ends
from rfcoverage.models.itm.cautions import CAUTIONS
from rfcoverage.models.itm.irregularity import new_room
from rfcoverage.models.itm.loss import analyse_heights, loss_terms, mechanism_of, profile_losses
from rfcoverage.models.itm.options import CLIMATES, GROUNDS, ItmOptions
from rfcoverage.models.itm.parameters import Path, Radio, Terminal, sited_height_m, typical_path
from rfcoverage.models.itm.variability import BROADCAST, SINGLE_MESSAGE, variability_for
from rfcoverage.models.normal import location_deviations
from rfcoverage.models.paths import FROM_THE_ZONES, MECHANISM_NAMES, Coasts, PathResults, Profile, Profiles
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import note_correction

_MDVARS = [tens + mode for tens in (0, 10, 20, 30) for mode in range(4)]
_PERCENTS = Range(0.1, 99.9)
_EVEN_WITHIN = 0.05  # of a step; distances in a file are rounded
_RESAMPLED_STEPS_KM = (0.01, 0.1)


def _even_heights_m(profile: Profile) -> Array:
    """An uneven profile is resampled as finely as its closest points lie, so that few of its peaks are lost."""
    distance_km, length_km = profile.distance_km, profile.distance_km[-1]
    even_km = np.linspace(0, length_km, len(distance_km))
    if np.abs(distance_km - even_km).max() <= _EVEN_WITHIN * even_km[1]:
        return profile.ground_m
    step_km = float(np.clip(np.diff(distance_km).min(), *_RESAMPLED_STEPS_KM))
    intervals = max(round(length_km / step_km), len(distance_km))
    warn(
        f"The Irregular Terrain Model needs evenly spaced points, so the profile was resampled every "
        f"{1000 * length_km / intervals:.0f} m."
    )
    return np.asarray(np.interp(np.linspace(0, length_km, intervals + 1), distance_km, profile.ground_m))


def _with_ground(options: ItmOptions, is_named: bool) -> ItmOptions:
    """With the ground as its two numbers."""
    given = options.permittivity, options.conductivity_s_m
    if is_named and given != (None, None):
        raise OptionError("ground", f"give either it, or {mention('permittivity')} and {mention('conductivity_s_m')}.")
    usual = GROUNDS[options.ground or "land"]
    permittivity, conductivity_s_m = (one or other for one, other in zip(given, usual, strict=True))
    name = options.ground if given == (None, None) else None
    return replace(options, ground=name, permittivity=permittivity, conductivity_s_m=conductivity_s_m)


def _terminal_terms(end: str, terminal: Terminal) -> dict[str, float]:
    """In line of sight, the horizon is a typical one."""
    return {
        f"{end}_effective_height_m": terminal.effective_height_m,
        f"{end}_horizon_km": terminal.horizon_m / 1000,
        f"{end}_horizon_angle_mrad": 1000 * terminal.horizon_rad,
    }


class IrregularTerrain(Model):
    name = "itm"
    options_class = ItmOptions
    title = "the Irregular Terrain Model"
    purpose = "Longley-Rice, as in SPLAT! and Radio Mobile; it also answers for 90 and 99 % of time"
    cautions = CAUTIONS
    sweep = "itm"
    version = 2
    ranges: ClassVar[Mapping[str, Range]] = {
        "frequency_mhz": Range(20, 20_000),
        "tx_height_m": Range(0.5, 3000),
        "rx_height_m": Range(0.5, 3000),
        "time_percent": _PERCENTS,
        "location_percent": _PERCENTS,
        "confidence_percent": _PERCENTS,
        "n0": Range(250, 400),
        "permittivity": Range(1.1, 100),
        "conductivity_s_m": Range(1e-5, 10),
        "delta_h_m": Range(0, 5000),
        "distance_km": Range(0, 2000),
    }
    options: ItmOptions

    def __init__(self, frequency_mhz: float, tx_height_m: float, rx_height_m: float, **conditions: Any) -> None:
        super().__init__(frequency_mhz, tx_height_m, rx_height_m, **conditions)
        options = _with_ground(self.options, is_named=conditions.get("ground") is not None)
        self.options = options = replace(options, delta_h_m=given_delta_h_m(options))
        if options.mdvar not in _MDVARS:
            raise OptionError("mdvar", f"{options.mdvar:g} is no mode. Give 0 to 3, with 10, 20 or 30 added or not.")
        self.radio = self._radio()
        percents = options.time_percent, options.location_percent, options.confidence_percent
        climate = CLIMATES.index(options.climate)
        self.variability = variability_for(climate, int(options.mdvar), percents, self.radio.wave_number)
        self._warn_of_unused_percents()

    def _radio(self) -> Radio:
        options, frequency_mhz = self.options, self.frequency_mhz
        permittivity = complex(options.permittivity or 0, 18000 * (options.conductivity_s_m or 0) / frequency_mhz)
        impedance = cmath.sqrt(permittivity - 1) / (permittivity if options.polarization == "vertical" else 1)
        return Radio(
            frequency_mhz=frequency_mhz,
            cube_root=math.cbrt(frequency_mhz),
            wave_number=frequency_mhz / 47.7,
            resistance=impedance.real,
            reactance=impedance.imag,
            admittance=0.017778 / (math.cbrt(frequency_mhz) * abs(impedance)),
            masts=Ends(self.tx_height_m, self.rx_height_m),
            n0=float(options.n0),
            delta_h_m=math.nan if options.delta_h_m is None else float(options.delta_h_m),
        )

    def _warn_of_unused_percents(self) -> None:
        options, variability = self.options, self.variability
        mode = f"With {mention('mdvar', options.mdvar)}"
        if options.location_percent != 50 and not (variability.mode == BROADCAST and variability.has_locations):
            warn(f"{mode}, the percentage of locations has no effect. Give {mention('mdvar', 3)} for it to count.")
        if options.time_percent != 50 and variability.mode == SINGLE_MESSAGE:
            warn(f"{mode}, the percentage of time has no effect. Give {mention('mdvar', 3)} for it to count.")

    @classmethod
    def for_unwanted_field(cls, conditions: Mapping[str, Any]) -> dict[str, Any]:
        percent = conditions.get("confidence_percent") or 50
        if not 50 < percent <= _PERCENTS.most:
            return dict(conditions)
        note_correction("an unwanted field now takes the cautious side of the confidence")
        return {**conditions, "confidence_percent": round(100 - percent, 9)}

    @property
    def caption_phrases(self) -> list[str]:
        options = self.options
        shares = options.time_percent, options.location_percent, options.confidence_percent
        return [f"Δh {options.delta_h_m:g} m", "{:g} % of time, {:g} % of locations, {:g} % confidence".format(*shares)]

    def predict(self, profiles: Profiles, results: PathResults) -> None:
        profile_losses(profiles, self.radio, self.variability, new_room(), results)

    def basic_loss_db(self, results: PathResults, rx_clutter_m: Array, rx_zone: Array) -> Array:
        return np.where(np.isnan(results.loss_db), np.nan, results.second_loss_db)

    def locations(self, results: PathResults, rx_clutter_m: Array, rx_zone: Array) -> Locations:
        """The spread is not quite normal, so the deviation is the one that gives the model's own quantile."""
        above_db = self.basic_loss_db(results, rx_clutter_m, rx_zone) - results.loss_db
        deviations = location_deviations(self.options.location_percent) or math.inf
        return Locations(results.loss_db, np.fmax(above_db / deviations, 0))

    def _report(self, path: Path, is_clear: bool, elevation_rad: float) -> dict[str, Any]:
        terms = loss_terms(path, self.radio, self.variability)
        mechanism = mechanism_of.py_func(terms.mode, is_clear)  # type: ignore[attr-defined]
        return {
            "distance_km": path.distance_m / 1000,
            "line_of_sight": is_clear,
            "tx_horizon_mrad": 1000 * elevation_rad,
            "surface_refractivity": path.refractivity,
            "effective_radius_km": path.radius_m / 1000,
            "delta_h_m": path.delta_h_m,
            **_terminal_terms("tx", path.tx),
            **_terminal_terms("rx", path.rx),
            "free_space_db": terms.free_space_db,
            "reference_attenuation_db": terms.reference_db,
            "propagation_mode": MECHANISM_NAMES[int(terms.mode)],
            **named("", terms.spreads),
            "cautions": terms.cautions,
            "dominant_mechanism": MECHANISM_NAMES[int(mechanism)],
            "basic_loss_db": terms.basic_loss_db,
        }

    def explain(self, profile: Profile, centre_lat_deg: float, coast_km: Coasts = FROM_THE_ZONES) -> dict[str, Any]:
        if self.options.tx_siting or self.options.rx_siting:
            option = "tx_siting" if self.options.tx_siting else "rx_siting"
            raise OptionError(option, f"the terrain shows the siting. Leave it out, or give {mention('distance_km')}.")
        if profile.clutter_m.any():
            warn("The Irregular Terrain Model has no clutter, so it took the bare ground of this profile.")
        heights_m, distance_m = _even_heights_m(profile), 1000 * float(profile.distance_km[-1])
        path, seen = analyse_heights(heights_m, distance_m, self.radio, new_room())
        return self._report(path, seen.tx_intervals == len(heights_m) - 1, seen.tx_rad)

    def explain_distance(self, distance_km: float) -> dict[str, Any]:
        options = self.options
        if options.delta_h_m is None:
            raise self.needs_delta_h()
        tx_m = sited_height_m(self.tx_height_m, options.tx_siting or "random", options.delta_h_m)
        rx_m = sited_height_m(self.rx_height_m, options.rx_siting or "random", options.delta_h_m)
        path = typical_path(1000 * float(distance_km), Ends(tx_m, rx_m), self.radio)
        return self._report(path, path.distance_m < path.tx.horizon_m + path.rx.horizon_m, path.tx.horizon_rad)
