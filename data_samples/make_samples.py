"""Make the sample rasters from the elevation data that matplotlib ships, and a synthetic drive test. Run it here."""

from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from matplotlib.cbook import get_sample_data

import rfcoverage

WATER, OPEN, SUBURBAN, FOREST, DENSE_URBAN = 1, 2, 3, 4, 5


def synthetic_clutter(height_m: np.ndarray) -> np.ndarray:
    """Forest on high or steep ground, water on the lowest flats, and two made-up towns."""
    slope = np.hypot(*np.gradient(height_m.astype(float), 92.0, 74.0))
    codes = np.where((slope > 0.3) | (height_m > 750), FOREST, OPEN)
    rows, columns = np.indices(height_m.shape)
    for row, column, radius in ((150, 290, 16), (235, 260, 11)):
        distance = np.hypot(rows - row, 0.8 * (columns - column))
        codes[(distance < radius) & (slope < 0.3)] = SUBURBAN
        codes[distance < radius / 4] = DENSE_URBAN
    codes[(slope == 0) & (height_m < 320)] = WATER
    return codes.astype(np.uint8)


def write_synthetic_drive_test() -> None:
    """Predictions along a spiral, with made-up offsets by class, 5 dB of scatter and a floor of 35 dB(µV/m)."""
    turn = np.linspace(0.1, 1, 600) ** 0.5
    lats, lons = 36.5858 + 0.1 * turn * np.sin(25 * turn), -84.2667 + 0.125 * turn * np.cos(25 * turn)
    terrain = {"dem": "jacksboro_dem.tif", "clutter": "synthetic_clutter.tif", "clutter_scheme": "p1812"}
    site = {"lat": 36.5858, "lon": -84.2667, "tx_height_m": 40, "frequency_mhz": 600, "erp_w": 1000}
    random, lines = np.random.default_rng(0), ["lat,lon,field_strength_dbuv_m"]
    with rasterio.open(terrain["clutter"]) as clutter:
        for lat, lon in zip(lats.round(5), lons.round(5), strict=True):
            level = rfcoverage.path(**terrain, **site, rx_lat=lat, rx_lon=lon)[0]["field_strength_dbuv_m"]
            level += {OPEN: 3, SUBURBAN: -4, FOREST: -7}.get(next(clutter.sample([(lon, lat)]))[0], 0)
            lines.append(f"{lat},{lon},{max(level + random.normal(0, 5), 35):.1f}")
    Path("synthetic_drive_test.csv").write_text("\n".join(lines) + "\n")


def main() -> None:
    data = get_sample_data("jacksboro_fault_dem.npz")
    height_m = data["elevation"]
    north = float(data["ymin"])  # despite its name
    transform = Affine(float(data["dx"]), 0, float(data["xmin"]), 0, -float(data["dy"]), north)
    for name, values, unit in (
        ("jacksboro_dem.tif", height_m, "m"),
        ("synthetic_clutter.tif", synthetic_clutter(height_m), ""),
    ):
        shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
        with rasterio.open(
            name, "w", crs="EPSG:4326", transform=transform, compress="deflate", predictor=2, **shape
        ) as file:
            file.write(values, 1)
            file.set_band_unit(1, unit)
    write_synthetic_drive_test()


if __name__ == "__main__":
    main()
