"""Antenna patterns, and their attenuation toward any direction."""

import math
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from rfcoverage.formats.antennas.offers import Source
from rfcoverage.formats.cuts import FLAT, Cut, Floats, mirrored, signed_deg
from rfcoverage.radio.pattern_kernels import Cuts, as_curve, attenuations_db

USUAL_FRONT_TO_BACK_DB = 30.0
AGREEMENT_DB = 0.5  # levels this close count as the same
_OMNIDIRECTIONAL_RIPPLE_DB = 1.0


@dataclass(frozen=True)
class Pattern:
    horizontal: Cut = FLAT
    vertical: Cut = FLAT
    gain_dbi: float | None = None
    deepest_db: float = math.inf
    azimuth_deg: float | None = None  # how the file itself says that the antenna is mounted
    tilt_deg: float = 0.0
    tilt_toward_deg: float = 0.0  # clockwise from the azimuth

    @property
    def is_directional(self) -> bool:
        return bool(np.ptp(self.horizontal.attenuation_db) > _OMNIDIRECTIONAL_RIPPLE_DB)

    @cached_property
    def beam_down_deg(self) -> float:
        """The peak of the vertical cut's front half; of equal ones, the nearest to the horizon."""
        down_deg = np.append(signed_deg(self.vertical.angle_deg), 0.0)
        down_deg = down_deg[np.abs(down_deg) <= 90]
        return float(down_deg[np.lexsort((np.abs(down_deg), self.vertical.at(down_deg)))[0]])

    @cached_property
    def horizontal_cut_down_deg(self) -> float:
        """The horizontal cut runs through the beam, unless the levels show that it was taken at the horizon."""
        ahead_db = self.horizontal.toward(0)
        beam_db = self.vertical.toward(self.beam_down_deg)
        both_reach_the_beam = max(self.horizontal.peak_db, beam_db) <= AGREEMENT_DB
        if both_reach_the_beam or abs(ahead_db - beam_db) <= AGREEMENT_DB:
            return self.beam_down_deg
        return 0.0 if abs(ahead_db - self.vertical.toward(0)) <= AGREEMENT_DB else self.beam_down_deg

    @cached_property
    def _back_half(self) -> Cut:
        """By angle below the horizon behind, and relative to where the horizontal cut crosses it."""
        crossing_deg = self.horizontal_cut_down_deg
        down_deg = np.unique([*signed_deg(180 - self.vertical.angle_deg), 0.0, crossing_deg])
        level_db = self.vertical.at(180 - down_deg)
        if self.vertical.toward(0) - self.vertical.toward(crossing_deg) > AGREEMENT_DB:
            return Cut(down_deg, level_db - self.vertical.toward(180 - crossing_deg))
        # The beam is flat from its peak to the horizon, so the horizontal cut holds for all of that band.
        in_band = (down_deg >= min(crossing_deg, 0)) & (down_deg <= max(crossing_deg, 0))
        band_db = level_db[in_band]
        crossing_db = band_db[np.abs(band_db - self.horizontal.toward(180)).argmin()]
        return Cut(down_deg, np.where(in_band, 0.0, level_db - crossing_db))

    def _vertical_halves(self) -> list[Cut]:
        front = self.vertical.lowered(-self.vertical.toward(self.horizontal_cut_down_deg))
        return [front, self._back_half]

    @cached_property
    def cuts(self) -> Cuts:
        front, back = self._vertical_halves()
        curves = as_curve(*self.horizontal), as_curve(*front), as_curve(*back)
        return Cuts(*curves, self.horizontal.toward(0), self.horizontal.toward(180), float(self.deepest_db))


@dataclass(frozen=True)
class FilePattern(Pattern):
    """These fields are kept out of `Pattern`, whose own are part of the keys of the first release's caches."""

    source: Source | None = None
    is_dish: bool = False


def source_of(pattern: Pattern) -> Source | None:
    return pattern.source if isinstance(pattern, FilePattern) else None


def is_dish(pattern: Pattern) -> bool:
    return isinstance(pattern, FilePattern) and pattern.is_dish


@dataclass(frozen=True)
class ElectricallyTilted(FilePattern):
    """Both halves of the vertical cut are lowered alike, where a mechanical tilt would raise the back."""

    electrical_tilt_deg: float = 0.0

    @classmethod
    def of(cls, pattern: Pattern, tilt_deg: float) -> "ElectricallyTilted":
        own = {field.name: getattr(pattern, field.name) for field in fields(pattern)}
        return cls(**own, electrical_tilt_deg=tilt_deg)

    def _vertical_halves(self) -> list[Cut]:
        return [
            Cut(half.angle_deg + self.electrical_tilt_deg, half.attenuation_db) for half in super()._vertical_halves()
        ]


def sector(beamwidth_deg: float | None, vertical_beamwidth_deg: float | None, front_to_back_db: float) -> Pattern:
    """The parabolic pattern: 12 (angle / beamwidth)² dB in each plane, down to the front-to-back ratio."""

    def parabola(width_deg: float, reach_deg: float) -> Cut:
        edge_deg = min(reach_deg, width_deg * math.sqrt(front_to_back_db / 12))
        angle_deg = np.linspace(-edge_deg, edge_deg, 401)
        return Cut(angle_deg, 12 * (angle_deg / width_deg) ** 2)

    return Pattern(
        parabola(beamwidth_deg, 179.999) if beamwidth_deg and beamwidth_deg < 360 else FLAT,
        mirrored(parabola(vertical_beamwidth_deg, 90)) if vertical_beamwidth_deg else FLAT,
        deepest_db=front_to_back_db,
    )


@dataclass(frozen=True)
class MountedAntenna:
    pattern: Pattern
    azimuth_deg: float
    tilt_deg: float
    tilt_toward_deg: float

    @cached_property
    def _axes(self) -> Floats:
        """Mechanical tilt turns the whole pattern, so it raises the back lobe as it lowers the main one."""
        toward_tilt = np.array([[0, 1, 0], [1, 0, 0], [0, 0, 1]], float)
        toward_tilt = _turned(toward_tilt, 0, 1, self.azimuth_deg + self.tilt_toward_deg)
        tilted = _turned(toward_tilt, 2, 0, self.tilt_deg)
        return _turned(tilted, 0, 1, -self.tilt_toward_deg)

    def toward_db(self, directions: Floats) -> Floats:
        """How far below the main beam, toward unit vectors whose rows are east, north and up."""
        down_deg, attenuation_db = np.empty((2, directions.shape[1]))
        attenuations_db(self.pattern.cuts, self._axes, directions, down_deg, attenuation_db)
        return np.asarray(attenuation_db)

    def attenuation_db(self, azimuth_rad: Floats, elevation_rad: Floats) -> Floats:
        azimuth_rad, elevation_rad = np.broadcast_arrays(azimuth_rad, elevation_rad)
        level = np.cos(elevation_rad)
        directions = np.array([level * np.sin(azimuth_rad), level * np.cos(azimuth_rad), np.sin(elevation_rad)], float)
        return self.toward_db(directions.reshape(3, -1)).reshape(azimuth_rad.shape)


def _turned(axes: Floats, axis: int, toward: int, angle_deg: float) -> Floats:
    """With one axis turned toward another, about the third."""
    cosine, sine = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    turned = axes.copy()
    turned[axis] = cosine * axes[axis] + sine * axes[toward]
    turned[toward] = cosine * axes[toward] - sine * axes[axis]
    return turned
