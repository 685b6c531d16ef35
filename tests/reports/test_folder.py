"""The files that `map` writes, and that they appear whole or not at all."""

import json
import os
import signal
import subprocess
import sys
import time

import geopandas
import matplotlib.image
import numpy as np
import pytest
import rasterio
import shapely

import rfcoverage
import scenes
from scenes import SAMPLE_MAP, assert_refused


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_demo_writes_a_map_polygons_and_a_picture(cli, tmp_path):
    status, printed, _ = cli("demo", out=tmp_path)
    assert status == 0
    assert "At least 56 dB(µV/m)" in printed
    with rasterio.open(tmp_path / "field_strength.tif") as field:
        assert field.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert field.overviews(1)
        assert (field.dtypes, field.units, field.descriptions) == (("float32",), ("dB(µV/m)",), ("Field strength",))
        assert np.isnan(field.nodata)
        assert field.crs.to_epsg() == 32616
        assert field.transform.c % 30 == field.transform.f % 30 == 0
        assert (field.tags()["frequency_mhz"], field.tags()["delta_n"]) == ("600.0", "45.0")
        served = field.read(1) >= 56
    areas = geopandas.read_file(tmp_path / "service_area.geojson")
    assert set(areas.threshold) == {56, 70}
    assert areas.is_valid.all()
    assert areas[areas.threshold == 56].area_km2.sum() == pytest.approx(served.sum() * 0.03**2, rel=2e-3)
    assert matplotlib.image.imread(tmp_path / "preview.png")[..., :3].std(axis=2).mean() > 0.03  # it has colour
    settings = json.loads((tmp_path / "run.json").read_bytes())["settings"]
    assert (settings["method"], settings["rx_height_m"], settings["polarization"]) == ("sweep", 1.5, "vertical")


def test_the_three_quantities_agree_with_free_space(cli, tmp_path):
    """1 kW ERP gives 106.9 dB(µV/m) at 1 km."""
    dem, quantities = scenes.flat_dem(tmp_path / "dem.tif"), ["field-strength", "basic-loss", "received-power"]
    place = {"dem": dem, "lat": 50, "lon": 10, "rx_height_m": 40, "radius_km": 1.5, "resolution_m": 100}
    result = rfcoverage.coverage_map(**SAMPLE_MAP | place, quantity=quantities, out=tmp_path / "out")
    distance_km = scenes.polar(result)[1]
    field, loss, power = (scenes.read(tmp_path / f"out/{name.replace('-', '_')}.tif")[0] for name in quantities)
    inside = np.isfinite(field)
    np.testing.assert_allclose(field[inside], 106.92 - 20 * np.log10(distance_km[inside]), atol=0.05)
    np.testing.assert_allclose(loss[inside], 32.4 + 20 * np.log10(600 * distance_km[inside]), atol=0.01)
    np.testing.assert_allclose(power[inside], 62.15 - loss[inside], atol=1.5 / 128)  # three roundings


def test_like_takes_the_grid_of_a_raster(cli, tmp_path):
    assert cli("map", **SAMPLE_MAP, like=scenes.SAMPLE_DEM, out=tmp_path)[0] == 0
    (field, *grid), (dem, *dem_grid) = scenes.read(tmp_path / "field_strength.tif"), scenes.read(scenes.SAMPLE_DEM)
    assert (field.shape, grid) == (dem.shape, dem_grid)


def test_outputs_are_replaced_only_when_asked(cli, tmp_path):
    cli("map", **SAMPLE_MAP, threshold=60, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    assert_refused(cli("map", **SAMPLE_MAP, out=tmp_path), "--overwrite")
    assert contents(tmp_path) == before
    assert cli("map", **SAMPLE_MAP | {"erp_w": 1}, out=tmp_path, overwrite=True)[0] == 0
    after = contents(tmp_path)
    assert after["field_strength.tif"] != before["field_strength.tif"]
    assert "service_area.geojson" not in after  # it belonged to the other power
    assert after["notes.txt"] == b"mine"


def command(**options):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if name != "preview"]
    return [sys.executable, "-m", "rfcoverage", "map", *flags, "--no-preview", "--overwrite"]


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
@pytest.mark.parametrize("most_bytes", [1000, 100_000, 300_000])
def test_a_full_disk_leaves_earlier_outputs(cli, tmp_path, most_bytes):
    import resource

    cli("map", **SAMPLE_MAP, out=tmp_path)
    before = contents(tmp_path)
    done = subprocess.run(
        command(**SAMPLE_MAP | {"radius_km": 10, "resolution_m": 28}, out=tmp_path),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
        text=True,
    )
    assert_refused((done.returncode, "", done.stderr), "--out", "File too large", "space")
    assert len([line for line in done.stderr.splitlines() if "no clutter" not in line]) == 1
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_leaves_earlier_outputs(cli, tmp_path):
    cli("map", **SAMPLE_MAP, out=tmp_path)
    before = contents(tmp_path)
    process = subprocess.Popen(
        command(**SAMPLE_MAP | {"radius_km": 12, "resolution_m": 10}, threshold=60, out=tmp_path),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.PIPE,
        text=True,
    )
    while not list(tmp_path.glob(".partial*")):
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert contents(tmp_path) == before


def test_geojson_and_the_frame_hold_the_same_polygons(tmp_path):
    result = rfcoverage.coverage_map(**SAMPLE_MAP, threshold=80, out=tmp_path)
    frame, written = result.service_area(80), geopandas.read_file(tmp_path / "service_area.geojson")
    assert shapely.equals_exact(frame.geometry.values, written.geometry.values, 1e-9).all()
    np.testing.assert_allclose(frame.area_km2, written.area_km2, atol=1e-8)
    assert result.service_area(300).empty
