"""Fetch the tiles of public datasets into the cache."""

import math
import os
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.progress import progress_bar
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.tiles import Tile, describe, open_raster
from rfcoverage.user_cache import cache_folder

MOST_TILES = 400
_ATTEMPTS = 4
_FIRST_WAIT_S = 0.5
_TIMEOUT_S = 60
_ABSENCE_KEPT_S = 30 * 86400


@dataclass(frozen=True)
class Dataset:
    name: str
    default_url: str
    tile_deg: int
    pattern: str  # of a tile's address, from its south-west corner
    credit: str

    @property
    def setting(self) -> str:
        return f"RFCOVERAGE_{self.name.upper()}_URL"

    def corners(self, plane: Plane, bounds: Bounds) -> list[tuple[int, int]]:
        east_km, north_km = np.linspace(bounds[0], bounds[2], 41), np.linspace(bounds[1], bounds[3], 41)
        lon, lat = plane.to_crs("EPSG:4326", *np.meshgrid(east_km, north_km))
        size = self.tile_deg
        lats, lons = (range(math.floor(deg.min() / size), math.floor(deg.max() / size) + 1) for deg in (lat, lon))
        if (count := len(lats) * len(lons)) > MOST_TILES:
            raise InputError(
                f"{self.name}: this map needs {count} tiles; the limit is {MOST_TILES}. Lower --radius-km."
            )
        return [(south * size, (west * size + 180) % 360 - 180) for south in lats for west in lons]

    def tiles(self, plane: Plane, bounds: Bounds) -> tuple[list[Tile], list[tuple[int, int]]]:
        """The tiles that an area needs, and the corners of those that the dataset does not have."""
        base, present, absent = os.environ.get(self.setting, self.default_url).rstrip("/"), [], []
        for south, west in self.corners(plane, bounds):
            lat, lon = f"{'NS'[south < 0]}{abs(south):02d}", f"{'EW'[west < 0]}{abs(west):03d}"
            url = f"{base}/{self.pattern.format(lat=lat, lon=lon)}"
            path = cache_folder(self.name) / url.rsplit("/", 1)[1]
            if path.exists() or self._fetch(url, path):
                present.append(describe(str(path)))
            else:
                absent.append((south, west))
        return present, absent

    def _fetch(self, url: str, path: Path) -> bool:
        """False only if the server says that there is no such tile."""
        import http.client
        import urllib.error

        marker = path.with_suffix(".absent")
        if marker.exists() and marker.read_text() == url and time.time() - marker.stat().st_mtime < _ABSENCE_KEPT_S:
            return False
        for attempt in range(_ATTEMPTS):
            time.sleep(_FIRST_WAIT_S * (2**attempt - 1))
            try:
                _download(url, path)
                return True
            except urllib.error.HTTPError as error:
                cause = f"HTTP {error.code}"
                if error.code == 404:
                    marker.write_text(url)
                    return False
                if error.code < 500 and error.code not in (408, 429):
                    break
            except (OSError, http.client.HTTPException, ValueError) as error:
                cause = "the reply was not a whole tile" if isinstance(error, InputError) else str(error)
        raise InputError(
            f"{url} could not be downloaded ({cause}). Check the connection and run again, or set {self.setting} to a "
            "mirror."
        )


def _download(url: str, path: Path) -> None:
    import urllib.request

    with (
        tempfile.TemporaryDirectory(dir=path.parent) as folder,
        urllib.request.urlopen(url, timeout=_TIMEOUT_S) as reply,
    ):
        partial, expected = Path(folder) / path.name, int(reply.headers.get("Content-Length", 0))
        with partial.open("wb") as file, progress_bar(expected, path.name, "B") as advance:
            while block := reply.read(1 << 20):
                advance(file.write(block))
        if expected and partial.stat().st_size != expected:
            raise OSError("the reply was cut off")
        describe(str(partial))
        if not expected:
            _read_to_the_end(str(partial))
        partial.replace(path)


def _read_to_the_end(path: str) -> None:
    with open_raster(path) as dataset:
        dataset.read(1, window=((dataset.height - 1, dataset.height), (0, dataset.width)))


COPERNICUS = Dataset(
    "copernicus",
    "https://copernicus-dem-30m.s3.amazonaws.com",
    1,
    "Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM/Copernicus_DSM_COG_10_{lat}_00_{lon}_00_DEM.tif",
    "Produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved",
)
WORLDCOVER = Dataset(
    "worldcover",
    "https://esa-worldcover.s3.eu-central-1.amazonaws.com",
    3,
    "v200/2021/map/ESA_WorldCover_10m_2021_v200_{lat}{lon}_Map.tif",
    "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA WorldCover "
    "consortium",
)
