"""Time pycraf's map of the benchmark scene. Runs in pycraf's own environment, and prints JSON."""

import json
import math
import sys
import time

from astropy import units
from pycraf import pathprof

folder, lat, lon, radius_km, threads = sys.argv[1], *map(float, sys.argv[2:6])
pathprof.set_num_threads(int(threads))
side_deg = 2 * radius_km / 111.2
with pathprof.SrtmConf.set(srtm_dir=folder, download="never"):
    start = time.perf_counter()
    heights = pathprof.height_map_data(
        lon * units.deg, lat * units.deg, side_deg * units.deg, side_deg * units.deg, map_resolution=3 * units.arcsec
    )
    sampling_s, rates = time.perf_counter() - start, {}
    for percent in (50, 1):
        start = time.perf_counter()
        weather = 288 * units.K, 1013 * units.hPa
        losses = pathprof.atten_map_fast(
            0.6 * units.GHz, *weather, 40 * units.m, 1.5 * units.m, percent * units.percent, heights
        )
        rates[percent] = math.prod(losses["L_b"].shape) / (sampling_s + time.perf_counter() - start)
print(json.dumps(rates))
