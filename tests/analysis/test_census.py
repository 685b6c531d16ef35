"""Tables of sites as people save them, and the people and regions of the summary."""

import csv

import geopandas
import numpy as np
import openpyxl
import pyproj
import pytest
import shapely
from affine import Affine

import rfcoverage
import scenes
from rfcoverage.analysis import census
from rfcoverage.engine.grid import Grid
from rfcoverage.terrain.tiles import open_tiles

TEXT = """Network plan 2026
Site name,Latitude,Longitude,Height (m),Frequency (MHz),ERP (W),EIRP dBm,Role,Pol
Kösching,50.02,9.95,40.5,600,1000,,Wanted,V
NA,49.98,10.05,30,600,,52.15,,h
"""
OPTIONS = {"radius_km": 6, "resolution_m": 250, "threshold": 60, "protection_ratio_db": 10}


@pytest.fixture
def plan(tmp_path):
    dem = scenes.flat_dem(tmp_path / "dem.tif")
    (tmp_path / "usual.csv").write_text(TEXT, encoding="utf-8")
    return lambda sites=tmp_path / "usual.csv", **options: rfcoverage.network(sites=sites, dem=dem, **OPTIONS | options)


@pytest.mark.long
def test_every_format_gives_the_same_network(plan, tmp_path):
    rows = [
        {"name": "Kösching", "lat": 50.02, "lon": 9.95, "height_m": 40.5, "erp_w": 1000, "polarization": "vertical"},
        {"name": "NA", "lat": 49.98, "lon": 10.05, "height_m": 30, "erp_w": 100, "polarization": "horizontal"},
    ]
    expected = plan(scenes.write_sites(tmp_path / "plain.csv", *rows))
    files = [save(tmp_path / f"{number}.csv", TEXT) for number, save in enumerate(scenes.WAYS_TO_SAVE)]
    book = openpyxl.Workbook()
    for line in csv.reader(TEXT.splitlines()):
        book.active.append([float(cell) if cell[:1].isdigit() else cell for cell in line])
    book.save(tmp_path / "sites.xlsx")
    points = shapely.points([(row.pop("lon"), row.pop("lat")) for row in rows])
    frame = geopandas.GeoDataFrame(rows, geometry=points, crs=4326).assign(frequency_mhz=600)
    frame.to_file(tmp_path / "sites.geojson")
    frame.to_crs(25832).to_file(tmp_path / "sites.gpkg")
    for file in [*files, *tmp_path.glob("sites.*")]:
        result = plan(file)
        assert result.site_names == ["Kösching", "NA"]
        np.testing.assert_allclose(result["margin"], expected["margin"], atol=0.011)


def test_all_bad_rows_are_reported_at_once(plan, tmp_path):
    good = {"lat": 50, "lon": 10}
    faults = [{"lat": "north"}, {"frequency_mhz": 9000}, {"lat": 10, "lon": 50}, {"name": "S0"}, {"erp_w": ""}]
    faults += [{"role": "victim"}, {"antenna": "absent.msi"}, {"height_m": -4}]
    sites = scenes.write_sites(
        tmp_path / "bad.csv", *({"name": f"S{n}"} | good | f for n, f in enumerate([{}, *faults]))
    )
    with pytest.raises(rfcoverage.InputError) as caught:
        plan(sites)
    lines = [line for line in str(caught.value).splitlines() if line.startswith("  row")]
    words = ["'lat'", "30 to 6000", "swapped", "row 2 has", "'erp_w'", "'role'", "absent.msi", "'height_m'"]
    for number, (line, word) in enumerate(zip(lines, words, strict=True), 3):
        assert f"row {number}" in line and word in line


