"""Δh of a receiver's path, from the samples of its ray.

Δh is a matter of rank, so it cannot be carried along a ray. But on a long path it changes little from one step to the
next. There the stretch is cut back to a fixed place on the ray, and the receivers that share that place share its Δh.
A place beyond the receiver would not do: the terrain there is read only for a wider map.
"""

import math
from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH
from rfcoverage.models.itm.irregularity import Room, irregularity_m, new_room
from rfcoverage.models.vector_math import next_power_of_two
from rfcoverage.runtime.compiled import Array, inline, unsigned
from rfcoverage.sweeps.itm_sums import Receiver, RunningSums, ray_height_m

_SHORT_INTERVALS = 32  # most of a shorter path is its own samples, so its Δh comes from its whole profile
_MOST_CUT = 1 / 128  # of a stretch
_STARTS_PER_STEP = 4
_HELD = np.dtype([("start", "f8"), ("stop", "f8"), ("delta_h_m", "f8")])


class Irregularity(NamedTuple):
    ray_m: Array
    profile_m: Array
    room: Room
    held: Array  # the stretch of this ray that was measured last


def new_irregularity(ray_m: Array) -> Irregularity:
    return Irregularity(ray_m, np.empty_like(ray_m), new_room(np.float32), np.zeros(1, _HELD))


@inline
def forget_ray(state: Irregularity) -> None:
    state.held[0].stop = -1.0


@inline
def _assemble(profile_m: Array, sums: RunningSums, own_m: Array, receiver: Receiver) -> None:
    for i in range(receiver.first_own + 1):
        profile_m[i] = ray_height_m(sums, i * receiver.samples_per_interval)
    for i in range(max(receiver.first_own, 1), receiver.intervals + 1):
        profile_m[i] = own_m[unsigned((receiver.intervals - i) * BATCH + receiver.row)]


@inline
def _shared_stretch(start: float, stop: float) -> tuple[float, float]:
    gap = next_power_of_two(stop * _MOST_CUT) / 2
    if gap < 2:
        return start, stop
    return np.rint(start * _STARTS_PER_STEP) / _STARTS_PER_STEP, np.floor(stop / gap) * gap


@inline
def delta_h_m(
    state: Irregularity, sums: RunningSums, own_m: Array, receiver: Receiver, start: float, stop: float, step_m: float
) -> float:
    """Of a stretch of the receiver's profile."""
    scale, held = receiver.samples_per_interval, state.held[0]
    ray_has_gap = math.isnan(sums.ray[int(stop * scale) + 1].total_m)  # which the receiver's own samples passed by
    if receiver.intervals < _SHORT_INTERVALS or ray_has_gap:
        _assemble(state.profile_m, sums, own_m, receiver)
        return irregularity_m(state.profile_m, step_m * scale, start, stop, state.room)
    start, stop = _shared_stretch(start * scale, stop * scale)
    if start != held.start or stop != held.stop:
        held.start, held.stop = start, stop
        held.delta_h_m = irregularity_m(state.ray_m, step_m, start, stop, state.room)
    return float(held.delta_h_m)
