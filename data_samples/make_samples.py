"""Make the sample rasters from the elevation data that matplotlib ships. Run it in this folder."""

import numpy as np
import rasterio
from affine import Affine
from matplotlib.cbook import get_sample_data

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


def main() -> None:
    data = get_sample_data("jacksboro_fault_dem.npz")
    height_m = data["elevation"]
    transform = Affine(
        float(data["dx"]), 0, float(data["xmin"]), 0, -float(data["dy"]), float(data["ymin"])
    )  # ymin is north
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


if __name__ == "__main__":
    main()
