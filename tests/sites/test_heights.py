"""Heights above the surface and the sea, in every command, against the same height above the ground."""

import numpy as np
import pytest
import rasterio
from affine import Affine

import rfcoverage
import scenes

PLACE = {"lat": 50.0, "lon": 10.0}
RADIO = {"frequency_mhz": 900, "erp_w": 10}
SAME_AS_30_M = [{"tx_height_m": 15, "tx_height_above": "surface"}, {"tx_height_m": 230, "tx_height_above": "sea"}]


@pytest.fixture(scope="module")
def forest(tmp_path_factory):
    """Trees of 15 m, on a plain at 200 m."""
    folder = tmp_path_factory.mktemp("forest")
    dem = scenes.flat_dem(folder / "dem.tif", half_deg=0.1)
    with rasterio.open(dem) as dataset:
        heights_m = dataset.read(1)
        heights_m[len(heights_m) // 4 :] += 15  # the north, far from the site, is open
        surface = scenes.write(folder / "surface.tif", heights_m, dataset.transform)
    return {"dem": dem, "surface": surface}


@pytest.mark.parametrize("height", SAME_AS_30_M)
def test_a_transmitter_as_a_flag_and_as_a_column(forest, tmp_path, height):
    terrain = rfcoverage.Terrain(**forest)
    expected = rfcoverage.predict(rfcoverage.Transmitter(**PLACE, height_m=30, **RADIO), terrain, 2).values
    coverage = rfcoverage.coverage_map(**forest, **PLACE, **RADIO, **height, radius_km=2, out=tmp_path / "map")
    np.testing.assert_array_equal(coverage.values, expected)
    assert not coverage.warnings
    sites = scenes.write_csv(tmp_path / "sites.csv", [{"name": "A", **PLACE, **RADIO, **height}])
    plan = rfcoverage.network(sites=sites, **forest, radius_km=2, threshold=50)
    np.testing.assert_allclose(plan.values, expected, atol=1 / 128)


@pytest.mark.parametrize(("base", "height_m"), [("surface", 3), ("sea", 800)])
def test_each_pixel_has_its_own_receiver_height(tmp_path, base, height_m):
    terrain = {"dem": scenes.SAMPLE_DEM, "clutter": scenes.SAMPLE_CLUTTER, "clutter_scheme": "p1812"}
    receiver = {"rx_height_m": height_m, "rx_height_above": base, "location_percent": 90}
    site = {"lat": 36.5858, "lon": -84.2667, **scenes.RADIO}
    options = {**terrain, **receiver, "radius_km": 8, "resolution_m": 800}
    coverage = rfcoverage.coverage_map(**site, **options, preview=False, out=tmp_path / "map")
    within = abs(scenes.polar(coverage)[1] - 4.4) < 3.4
    underground = 0
    for lon, lat, mapped_db in np.array([*scenes.pixel_lonlat(coverage), coverage.values])[:, within].T[::5]:
        link = {**terrain, **site, **receiver, "rx_lat": lat, "rx_lon": lon}
        if np.isnan(mapped_db):
            underground += 1
            with pytest.raises(rfcoverage.InputError, match="the ground there is"):
                rfcoverage.path(**link)
        else:
            assert mapped_db == pytest.approx(rfcoverage.path(**link)[0]["field_strength_dbuv_m"], abs=0.1)
    assert bool(underground) == (base == "sea")
    plan = rfcoverage.network(
        sites=scenes.write_csv(tmp_path / "a.csv", [{"name": "A", **site}]), **options, threshold=0
    )
    np.testing.assert_allclose(plan.values, coverage.values, atol=0.02)


def test_both_ends_of_a_protection_zone(forest):
    zone = {**forest, **PLACE, **RADIO, "noise_dbm": -100, "limit_db": -6, "radius_km": 2, "method": "exact"}
    expected = rfcoverage.protect(**zone, rx_height_m=30, tx_height_m=18).values
    found = rfcoverage.protect(**zone, rx_height_m=230, rx_height_above="sea", tx_height_m=3, tx_height_above="surface")
    np.testing.assert_allclose(found.values, expected, atol=1e-4)


def test_a_height_that_is_under_the_ground_or_has_no_base(cli, forest):
    link = {**forest, **PLACE, **RADIO, "rx_lat": 50.01, "rx_lon": 10}
    scenes.assert_refused(cli("path", **link, tx_height_m=30, tx_height_above="sea"), "--tx-height-m", "200 m")
    bare = cli("path", **link | {"surface": None}, tx_height_m=30, tx_height_above="surface")
    assert "means above the DEM" in bare[2]


def test_a_map_says_what_its_step_skips(tmp_path):
    dem = scenes.flat_dem(tmp_path / "dem.tif", half_deg=0.2)
    patch = scenes.write(tmp_path / "patch.tif", np.full((99, 99), 200, "f4"), Affine(1e-5, 0, 10.01, 0, -1e-5, 50.0))
    site, terrain = rfcoverage.Transmitter(**PLACE, height_m=30, **RADIO), rfcoverage.Terrain([patch, dem])
    assert rfcoverage.predict(site, terrain, 1, resolution_m=200).settings["step_m"] == 1
    wide = rfcoverage.predict(site, terrain, 10, resolution_m=2000)
    assert wide.settings["step_m"] == 5
    assert any("can jump over a building" in warning and "step_m=1" in warning for warning in wide.warnings)
