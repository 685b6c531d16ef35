"""One cut through an antenna's pattern, as files give it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
HALF_POWER_DB = 3.0


class Cut(NamedTuple):
    """Attenuation round a circle. Horizontal angles run clockwise; vertical ones run down from the forward horizon."""

    angle_deg: Floats
    attenuation_db: Floats

    def at(self, angle_deg: Floats) -> Floats:
        return np.interp(angle_deg, self.angle_deg, self.attenuation_db, period=360)

    def toward(self, angle_deg: float) -> float:
        return float(self.at(np.array(angle_deg, float)))

    @property
    def peak_db(self) -> float:
        """The least attenuation."""
        return float(self.attenuation_db.min())

    def lowered(self, by_db: float) -> "Cut":
        return Cut(self.angle_deg, self.attenuation_db + by_db)


FLAT = Cut(np.zeros(1), np.zeros(1))


def signed_deg(angle_deg: Floats) -> Floats:
    return (angle_deg + 180) % 360 - 180


def mirrored(front: Cut) -> Cut:
    """A vertical cut whose back is the image of its front, and which keeps its end values up to the poles."""
    order = np.argsort(down_deg := signed_deg(front.angle_deg))
    angle_deg = np.unique([-90, *down_deg, 90])
    attenuation_db = np.interp(angle_deg, down_deg[order], front.attenuation_db[order])
    return Cut(
        np.concatenate([angle_deg, 180 - angle_deg[1:-1]]), np.concatenate([attenuation_db, attenuation_db[1:-1]])
    )


def _half_power_edges_deg(cut: Cut, beam_deg: float) -> tuple[float, float] | None:
    """Where the cut first falls 3 dB on each side of a beam, or None if it never does."""
    limit_db = cut.toward(beam_deg) + HALF_POWER_DB
    edges_deg = []
    for side in (-1, 1):
        off_deg = np.unique([0.0, *(side * (cut.angle_deg - beam_deg) % 360)])
        level_db = cut.at(beam_deg + side * off_deg)
        if not (level_db >= limit_db).any():
            return None
        past = int((level_db >= limit_db).argmax())
        around = slice(past - 1, past + 1)
        edges_deg.append(beam_deg + side * float(np.interp(limit_db, level_db[around], off_deg[around])))
    return edges_deg[0], edges_deg[1]


def strongest_deg(cut: Cut) -> float:
    """From −180° to 180°. Of equal peaks, the nearest to 0°."""
    angle_deg = np.append(signed_deg(cut.angle_deg), 0.0)
    return float(angle_deg[np.lexsort((np.abs(angle_deg), cut.at(angle_deg)))[0]])


def beamwidth_deg(cut: Cut, beam_deg: float | None = None) -> float | None:
    """Between the half-power points of a beam, which by default is the strongest."""
    edges_deg = _half_power_edges_deg(cut, strongest_deg(cut) if beam_deg is None else beam_deg)
    return edges_deg[1] - edges_deg[0] if edges_deg else None
