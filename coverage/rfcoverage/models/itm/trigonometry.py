"""Cosine and sine from arithmetic alone, so that a loop which uses them can vectorise."""

from rfcoverage.runtime.compiled import inline
from rfcoverage.runtime.single import like

_TERMS = 8


@inline
def cosine_and_sine(angle_rad: float) -> tuple[float, float]:
    """Within 1e-11, from 0 to π. Taylor series in half of the angle keep the digits of a small one."""
    half = angle_rad / 2
    square = half * half
    cosine = sine_per_angle = like(angle_rad, 1)
    for term in range(_TERMS, 0, -1):
        cosine = 1 - cosine * (square * (1 / ((2 * term - 1) * 2 * term)))
        sine_per_angle = 1 - sine_per_angle * (square * (1 / ((2 * term + 1) * 2 * term)))
    sine = half * sine_per_angle
    return 1 - 2 * sine * sine, 2 * sine * cosine
