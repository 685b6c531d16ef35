"""Many paths that share their terrain give what each gives alone. All the terrain is synthetic."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from affine import Affine

import rfcoverage
import scenes
from rfcoverage.paths import table
from rfcoverage.runtime.progress import watched_by
from rfcoverage.sites.heights import find_footings, footing_at
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.source import TerrainSource

RADIO = {"frequency_mhz": 900, "erp_w": 10, "tx_height_m": 30, "rx_height_m": 5}
SHORE_LON = 10.03


def hills(lat, lon, half_deg=0.3):
    transform, lons, lats = scenes.degrees_grid(lat, lon, half_deg, 1 / 600)
    return (60 + 40 * np.sin(lons * 90) * np.cos(lats * 120)).astype("f4"), transform, lons


def rows_near(lat, lon, count=12):
    places = np.random.default_rng(0).uniform(-0.1, 0.1, (count, 4)) + np.array([lat, lon, lat, lon])
    places[:, 1::2] = (places[:, 1::2] + 180) % 360 - 180
    return [dict(zip(("lat", "lon", "rx_lat", "rx_lon"), row, strict=True)) for row in places.round(6).tolist()]


@pytest.fixture
def dem(tmp_path):
    return scenes.write(tmp_path / "dem.tif", *hills(50, 10)[:2])


@pytest.fixture
def scenes_read(monkeypatch):
    read, scene = [], TerrainSource.scene
    monkeypatch.setattr(TerrainSource, "scene", lambda *given: read.append(given[2]) or scene(*given))
    return read


def together(tmp_path, rows, **options):
    return rfcoverage.path(links=scenes.write_csv(tmp_path / "links.csv", rows), **RADIO, **options)


def assert_same_as_alone(found, rows, key="basic_loss_db", within=1e-6, **options):
    alone = [rfcoverage.path(**row, **RADIO, **options)[0][key] for row in rows]
    np.testing.assert_allclose([report[key] for report in found], alone, rtol=0, atol=within)


@pytest.mark.parametrize(("lat", "lon"), [(50, 10), (-17, 180), (75, 20)])
def test_tiles_are_read_once_for_all_rows(tmp_path, scenes_read, lat, lon):
    heights, transform, _ = hills(lat, lon)
    (tiles := tmp_path / "tiles").mkdir()
    for top, left in 120 * np.array(list(np.ndindex(3, 3))):
        part = heights[top : top + 120, left : left + 120]
        scenes.write(tiles / f"{top}_{left}.tif", part, transform * Affine.translation(left, top))
    found = together(tmp_path, rows := rows_near(lat, lon), dem=tiles)
    assert len(scenes_read) == 1
    assert_same_as_alone(found, rows, dem=scenes.write(tmp_path / "whole.tif", heights, transform))


@pytest.mark.parametrize("kind", ["surface", "heights", "nlcd", "zones"])
def test_rasters_in_another_system_are_shared_too(tmp_path, dem, scenes_read, kind):
    pick = np.random.default_rng(1).integers(0, 3, (500, 500))
    values = {"surface": [100, 105, 110], "heights": [0, 8, 20], "nlcd": [11, 42, 24], "zones": [1, 3, 4]}[kind]
    cells = np.array(values, "u1" if kind in ("nlcd", "zones") else "f4")[pick]
    transform = Affine(100, 0, 547_000, 0, -100, 5_564_000)
    raster = scenes.write(tmp_path / "other.tif", cells, transform, "EPSG:32632")
    options = {kind: raster} if kind in ("surface", "zones") else {"clutter": raster, "clutter_scheme": kind}
    found = together(tmp_path, rows := rows_near(50, 10), dem=dem, **options)
    assert len(scenes_read) == 1
    assert_same_as_alone(found, rows, dem=dem, **options)


@pytest.mark.parametrize("zones", ["auto", "land.geojson"])
def test_a_coast_is_drawn_once_and_lies_where_it_should(tmp_path, scenes_read, zones):
    heights, transform, lons = hills(50, 10)
    dem = scenes.write(tmp_path / "dem.tif", np.where(lons < SHORE_LON, heights, 0), transform)
    geopandas.GeoSeries([shapely.box(5, 45, SHORE_LON, 55)], crs=4326).to_file(tmp_path / "land.geojson")
    rows = rows_near(50, 10)
    found = together(tmp_path, rows, dem=dem, zones=zones if zones == "auto" else tmp_path / zones, step_m=30)
    assert len(scenes_read) == 1
    for row, report in zip(rows, found, strict=True):
        west, east = sorted([row["lon"], row["rx_lon"]])
        at_sea = np.clip((east - SHORE_LON) / (east - west), 0, 1)
        across_km = 71.7 * (east - west)
        assert abs(report["sea_fraction"] - at_sea) * across_km < 0.12  # a cell of the DEM


@pytest.mark.parametrize("missing_terrain", ["fill", "sea"])
def test_voids_are_treated_as_for_a_single_path(tmp_path, missing_terrain):
    heights, transform, _ = hills(50, 10)
    heights[200:215, 150:220] = np.nan
    options = {"dem": scenes.write(tmp_path / "void.tif", heights, transform), "missing_terrain": missing_terrain}
    rows = rows_near(50, 10)
    assert_same_as_alone(together(tmp_path, rows, time_percent=1, **options), rows, time_percent=1, **options)


def test_distant_groups_keep_their_order_and_the_land_between_is_not_read(tmp_path, dem, scenes_read):
    dems = [dem, scenes.write(tmp_path / "far.tif", *hills(45, 20)[:2])]
    rows = [row for pair in zip(rows_near(45, 20, 8), rows_near(50, 10, 8), strict=True) for row in pair]
    found = together(tmp_path, rows, dem=dems)
    assert len(scenes_read) == 2 and max(bounds.side_km for bounds in scenes_read) < 40
    assert_same_as_alone(found, rows, dem=dems)


def test_every_row_is_checked_before_the_first_is_predicted(tmp_path, dem, monkeypatch):
    rows = [row | {"antenna": "", "tx_height_m": 30} for row in rows_near(50, 10)]
    faults = {3: {"rx_lat": 50.5}, 5: {"lat": 50.5}, 7: {"antenna": "absent.msi"}, 9: {"tx_height_m": 5000}}
    for number, fault in (faults | {11: {"rx_lon": "east"}}).items():
        rows[number] |= fault
    with monkeypatch.context() as patch, pytest.raises(rfcoverage.InputError) as caught:
        patch.setattr(table, "predict_checked", lambda *_: pytest.fail("a row was predicted"))
        together(tmp_path, rows, dem=dem)
    lines = [line for line in str(caught.value).splitlines() if line.startswith("  row")]
    words = {5: "Terrain is missing", 7: "off the DEM", 9: "absent.msi", 11: "5000", 13: "east"}
    for line, (row, word) in zip(lines, words.items(), strict=True):
        assert f"row {row}" in line and word in line.replace("5,000", "5000")
    kept = together(tmp_path, rows, dem=dem, skip_bad_rows=True)
    assert [report["name"] for report in kept] == [f"row {row}" for row in (2, 3, 4, 6, 8, 10, 12)]


def test_a_long_table_shows_its_progress(tmp_path, dem):
    shares = {}
    with watched_by(shares.__setitem__):
        together(tmp_path, rows_near(50, 10, 120), dem=dem)
    assert shares == {"Checking the rows": 1, "Predicting": 1}


def test_links_share_their_terrain_and_agree_with_single_paths(tmp_path, dem, scenes_read):
    nodes = [{"name": f"N{n}", "lat": row["lat"], "lon": row["lon"]} for n, row in enumerate(rows_near(50, 10))]
    sites = scenes.write_sites(tmp_path / "nodes.csv", *nodes)
    rfcoverage.links(sites=sites, dem=dem, radius_km=30, threshold=40, out=tmp_path / "out", preview=False)
    assert sum(bounds.side_km > 1 for bounds in scenes_read) == 1
    places = {node["name"]: Plane(node["lat"], node["lon"]) for node in nodes}
    for link in pandas.read_csv(tmp_path / "out/links.csv")[::9].itertuples():
        a, b = places[link.site_a], places[link.site_b]
        ends = {"lat": a.lat, "lon": a.lon, "rx_lat": b.lat, "rx_lon": b.lon, "rx_height_m": 40}
        (alone,) = rfcoverage.path(dem=dem, threshold=40, **ends, **scenes.RADIO)
        assert link.margin_a_to_b_db == pytest.approx(alone["margin_db"], abs=0.011)


def test_a_long_list_of_sites_is_stood_on_terrain_that_is_read_once(tmp_path, dem, scenes_read):
    heights, transform, _ = hills(50, 10)
    trees = scenes.write(tmp_path / "trees.tif", heights[::-1] / 5, transform)
    shared, own = (rfcoverage.Terrain(dem, clutter=trees, clutter_scheme="heights")._source for _ in range(2))
    planes = [Plane(row["lat"], row["lon"]) for row in rows_near(50, 10, 200)]
    find_footings(shared, [*planes, off_the_dem := Plane(50.31, 10)])
    found = [footing_at(shared, plane) for plane in planes]
    assert len(scenes_read) == 1
    np.testing.assert_allclose(found[::10], [footing_at(own, plane) for plane in planes[::10]], atol=1e-5)
    with pytest.raises(rfcoverage.InputError, match="off the DEM"):
        footing_at(shared, off_the_dem)


def test_each_row_has_its_own_entries_in_the_reading(tmp_path, dem):
    radios = [(10, 50, -90), (20, 50, -90), (10, 10, -90), (10, 50, -80), (10, 50, -90)]
    rows = [
        place | {"erp_w": erp_w, "time_percent": percent, "threshold_dbm": dbm}
        for place, (erp_w, percent, dbm) in zip(rows_near(50, 10), radios, strict=False)
    ]
    values = {(one["site"], one["name"]): one["values"] for one in together(tmp_path, rows, dem=dem).reading}
    for line, radio in enumerate(radios, 2):
        names = ("power", "erp_w"), ("time_percent", "value"), ("threshold", "dbm")
        assert [values[f"row {line}", entry][name] for entry, name in names] == pytest.approx(radio)
