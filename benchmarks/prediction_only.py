"""Time `rfcoverage.predict` on each map given as JSON, after a small one has loaded the kernels. Prints JSON."""

import json
import sys
import time
import warnings

import numpy as np

import rfcoverage
from rfcoverage.option_values import pick
from rfcoverage.options import PREDICTION, TERRAIN
from rfcoverage.radio.transmitter import transmitter_from


def predict(options: dict) -> rfcoverage.Coverage:
    terrain = rfcoverage.Terrain(**pick(options, TERRAIN))
    return rfcoverage.predict(transmitter_from(options), terrain, **pick(options, PREDICTION))


warnings.simplefilter("ignore", rfcoverage.CoverageWarning)
maps, seconds, pixels = [json.loads(text) for text in sys.argv[1:]], 0.0, 0
predict(maps[0] | {"radius_km": 1})
for options in maps:
    start = time.perf_counter()
    values = predict(options).values
    seconds += time.perf_counter() - start
    pixels += int(np.isfinite(values).sum())
print(json.dumps({"seconds": seconds, "pixels": pixels}))
