"""Antenna patterns, and their attenuation toward any direction."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
USUAL_FRONT_TO_BACK_DB = 30.0
_OMNIDIRECTIONAL_RIPPLE_DB = 1.0


class Cut(NamedTuple):
    """Attenuation round a circle. Horizontal angles run clockwise; vertical ones run down from the forward horizon."""

    angle_deg: Floats
    attenuation_db: Floats

    def at(self, angle_deg: Floats) -> Floats:
        return np.interp(angle_deg, self.angle_deg, self.attenuation_db, period=360)


FLAT = Cut(np.zeros(1), np.zeros(1))


def mirrored(front: Cut) -> Cut:
    """A vertical cut whose back is the image of its front, and which keeps its end values up to the poles."""
    order = np.argsort(down_deg := (front.angle_deg + 180) % 360 - 180)
    angle_deg = np.unique([-90, *down_deg, 90])
    attenuation_db = np.interp(angle_deg, down_deg[order], front.attenuation_db[order])
    return Cut(
        np.concatenate([angle_deg, 180 - angle_deg[1:-1]]), np.concatenate([attenuation_db, attenuation_db[1:-1]])
    )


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

    def attenuation_db(self, across_deg: Floats, down_deg: Floats) -> Floats:
        """Below the main beam, in the antenna's own frame: the sum of the two cuts.

        Behind the antenna the vertical cut's back half takes over. It lends only its shape, since the horizontal cut
        already holds the front-to-back ratio.
        """
        horizontal_db = self.horizontal.at(across_deg) - self.horizontal.attenuation_db.min()
        front_db = self.vertical.at(down_deg) - self.vertical.attenuation_db.min()
        back_db = self.vertical.at(180 - down_deg) - self.vertical.at(np.arange(90, 270.01, 0.05)).min()
        behind = np.maximum(np.abs((across_deg + 180) % 360 - 180) / 90 - 1, 0)
        return np.minimum(horizontal_db + front_db + behind * (back_db - front_db), self.deepest_db)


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

    def attenuation_db(self, azimuth_rad: Floats, elevation_rad: Floats) -> Floats:
        """Mechanical tilt turns the whole pattern, so it raises the back lobe as it lowers the main one."""
        across = azimuth_rad - math.radians(self.azimuth_deg + self.tilt_toward_deg)
        level, up, tilt = np.cos(elevation_rad), np.sin(elevation_rad), math.radians(self.tilt_deg)
        forward, right = level * np.cos(across), level * np.sin(across)
        forward, up = forward * math.cos(tilt) - up * math.sin(tilt), forward * math.sin(tilt) + up * math.cos(tilt)
        across_deg = np.degrees(np.arctan2(right, forward)) + self.tilt_toward_deg
        return self.pattern.attenuation_db(across_deg, -np.degrees(np.arcsin(np.clip(up, -1, 1))))
