"""What either method gives for a set of receivers."""

from typing import NamedTuple

import numpy as np

from rfcoverage.compiled import Array
from rfcoverage.engine.fans import Pixels
from rfcoverage.models.paths import PathResults, new_results


class Predicted(NamedTuple):
    pixels: Pixels
    results: PathResults  # loss_db is NaN where a path crosses missing terrain
    rx_clutter_m: Array
    rx_zone: Array


def new_predicted(pixels: Pixels) -> Predicted:
    count = len(pixels.index)
    return Predicted(pixels, new_results(count), np.empty(count, np.float32), np.empty(count, np.uint8))
