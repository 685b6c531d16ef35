"""Rasters hold whole steps of 1/128 dB, and every verdict is the one that the stored raster gives."""

import json

import geopandas
import numpy as np
import pytest
import rasterio
import rasterio.features

import rfcoverage
import scenes
from rfcoverage.radio.rounding import rounded_db
from rfcoverage.reports.stored import read_run

# With both antennas 1,000 m over flat ground the field falls smoothly, so many pixels lie within a step of any level.
HIGH = {"tx_height_m": 1000, "rx_height_m": 1000, "frequency_mhz": 600, "erp_w": 1000}
GRID = {"radius_km": 15, "resolution_m": 100, "step_m": 500}
# On a step, just over one and just under one.
THRESHOLDS = [("field_strength", level, "") for level in (88, 88.001, 87.999)]
THRESHOLDS += [("received_power", level, "dBm") for level in (-42, -41.999, -42.001)]


@pytest.fixture
def dem(tmp_path):
    return scenes.flat_dem(tmp_path / "dem.tif")


def stored(folder, name):
    with rasterio.open(folder / f"{name}.tif") as raster:
        values = raster.read(1)
    if values.dtype.kind == "f":
        assert values.dtype == np.float32
        np.testing.assert_array_equal(values * 128, np.rint(values * 128))
    return values


def inside(polygons, result):
    shapes = polygons.to_crs(result.crs).geometry
    return rasterio.features.rasterize(shapes, result.values.shape, transform=result.transform) == 1


def area_of(polygons):
    return pytest.approx(polygons.area_km2.sum(), abs=0.009)  # under one pixel


def assert_lies_on(values, level):
    """Else the test would show nothing."""
    steps = (values - round(level)) * 128
    for wanted in ([-2, -1], [0], [1, 2]):  # a network's losses have steps of their own
        assert np.isin(steps, wanted).any()


def test_the_nearest_step_with_halves_up():
    levels_db = np.array([56.003, 56.004, 1 / 256, -1 / 256, -0.004, np.nan, -np.inf], np.float32)
    np.testing.assert_array_equal(rounded_db(levels_db), [56, 56.0078125, 1 / 128, 0, -1 / 128, np.nan, -np.inf])
    assert not np.signbit(rounded_db(-0.001))


@pytest.mark.parametrize(("layer", "level", "unit"), THRESHOLDS)
def test_a_maps_polygons_are_those_of_its_raster(dem, tmp_path, layer, level, unit):
    out, threshold = tmp_path / "out", f"{level}{unit}"
    options = GRID | ({"receiver_gain_db": 2.3} if unit else {})
    quantity = ["field-strength", "basic-loss"]
    result = rfcoverage.coverage_map(
        dem=dem, lat=50, lon=10, **HIGH, **options, quantity=quantity, threshold=threshold, out=out, preview=False
    )
    values = stored(out, layer)
    assert_lies_on(values, level)
    np.testing.assert_array_equal(result[layer], values)
    np.testing.assert_array_equal(result["basic-loss"], stored(out, "basic_loss"))
    is_served = values.astype(float) >= level
    polygons = geopandas.read_file(out / "service_area.geojson")
    np.testing.assert_array_equal(inside(polygons, result), is_served)
    (area,) = json.loads((out / "run.json").read_text("utf-8"))["summary"]["service_areas"]
    assert area["area_km2"] == area_of(polygons)

    site = scenes.site(50, 10, 1000)
    field_alone = rfcoverage.predict(site, rfcoverage.Terrain(dem), rx_height_m=1000, **options)
    np.testing.assert_array_equal(inside(field_alone.service_area(threshold), result), is_served)


@pytest.mark.parametrize("interference", [True, False])
@pytest.mark.parametrize(("layer", "level", "unit"), THRESHOLDS)
def test_a_networks_verdicts_are_those_of_its_rasters(dem, tmp_path, layer, level, unit, interference):
    out = tmp_path / "out"
    rows = [
        {"name": "West", "lat": 50, "lon": 9.9, "height_m": 1000},
        {"name": "East", "lat": 50, "lon": 10.1, "height_m": 1000},
        {"name": "North", "lat": 50.1, "lon": 10, "height_m": 1000, "frequency_mhz": 700},
    ]
    sites = scenes.write_sites(tmp_path / "sites.csv", *rows)
    options = GRID | ({"receiver_gain_db": 2.3} if unit else {})
    options |= {"protection_ratio_db": 3, "bandwidth_mhz": 8} if interference else {"interference": False}
    result = rfcoverage.network(
        sites=sites, dem=dem, rx_height_m=1000, threshold=f"{level}{unit}", **options, out=out, preview=False
    )
    values, margin_db = stored(out, layer), stored(out, "margin")
    assert_lies_on(values, level)
    is_reached = values.astype(float) >= level
    is_served, is_lost = margin_db >= 0, is_reached & (margin_db < 0)
    np.testing.assert_array_equal(is_served | is_lost, is_reached)
    np.testing.assert_array_equal(np.isin(stored(out, "server_count"), [1, 2, 3]), is_reached)
    np.testing.assert_array_equal(inside(result.service_area(), result), is_served)
    np.testing.assert_array_equal(read_run(out).hatched.values, is_lost)
    assert is_lost.any() == interference
    if interference:
        np.testing.assert_array_equal(inside(result.interference_area(), result), is_lost)
    totals = result.summary()
    assert totals.served_km2.sum() == area_of(result.service_area())
    assert totals.lost_km2.sum() == area_of(result.interference_area())


@pytest.mark.parametrize("limit_db", [-6, -6.001, -5.999])
def test_an_exclusion_area_is_that_of_its_raster(dem, tmp_path, limit_db):
    out, receiver = tmp_path / "out", {"noise_dbm": -36.7, "victim_gain_dbi": 2.3, "limit_db": limit_db}
    zone = rfcoverage.protect(dem=dem, lat=50, lon=10, **HIGH, **GRID, **receiver, out=out, preview=False)
    ratio_db = stored(out, "interference_to_noise")
    assert_lies_on(ratio_db, limit_db)
    polygons = geopandas.read_file(out / "exclusion_area.geojson")
    np.testing.assert_array_equal(inside(polygons, zone), ratio_db.astype(float) > limit_db)
