"""Synthetic drive tests, made from our own exact map plus known offsets and scatter. They test the statistics alone."""

import json

import geopandas
import numpy as np
import pytest

import rfcoverage
import scenes
from scenes import SAMPLE_MAP, assert_refused

TERRAIN = {"dem": scenes.SAMPLE_DEM, "clutter": scenes.SAMPLE_CLUTTER, "clutter_scheme": "p1812"}
SITE = TERRAIN | {name: SAMPLE_MAP[name] for name in ("lat", "lon", *scenes.RADIO)}
OFFSETS_DB = {2: 4.0, 4: -8.0}


@pytest.fixture(scope="module")
def truth():
    field = rfcoverage.predict(
        scenes.sample_site(), rfcoverage.Terrain(**TERRAIN), 12, method="exact", resolution_m=250
    )
    lon, lat, level_db = np.array([*scenes.pixel_lonlat(field), field.values])[:, np.isfinite(field.values)]
    return lon, lat, level_db, scenes.Sampler(scenes.SAMPLE_CLUTTER, 0)(lon, lat)


def measured(truth, tmp_path, reading=lambda level_db: level_db, column="field_strength_dbuv_m"):
    lon, lat, level_db, codes = truth
    level_db = level_db + np.random.default_rng(3).normal([OFFSETS_DB.get(code, 0) for code in codes], 6)
    np.savetxt(
        tmp_path / "drive.csv",
        np.column_stack([lat, lon, reading(level_db)]),
        "%.8f",
        ",",
        header=f"lat,lon,{column}",
        comments="",
    )
    return tmp_path / "drive.csv", level_db


def test_statistics_without_a_floor_are_the_plain_ones(truth, tmp_path):
    file, level_db = measured(truth, tmp_path)
    rows = {row["group"]: row for row in rfcoverage.compare(**SITE, measurements=file).statistics}
    distance_m = scenes.GEOD.inv(0 * level_db + SITE["lon"], 0 * level_db + SITE["lat"], *truth[:2])[2]
    for group, chosen in {
        "all": distance_m > 0,
        "class 4": truth[3] == 4,
        "2 to 5 km": abs(distance_m - 3500) < 1500,
    }.items():
        error_db = (level_db - truth[2])[chosen]
        expected = len(error_db), error_db.mean(), error_db.std(), np.sqrt((error_db**2).mean())
        assert [rows[group][name] for name in ("samples", "bias_db", "deviation_db", "rmse_db")] == pytest.approx(
            expected, abs=0.01
        )


READINGS = {
    "clamped": lambda level_db: np.maximum(level_db, 50),
    "noise adds": lambda level_db: (
        10 * np.log10(10 ** (level_db / 10) + 10 ** np.random.default_rng(4).normal(5.0, 0.1, len(level_db)))
    ),
    "blank": lambda level_db: np.where(level_db < 50, np.nan, level_db),
}


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "floor"), [("clamped", 50), ("clamped", None), ("noise adds", 50), ("noise adds", None), ("blank", 50)]
)
def test_known_offsets_are_recovered_despite_a_noise_floor(truth, tmp_path, kind, floor):
    file, level_db = measured(truth, tmp_path, READINGS[kind])
    assert (np.maximum(level_db, 50) - level_db).mean() > 3  # what taking the readings as they are would add
    result = rfcoverage.compare(**SITE, measurements=file, noise_floor=floor, fit=True)
    found_db = {code: result.calibration["offsets_db"][code] for code in OFFSETS_DB}
    print(kind, floor, found_db, result.statistics[0]["near_noise_floor"] / len(level_db))
    assert found_db == pytest.approx(OFFSETS_DB, abs=0.5)
    assert result.statistics[-1]["rmse_db"] == pytest.approx(6, abs=0.3)
    assert bool(floor) != any("pile up" in warning for warning in result.warnings)


def test_held_out_blocks_expose_an_offset_that_is_only_local(truth, tmp_path):
    """All the suburban samples lie in one block, so no other block can vouch for their offset."""
    lon, lat, level_db, codes = truth
    town = (codes == 3) & (lon > -84.19) & (lat > 36.6)
    keep, level_db = town | (codes != 3) & (np.arange(len(lon)) % 9 == 0), level_db + 30 * town
    frame = geopandas.GeoDataFrame(
        {"dBuV/m": level_db[keep]}, geometry=geopandas.points_from_xy(lon[keep], lat[keep]), crs=4326
    )
    frame.to_crs(32616).to_file(tmp_path / "drive.gpkg")
    result = rfcoverage.compare(**SITE, measurements=tmp_path / "drive.gpkg", fit=True, block_km=6.8)
    assert result.calibration["offsets_db"][3] == pytest.approx(30, abs=0.01)
    assert result.statistics[-1]["rmse_db"] > 0.9 * result.statistics[0]["rmse_db"]


@pytest.mark.long
def test_the_outputs_and_a_calibrated_map(truth, cli, tmp_path):
    to_dbm = 30 + 30 + 2.15 - 199.36 - 20 * np.log10(0.6)
    file, level_db = measured(truth, tmp_path, lambda level_db: level_db + to_dbm + 3, "RSRP")
    assert_refused(cli("compare", **SITE, measurements=file, out=tmp_path / "out"), "--level-column")
    options = {"level_column": "rsrp", "level_unit": "dbm", "measurement_gain_db": 3}
    assert cli("compare", **SITE, measurements=file, **options, fit=True, out=tmp_path / "out")[0] == 0
    np.testing.assert_allclose(
        geopandas.read_file(tmp_path / "out/residuals.geojson").residual_db, level_db - truth[2], atol=0.05
    )

    calibration, terrain = tmp_path / "out/calibration.json", rfcoverage.Terrain(**TERRAIN)
    plain, fitted = (
        rfcoverage.predict(scenes.sample_site(), terrain, 6, calibration=file) for file in (None, calibration)
    )
    codes = scenes.Sampler(scenes.SAMPLE_CLUTTER, 0)(*(values.ravel() for values in scenes.pixel_lonlat(plain)))
    for code in OFFSETS_DB:
        change_db = (fitted.values - plain.values).ravel()[(codes == code) & np.isfinite(plain.values).ravel()]
        offset_db = json.loads(calibration.read_text())["offsets_db"][str(code)]
        assert (np.abs(change_db - offset_db) < 1 / 128).mean() > 0.999  # each map is rounded to such steps
        assert np.mean(change_db[np.abs(change_db - offset_db) < 1]) == pytest.approx(offset_db, abs=1e-3)
    assert_refused(cli("map", **SAMPLE_MAP, calibration=calibration, out=tmp_path / "bare"), "another model or clutter")