@pytest.mark.parametrize(("crs", "cell"), [(4326, 1 / 120), (4326, 1 / 2400), (3035, 1000), (3035, 100)])
def test_people_are_conserved_on_any_grid(plan, tmp_path, crs, cell):
    x, y = geopandas.points_from_xy([10], [50], crs=4326).to_crs(crs)[0].coords[0]
    half = round((0.25 if crs == 4326 else 20_000) / cell)
    transform = Affine(cell, 0, x - half * cell, 0, -cell, y + half * cell)
    near = np.hypot(*(np.indices((2 * half, 2 * half)) - half)) < half / 12
    people = np.where(near, np.random.default_rng(0).uniform(0, 50, near.shape), -200).astype("f4")
    raster = scenes.write(tmp_path / "people.tif", people, transform, f"EPSG:{crs}", nodata=-200)
    summary = plan(population=raster, radius_km=10, threshold=0).summary()
    assert summary.lost_people.sum() > 0
    assert summary.served_people.sum() + summary.lost_people.sum() == pytest.approx(people[near].sum(), rel=1e-4)


def test_regions_share_out_the_totals(plan, tmp_path):
    boxes = [shapely.box(9, 49, 10, 51), shapely.box(10, 49, 11, 51), shapely.box(20, 49, 21, 51)]
    geopandas.GeoDataFrame({"Name": ["West", "East", "Far"], "id": [1, 2, 3]}, geometry=boxes, crs=4326).to_file(
        tmp_path / "r.gpkg"
    )
    transform, lon, _ = scenes.degrees_grid(50, 10, 0.5, 0.01)
    people = scenes.write(tmp_path / "people.tif", np.ones(lon.shape, "i2"), transform)
    result = plan(regions=tmp_path / "r.gpkg", population=people, out=tmp_path / "out", preview=False)
    by_region, totals = result.summary(by_region=True), result.summary().set_index("site")
    np.testing.assert_allclose(
        by_region.drop(columns="region").groupby("site").sum().loc[totals.index], totals, rtol=1e-6
    )
    drawn = result.service_area().clip(boxes[0]).to_crs(6933).area.sum() / 1e6
    assert by_region[by_region.region == "West"].served_km2.sum() == pytest.approx(drawn, rel=0.01)
    assert list(by_region[by_region.region == "Far"].served_km2) == [0]
    cell_km2 = 1.1123 * 0.7170  # of a hundredth of a degree at 50°
    assert totals.served_people.sum() == pytest.approx(totals.served_km2.sum() / cell_km2, rel=0.002)
    assert "Far" in (tmp_path / "out/regions.csv").read_text()


@pytest.mark.parametrize("unit", ["per-cell", "per-km2"])
def test_a_population_is_read_in_parts_that_leave_no_seam(tmp_path, monkeypatch, unit):
    """Each pixel holds just 3 by 3 cells, and the parts end within pixels."""
    counts = np.random.default_rng(0).integers(0, 4, (300, 300)).astype("f4")
    counts[:130, :130] = 0
    cells = Affine(30, 0, 4_321_000, 0, -30, 3_000_000)  # in a system of equal areas
    (source,) = open_tiles(scenes.write(tmp_path / "people.tif", counts, cells, "EPSG:3035"), "population")
    monkeypatch.setattr(census, "_PART_CELLS", 64)
    monkeypatch.setattr(census, "_PARTS_READ_AT_ONCE", 2)
    people, _ = census.people_per_pixel(source, Grid(source.crs_wkt, cells * Affine.scale(3), 100, 100), unit)
    expected = counts.reshape(100, 3, 100, 3).sum(axis=(1, 3)) * (0.0009 if unit == "per-km2" else 1)
    np.testing.assert_allclose(people, expected, rtol=1e-4, atol=1e-6)


def test_a_population_of_the_whole_earth_is_counted_on_both_sides_of_the_antimeridian(tmp_path):
    cells = Affine(1 / 120, 0, -180, 0, -1 / 120, -16.8)
    (source,) = open_tiles(scenes.write(tmp_path / "people.tif", np.ones((60, 43_200), "f4"), cells), "population")
    grid = Grid(pyproj.CRS(32760).to_wkt(), Affine(83, 0, 800_000, 0, -83, 8_125_000), 400, 400)
    cell_km2 = 0.9223 * 0.8869  # of 30 arc-seconds at 17.1°
    np.testing.assert_allclose(census.people_per_pixel(source, grid)[0], 0.083**2 / cell_km2, rtol=0.01)
