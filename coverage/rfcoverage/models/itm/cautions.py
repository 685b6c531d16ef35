"""Where a path leaves the range that the model was made for. The bits up to 0x4000 are those of NTIA's program."""

from rfcoverage.models.itm.parameters import Path, Radio, Terminal, smooth_horizon_m
from rfcoverage.runtime.compiled import inline

# Of the transmitter. The receiver has the next bit of each.
_ODD_HEIGHT, _STEEP_HORIZON, _NEAR_HORIZON, _FAR_HORIZON = 0x1, 0x80, 0x200, 0x800
_EITHER_END = 3
_ODD_FREQUENCY, _LONG, _STEEP, _SHORT, _THIN_AIR = 0x4, 0x8, 0x20, 0x40, 0x4000
NO_DIFFRACTION, _IMPOSSIBLE_AIR = 0x8000, 0x10000

CAUTIONS = {
    _ODD_HEIGHT * _EITHER_END: "an antenna is under 1 m or over 1,000 m high",
    _ODD_FREQUENCY: "the frequency is under 40 MHz or over 10 GHz",
    _LONG: "the path is longer than 1,000 km",
    _SHORT: "the path is shorter than 1 km",
    _STEEP: "the path climbs or falls by more than 1 in 5",
    _STEEP_HORIZON * _EITHER_END: "a horizon is more than 11° from the horizontal",
    _NEAR_HORIZON * _EITHER_END: "a horizon is under a tenth as far as over a smooth earth",
    _FAR_HORIZON * _EITHER_END: "a horizon is over three times as far as over a smooth earth",
    _THIN_AIR: "the ground is so high that the refractivity falls under 250",
    _IMPOSSIBLE_AIR: "the refractivity is outside 150 to 400, where NTIA's program gives no answer",
    NO_DIFFRACTION: "its diffraction breaks down, so the loss is that of free space, and far too low",
}


@inline
def _of_terminal(end: Terminal, mast_m: float, radius_m: float) -> int:
    smooth_m = smooth_horizon_m(end.effective_height_m, radius_m)
    bits = _ODD_HEIGHT * (not 1 <= mast_m <= 1000)
    bits |= _STEEP_HORIZON * (abs(end.horizon_rad) > 0.2)
    bits |= _NEAR_HORIZON * (end.horizon_m < 0.1 * smooth_m)
    return bits | _FAR_HORIZON * (end.horizon_m > 3 * smooth_m)


@inline
def cautions_of(path: Path, radio: Radio) -> int:
    bits = _of_terminal(path.tx, radio.masts.tx_m, path.radius_m)
    bits |= _of_terminal(path.rx, radio.masts.rx_m, path.radius_m) << 1
    bits |= _ODD_FREQUENCY * (not 40 <= radio.frequency_mhz <= 10_000)
    bits |= _LONG * (path.distance_m > 1000e3)
    bits |= _SHORT * (path.distance_m < 1000)
    bits |= _STEEP * (abs(path.tx.effective_height_m - path.rx.effective_height_m) > 0.2 * path.distance_m)
    bits |= _THIN_AIR * (path.refractivity < 250)
    return bits | _IMPOSSIBLE_AIR * (not 150 <= path.refractivity <= 400)
