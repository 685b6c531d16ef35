"""A kernel takes the precision of its arrays, and a sweep in single precision keeps its limits at the extremes."""

import numba
import numpy as np
import pytest
from affine import Affine

import rfcoverage
import scenes
from rfcoverage.models import vector_math
from rfcoverage.runtime.compiled import inline
from rfcoverage.runtime.single import as_single, double

RANDOM = np.random.default_rng(2)


def applied(function, values):
    @numba.njit
    def loop(given, out):
        values = as_single(given)
        for i in range(len(values)):
            out[i] = double(function(values[i]))

    loop(values, out := np.empty(len(values)))
    return out


@inline
def added_and_taken_away(x):
    return (x + 1e8 if x > 0 else 0) - 1e8


def test_a_literal_does_not_widen_a_single():
    assert applied(added_and_taken_away, np.array([1, -1], np.float64)).tolist() == [1, -1e8]
    assert applied(added_and_taken_away, np.array([1, -1], np.float32)).tolist() == [
        0,
        -1e8,
    ]  # float32 steps by 8 there


@pytest.mark.parametrize(
    ("ours", "reference", "values", "tolerance"),
    [
        (vector_math.ln, np.log, 10 ** RANDOM.uniform(-30, 30, 50_000), {"rtol": 3e-7, "atol": 2e-7}),
        (vector_math.exp, np.exp, RANDOM.uniform(-60, 60, 50_000), {"rtol": 5e-6}),  # x itself steps by 4e-6
        (vector_math.arctan, np.arctan, RANDOM.standard_cauchy(50_000), {"atol": 3e-7}),
    ],
)
def test_elementary_functions(ours, reference, values, tolerance):
    values = values.astype(np.float32)
    np.testing.assert_allclose(applied(ours, values), reference(values.astype(float)), **tolerance)


def hills_m(side, smoothness, relief_m):
    """Synthetic: random heights, with the short waves damped."""
    waves = np.hypot(*np.meshgrid(np.fft.fftfreq(side), np.fft.fftfreq(side))) + 4 / side
    heights = np.fft.ifft2(np.fft.fft2(np.random.default_rng(3).normal(size=(side, side))) / waves**smoothness).real
    return (relief_m * (heights - heights.min()) / np.ptp(heights)).astype(np.float32)


@pytest.mark.long
@pytest.mark.parametrize("time_percent", [50, 1])
def test_the_longest_paths(tmp_path, time_percent):
    dem = scenes.write(tmp_path / "dem.tif", hills_m(900, 2, 2500), Affine(0.08, 0, -36, 0, -0.08, 46))
    options = {"resolution_m": 25_000, "step_m": 1000, "time_percent": time_percent, "crs": "EPSG:4326"}
    scenes.assert_sweep_is_accurate(scenes.site(10, 0), rfcoverage.Terrain(dem), 2900, **options)


@pytest.mark.long
def test_cells_of_one_metre_on_high_ground(tmp_path):
    transform = Affine(1, 0, 500_000 - 1200, 0, -1, 4_000_000 + 1200)
    dem = scenes.write(tmp_path / "dem.tif", 4800 + hills_m(2400, 2.2, 60), transform, "EPSG:32612")
    site = scenes.site(36.1447, -111, height_m=10, frequency_mhz=2400)
    scenes.assert_sweep_is_accurate(site, rfcoverage.Terrain(dem), 1.1, resolution_m=8, step_m=1)


def test_a_plain_float32_stays_plain_after_a_single_has_passed():
    applied(added_and_taken_away, np.ones(1, np.float32))
    assert numba.njit(lambda x: added_and_taken_away(x))(np.float32(1)) == 1
