"""Gains over a whole sphere, as simulators give them, and the two cuts through their beam."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.choice import UnsettledError
from rfcoverage.formats.antennas.offers import PatternFile
from rfcoverage.formats.antennas.points import WIDEST_GAP_DEG, check_goes_all_round, cut_of, gaps_deg
from rfcoverage.formats.antennas.scales import NEAR_ZERO_DB, SCALES, below_the_beam, settled_scale
from rfcoverage.formats.cuts import FLAT, Floats, signed_deg
from rfcoverage.runtime.notes import warn

_DEEPEST_DB = 100.0  # NEC writes a null as −999.99
_COMPARED_DB = 30.0  # deeper values are mostly rounding
_STEEPEST_BEAM_DEG = 60.0
_NEAR_THE_NADIR_DEG = 85.0
_FEWEST_ELEVATIONS = 5
_ORDERS = {
    "phi-theta": "anticlockwise from the x axis, and then down from the zenith",
    "theta-phi": "down from the zenith, and then anticlockwise from the x axis",
    "azimuth-elevation": "clockwise, and then up from the horizon",
    "elevation-azimuth": "up from the horizon, and then clockwise",
}

Directions = tuple[Floats, Floats]  # clockwise from 0° to 360°, and below the horizon from −90° to 90°


def directions_of(phi_deg: Floats, theta_deg: Floats) -> Directions:
    """A negative theta lies on the far side of the zenith."""
    theta_deg = signed_deg(theta_deg)
    clockwise_deg = np.where(theta_deg < 0, 180 - phi_deg, -phi_deg)
    return np.round(clockwise_deg, 3) % 360, np.round(np.abs(theta_deg) - 90, 3)


def _grouped(keys: Floats) -> dict[float, list[int]]:
    groups = defaultdict(list)
    for place, key in enumerate(keys.tolist()):
        groups[key].append(place)
    return groups


def _rings(directions: Directions) -> list[list[int]]:
    """The points of each elevation that has them all round, but for the poles."""
    clockwise_deg, down_deg = directions
    rings = (ring for down, ring in _grouped(down_deg).items() if abs(down) < 90)
    return [ring for ring in rings if gaps_deg(np.unique(clockwise_deg[ring])).max() <= WIDEST_GAP_DEG]


def _check_suits_a_mast(path: Path, down_deg: Floats, beam_down_deg: float) -> None:
    if down_deg.min() < 0 and down_deg.max() <= 0:
        raise InputError(
            f"{path}: it has no gains below the horizon, where most receivers are. It was modelled over ground, or cut "
            "short. Model the antenna in free space, for theta from 0° to 180°: the prediction adds the ground."
        )
    if abs(beam_down_deg) > _STEEPEST_BEAM_DEG:
        raise InputError(
            f"{path}: its beam points {abs(beam_down_deg):g}° from the horizon. Turn the model so that z is up when "
            "the antenna is on its mast."
        )


def cuts_through_the_beam(path: Path, directions: Directions, below_db: Floats, gain_dbi: float | None) -> PatternFile:
    """The pattern is turned so that its beam is at 0°, since a model's axes are its author's choice."""
    clockwise_deg, down_deg = directions
    below_db = np.minimum(below_db, _DEEPEST_DB)
    aside_deg = np.abs(signed_deg(clockwise_deg))

    def weakness(place: int) -> tuple[float, float, float]:
        return below_db[place], abs(down_deg[place]), aside_deg[place]

    _check_suits_a_mast(path, down_deg, down_deg[min(range(len(below_db)), key=weakness)])
    if not (rings := _rings(directions)):
        raise InputError(f"{path}: it has no cut that goes all round. Compute the pattern for phi from 0° to 360°.")
    ring = min(rings, key=lambda places: min(map(weakness, places)))
    check_goes_all_round(path, clockwise_deg[ring])
    beam_deg = _middle_of_the_beam_deg(clockwise_deg[ring], below_db[ring])
    if beam_deg:
        warn(f"{path.name}: its beam lies {beam_deg:g}° clockwise from its 0°. It was turned to point at the azimuth.")
    horizontal = cut_of(path, zip(clockwise_deg[ring] - beam_deg, below_db[ring], strict=True), "horizontal")
    meridians = _grouped(clockwise_deg)
    tall = [azimuth for azimuth, places in meridians.items() if len(set(down_deg[places])) >= _FEWEST_ELEVATIONS]
    if not tall:
        return PatternFile(horizontal, FLAT, gain_dbi)
    if down_deg.max() < _NEAR_THE_NADIR_DEG:
        warn(f"{path.name}: its gains stop {down_deg.max():g}° below the horizon. The gap was filled from its edges.")
    ahead_deg = min(tall, key=lambda azimuth: abs(signed_deg(np.array(azimuth - beam_deg))))
    points = [(down_deg[place], below_db[place]) for place in meridians[ahead_deg]]
    if (behind_deg := round(ahead_deg + 180, 3) % 360) in tall:
        points += [(180 - down_deg[place], below_db[place]) for place in meridians[behind_deg]]
    return PatternFile(horizontal, cut_of(path, points, "vertical", may_have_gaps=True), gain_dbi)


def _middle_of_the_beam_deg(clockwise_deg: Floats, below_db: Floats) -> float:
    """0° if that is as good as any. Rounding makes a beam flat on top, so the middle of the top is taken."""
    signed = signed_deg(clockwise_deg)
    if below_db[np.abs(signed).argmin()] <= below_db.min() + NEAR_ZERO_DB:
        return 0.0
    top_deg = np.unique(clockwise_deg[below_db == below_db.min()])
    beside_deg = np.sort(signed_deg(top_deg - top_deg[0]))
    beside_deg = beside_deg[np.abs(beside_deg) < 90]  # not those of a second beam
    return float(top_deg[0] + beside_deg[len(beside_deg) // 2]) % 360


def is_grid(rows: Floats) -> bool:
    """Whether its first two columns pair each angle of one with each of the other."""
    if rows.shape[1] != 3:
        return False
    counts = [len(np.unique(column)) for column in rows.T[:2]]
    return min(counts) >= 3 and len(rows) >= 0.75 * counts[0] * counts[1] and bool(np.abs(rows[:, :2]).max() <= 360)


def _directions_in(rows: Floats, order: str) -> Directions | None:
    """None if the numbers rule that order out, as when they would give one direction two gains."""
    around_deg, other_deg = rows.T[:2] if order.startswith(("phi", "azimuth")) else rows.T[1::-1]
    if "phi" in order:
        clockwise_deg, down_deg = directions_of(around_deg, other_deg)
    elif np.abs(other_deg).max() <= 90:
        clockwise_deg, down_deg = around_deg % 360, -other_deg
    else:
        return None
    values = np.maximum(rows[:, 2], rows[:, 2].max() - _COMPARED_DB)
    places = np.where(np.abs(down_deg) == 90, 0, clockwise_deg) + 1e6 * down_deg
    if any(np.ptp(values[same]) > NEAR_ZERO_DB for same in _grouped(places).values() if len(same) > 1):
        return None
    return (clockwise_deg, down_deg) if _rings((clockwise_deg, down_deg)) else None


def read_grid(path: Path, rows: Floats, titles: str, choice: str) -> PatternFile:
    """Rows of two angles and a gain. The choice may name their order, the gain's scale, or both with a + between."""
    words = choice.lower().split("+")
    scale = next((word for word in words if word in SCALES), "")
    fitting = {order: directions for order in _ORDERS if (directions := _directions_in(rows, order))}
    if not fitting:
        raise InputError(
            f"{path}: its first two columns are not the angles of a whole sphere. Export phi, theta and the gain."
        )
    headed = [order for order in fitting if _are_in_order(titles, order)]
    orders = [word for word in words if word in fitting] or headed or list(fitting)
    if len(orders) > 1 or not set(words) <= {"", *fitting, *SCALES}:
        choices = [("+".join(filter(None, (order, scale))), _ORDERS[order]) for order in fitting]
        raise UnsettledError(path, "it does not make clear which angles its first two columns hold.", choices)
    values = rows[:, 2]
    if not scale and values.min() < 0 and values.max() > NEAR_ZERO_DB:
        scale = "dbi"
        if "dbi" not in titles:
            warn(f"{path.name}: its gains were taken to be in dBi, as NEC gives them. The highest is {values.max():g}.")
    scale = settled_scale(path, values, scale, prefix=f"{orders[0]}+" if len(fitting) > 1 else "")
    return cuts_through_the_beam(path, fitting[orders[0]], *below_the_beam(path, values, scale))


def _are_in_order(titles: str, order: str) -> bool:
    first, second = (titles.rfind(word) for word in order.split("-"))
    return 0 <= first < second
