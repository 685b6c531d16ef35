"""What `inspect` says of synthetic rasters, whose figures are known, and of real ones."""

import dataclasses
import json

import numpy as np
import pytest
import rasterio
from affine import Affine

import rfcoverage
import scenes
from rfcoverage.inspection.rasters import describe_clutter, describe_terrain, raster_kind
from rfcoverage.settings.groups import TerrainSettings


def raster(path, cells, west=10.0, north=0.05, step=0.001, crs="EPSG:4326", **profile):
    height, width = cells.shape
    transform = Affine(step, 0, west, 0, -step, north)
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, transform, cells.dtype, **profile) as file:
        file.write(cells, 1)
    return str(path)


def slope():
    heights = np.tile(np.arange(1000, 1200, dtype=np.int16), (100, 1))
    heights[:10] = -32768
    return heights


def test_terrain(tmp_path):
    file = raster(tmp_path / "a.tif", slope())
    facts = describe_terrain(TerrainSettings(dem=(file,)))
    assert (facts.west_deg, facts.south_deg, facts.east_deg, facts.north_deg) == pytest.approx((10, -0.05, 10.2, 0.05))
    assert (facts.cell_sizes_m, facts.cell_count, facts.is_sample) == (((111, 111),), 20_000, False)
    assert (facts.height_range_m, facts.void_percent, facts.height_units) == ((1000, 1199), 10, (("m", "assumed"),))
    assert {"Coordinate system: WGS 84 (EPSG:4326)", "Voids: 10 % of the cells"} <= set(facts.lines())
    assert json.dumps(dataclasses.asdict(facts), allow_nan=False)
    told = describe_terrain(TerrainSettings(dem=(file,), dem_units="ft", dem_offset_m=10, dem_nodata=(1199,)))
    assert told.height_range_m == pytest.approx((314.8, 1198 * 0.3048 + 10), abs=0.01)
    assert told.height_units == (("ft", "given"),)


def test_a_folder_across_the_antimeridian(tmp_path):
    raster(tmp_path / "a.tif", slope(), west=179.8)
    raster(tmp_path / "b.tif", slope(), west=-180)
    facts = describe_terrain(TerrainSettings(dem=(str(tmp_path),)))
    assert (facts.west_deg, facts.east_deg, facts.file_count) == pytest.approx((179.8, -179.8, 2))


def test_a_large_raster_is_sampled_evenly_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("rfcoverage.inspection.raster_survey.MOST_CELLS_READ", 1_000_000)
    codes = np.full((4096, 4096), 10, np.uint8)
    codes[:1024], codes[:, :1024] = 50, 80
    facts = describe_clutter([raster(tmp_path / "a.tif", codes, compress="deflate")], "worldcover", None)
    assert facts.is_sample and facts.cells_read < facts.cell_count
    assert [code.percent for code in facts.codes] == pytest.approx([56.25, 18.75, 25], abs=3)
    assert any("sample" in line for line in facts.lines())


@pytest.fixture
def land_cover(tmp_path):
    codes = np.repeat(np.array([0, 11, 22, 22, 42, 42, 42, 42, 71, 71], np.uint8), 10).reshape(10, 10)
    return raster(tmp_path / "a.tif", codes, west=500_000, north=1000, step=30, crs=None)


def test_codes_under_a_scheme(land_cover):
    facts = describe_clutter([land_cover], "nlcd", "EPSG:32633")
    assert [dataclasses.astuple(code) for code in facts.codes] == [
        (0, 10, "no data", None),
        (11, 10, "water", 0),
        (22, 20, "suburban", 10),
        (42, 40, "urban or forest", 15),
        (71, 20, "open", 0),
    ]
    assert (facts.missing, facts.void_percent, facts.west_deg, facts.cell_sizes_m) == (None, 10, 15, ((30, 30),))


def test_codes_without_a_scheme_or_under_the_wrong_one(land_cover):
    facts = describe_clutter([land_cover], None, "EPSG:32633")
    assert facts.fitting_schemes == ("nlcd",) and "--clutter-scheme nlcd" in facts.lines()[-1]
    assert "no code 11, 22, 42, 71" in describe_clutter([land_cover], "p1812", "EPSG:32633").missing
    with pytest.raises(rfcoverage.InputError, match="clutter-crs"):
        describe_clutter([land_cover], None, None)


def test_clutter_heights(tmp_path):
    file = raster(tmp_path / "a.tif", np.array([[0, 2.5], [21.5, np.nan]], np.float32))
    assert describe_clutter([file], "heights", None).lines()[-2:] == [
        "Clutter heights: 0 to 21.5 m",
        "Voids: 25 % of the cells",
    ]
    assert "--clutter-scheme heights" in describe_clutter([file], None, None).missing


def test_kinds(tmp_path, land_cover):
    (tmp_path / "cut.tif").write_bytes(b"II*\0")
    (tmp_path / "log.txt").write_text("x y z\n0 0 1\n1 0 2\n0 1 3\n1 1 4\n")
    wide_codes = raster(tmp_path / "corine.tif", np.array([[111, 211], [311, 512]], np.int16))
    assert [raster_kind(path) for path in (land_cover, wide_codes)] == ["clutter"] * 2
    assert [raster_kind(path) for path in (scenes.SAMPLE_MAP["dem"], tmp_path / "cut.tif")] == ["terrain"] * 2
    assert not any(map(raster_kind, (tmp_path / "log.txt", scenes.SAMPLES / "sites.csv", tmp_path / "absent.tif")))


def test_zion(zion):
    assert describe_terrain(TerrainSettings(dem=(str(zion["dem"]),))).height_range_m == (1024, 2892)
    assert describe_clutter([zion["clutter"]], None, None).fitting_schemes == ("nlcd",)
