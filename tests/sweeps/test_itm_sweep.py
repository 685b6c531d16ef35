"""What the sweep of the Irregular Terrain Model takes from its ray, and its equations in single precision."""

import numpy as np
import pytest
from rasterio.transform import from_origin

import rfcoverage
import scenes
from rfcoverage.engine.fans import Fan, Pixels
from rfcoverage.sweeps import itm

LOCAL = "+proj=aeqd +lat_0=37.32 +lon_0=-113.05 +datum=WGS84"  # about `scenes.site()`


def terrain_of(heights_m, cell_m, folder):
    half_m = len(heights_m) * cell_m / 2
    transform = from_origin(-half_m, half_m, cell_m, cell_m)
    return rfcoverage.Terrain(scenes.write(folder / "dem.tif", heights_m.astype("f4"), transform, LOCAL))


def losses_db(site, terrain, radius_km, method, **options):
    options |= {"model": "itm", "method": method, "quantity": "basic-loss"}
    return rfcoverage.predict(site, terrain, radius_km, **options).values


@pytest.mark.parametrize(
    ("frequency_mhz", "options"),
    [
        (20, {"ground": "sea", "rx_height_m": 0.5}),
        (100, {"time_percent": 99, "location_percent": 90}),
        (2400, {"mdvar": 0, "confidence_percent": 90, "delta_h_m": 200}),
        (20_000, {"mdvar": 22, "time_percent": 1, "rx_height_m": 300}),
    ],
)
def test_over_a_plateau_the_two_methods_agree_in_every_mode(tmp_path, frequency_mhz, options):
    """A ray's samples are then the pixel's own, so only rounding is left. In a near tie it moves a horizon."""
    terrain, site = terrain_of(np.full((70, 70), 1234.5), 10_000, tmp_path), scenes.site(frequency_mhz=frequency_mhz)
    sweep, exact = (
        losses_db(site, terrain, 300, method, resolution_m=6000, step_m=200, **options) for method in ("sweep", "exact")
    )
    assert np.array_equal(np.isnan(sweep), np.isnan(exact))
    assert np.less(np.nanpercentile(np.abs(sweep - exact), (50, 95, 100)), (0.001, 0.05, 1)).all()


@pytest.mark.parametrize(("cell_m", "relief", "frequency_mhz"), [(2000, 6, 200), (1, 0.02, 2400)])
def test_long_paths_and_fine_terrain_stay_within_the_models_own_noise(tmp_path, cell_m, relief, frequency_mhz):
    """The sample's hills, stretched and shrunk. On the long paths the mean height moves the earth's radius."""
    heights_m = scenes.read(scenes.SAMPLE_DEM)[0][:301, :301]
    terrain = terrain_of(1500 + relief * (heights_m - heights_m.mean()), cell_m, tmp_path)
    site, step_m = scenes.site(height_m=10, frequency_mhz=frequency_mhz), min(cell_m, 500)
    sweep, exact, longer = (
        losses_db(site, terrain, 0.14 * cell_m, method, resolution_m=2 * cell_m, step_m=step)
        for method, step in (("sweep", step_m), ("exact", step_m), ("exact", 1.05 * step_m))
    )
    errors_db, noise_db = (np.abs(other - exact)[np.isfinite(exact)] for other in (sweep, longer))
    assert errors_db.mean() < noise_db.mean()
    assert np.percentile(errors_db, 95) < np.percentile(noise_db, 95)


def test_a_pixel_depends_on_no_other_and_on_no_length_of_its_ray(monkeypatch):
    """Each fan is swept again with a random third of its pixels, and again with the nearer ones alone."""
    sweep_fan, draw, compared = itm.sweep_fan, np.random.default_rng(0), []

    def sweep_again(scene, model, lat_deg, step_km, own_count, fan, scratch):
        distance_km, parts = fan.pixels.distance_km, []
        for kept in (draw.random(len(distance_km)) < 1 / 3, distance_km < 7):
            ray_ends = np.concatenate([[0], np.cumsum(kept)])[fan.ray_ends]
            fewer = Fan(Pixels(*(values[kept] for values in fan.pixels)), ray_ends, *fan[2:])
            results = sweep_fan(scene, model, lat_deg, step_km, own_count, fewer, scratch).results
            parts.append((kept, np.array(results)))
        whole = sweep_fan(scene, model, lat_deg, step_km, own_count, fan, scratch)
        for kept, results in parts:
            np.testing.assert_array_equal(results, np.array(whole.results)[:, kept])
            compared.append(kept.sum())
        return whole

    monkeypatch.setattr(itm, "sweep_fan", sweep_again)
    losses_db(scenes.sample_site(), rfcoverage.Terrain(scenes.SAMPLE_DEM), 12, "sweep", resolution_m=60, step_m=15)
    assert sum(compared) > 50_000


def test_threads_and_the_radius_change_no_value(tmp_path):
    site, terrain = scenes.sample_site(), rfcoverage.Terrain(scenes.SAMPLE_DEM)
    options = {"model": "itm", "step_m": 20}
    one, five = (rfcoverage.predict(site, terrain, 7, resolution_m=60, threads=n, **options) for n in (1, 5))
    np.testing.assert_array_equal(one.values, five.values)
    one.to_geotiff(tmp_path / "small.tif")
    large = rfcoverage.predict(site, terrain, 12, like=tmp_path / "small.tif", **options)
    assert np.nanmax(np.abs(large.values - one.values)) < 0.01


def test_where_the_diffraction_breaks_down_the_sweep_says_so_too(tmp_path):
    """Over sea water at 20 MHz, ripples make near horizons."""
    terrain = terrain_of(np.random.default_rng(0).uniform(0, 8, (241, 241)), 30, tmp_path)
    site, options = scenes.site(height_m=2, frequency_mhz=20), {"ground": "sea", "resolution_m": 100, "step_m": 30}
    sweep, exact = (
        rfcoverage.predict(site, terrain, 3, model="itm", method=method, **options) for method in ("sweep", "exact")
    )
    assert all("free space, and far too low" in " ".join(field.warnings) for field in (sweep, exact))
    assert np.nanpercentile(np.abs(sweep.values - exact.values), 90) < 0.5
