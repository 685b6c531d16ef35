"""The inputs of the slow corners: a coast as one file and as 400 tiles, its polygons, synthetic lists and people."""

import json
import math
import random

import numpy as np
import rasterio
import shapely
from affine import Affine
from rasterio.features import shapes
from rasterio.windows import Window

from measuring import LAT, LON, WORK

FOLDER = WORK / "corners"
_TILES_ACROSS, _TILE_CELLS = 20, 90  # 1.5° in all
_SEA_LEVEL_M = 1450  # the mountains are flooded to here, which gives a long and ragged shore
_SPREAD_KM = 40.0  # of sites, each way from the middle
_LONGEST_PATH_KM = 14.0
_KM_PER_DEGREE = 111.0, 89.0


def _write(name: str, values: np.ndarray, transform: Affine) -> None:
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with rasterio.open(
        FOLDER / name, "w", "GTiff", crs="EPSG:4326", transform=transform, tiled=True, compress="deflate", **shape
    ) as file:
        file.write(values, 1)


def _coast() -> None:
    side = _TILES_ACROSS * _TILE_CELLS
    with rasterio.open(WORK / "mountains.tif") as dataset:
        row, column = dataset.index(LON, LAT)
        window = Window(column - side // 2, row - side // 2, side, side)
        heights, transform = dataset.read(1, window=window), dataset.window_transform(window)
    heights = np.maximum(heights - _SEA_LEVEL_M, 0)
    _write("coast.tif", heights, transform)
    for top in range(0, side, _TILE_CELLS):
        for left in range(0, side, _TILE_CELLS):
            tile = heights[top : top + _TILE_CELLS, left : left + _TILE_CELLS]
            _write(f"tiles/{top}_{left}.tif", tile, transform * Affine.translation(left, top))
    is_land = heights > 0
    land = [shapely.geometry.shape(one) for one, _ in shapes(is_land.astype(np.uint8), is_land, transform=transform)]
    features = [{"type": "Feature", "properties": {}, "geometry": one.__geo_interface__} for one in land]
    (FOLDER / "land.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def _place(east_km: float, north_km: float) -> str:
    return f"{LAT + north_km / _KM_PER_DEGREE[0]:.6f},{LON + east_km / _KM_PER_DEGREE[1]:.6f}"


def _write_paths(count: int) -> None:
    """No two share an end."""
    chance, lines = random.Random(0), ["name,lat,lon,rx_lat,rx_lon,tx_height_m,rx_height_m"]
    for number in range(count):
        east_km, north_km = (chance.uniform(-_SPREAD_KM, _SPREAD_KM) for _ in range(2))
        length_km, azimuth = chance.uniform(1, _LONGEST_PATH_KM), chance.uniform(0, math.tau)
        far = _place(east_km + length_km * math.sin(azimuth), north_km + length_km * math.cos(azimuth))
        lines.append(f"P{number},{_place(east_km, north_km)},{far},{chance.randint(15, 60)},{chance.randint(3, 12)}")
    (FOLDER / f"paths_{count}.csv").write_text("\n".join(lines) + "\n")


def _write_nodes(count: int) -> None:
    chance, lines = random.Random(1), ["name,lat,lon"]
    for number in range(count):
        lines.append(f"N{number},{_place(*(chance.uniform(-_SPREAD_KM, _SPREAD_KM) for _ in range(2)))}")
    (FOLDER / f"nodes_{count}.csv").write_text("\n".join(lines) + "\n")


def _people() -> None:
    """Cells of one arc-second under two sites that are 250 km apart. One in 50 is lived in."""
    half_km = 125 / math.sqrt(2)
    (FOLDER / "far_apart.csv").write_text(
        f"name,lat,lon\nA,{_place(-half_km, -half_km)}\nB,{_place(half_km, half_km)}\n"
    )
    chance = np.random.default_rng(0)
    block = np.where(chance.random((900, 900)) < 0.02, chance.integers(1, 30, (900, 900)), 0).astype(np.float32)
    _write("people.tif", np.tile(block, (12, 14)), Affine(1 / 3600, 0, LON - 1.75, 0, -1 / 3600, LAT + 1.5))


def build() -> None:
    if (FOLDER / "built").exists():
        return
    (FOLDER / "tiles").mkdir(parents=True, exist_ok=True)
    _coast()
    for count in (300, 3000):
        _write_paths(count)
    for count in (100, 500):
        _write_nodes(count)
    _people()
    (FOLDER / "built").touch()


if __name__ == "__main__":
    build()
