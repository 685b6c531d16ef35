"""Files that hold one cut each. They come in pairs, with HRP and VRP, or AZ and EL, in their names."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.offers import PatternFile
from rfcoverage.formats.antennas.points import Points, check_goes_all_round, cut_of
from rfcoverage.formats.splat import beside
from rfcoverage.runtime.notes import warn

_PLANE_IN_NAME = re.compile(r"(?:(?<![a-z])[hv]rp|(?<=[_.-])(?:az|el))(?![a-z])", re.IGNORECASE)
_PAIRS = (("hrp", "vrp"), ("az", "el"))

LoneReader = Callable[[Path], tuple[Points, float | None]]  # gives attenuation by angle, and any gain in dBi


def is_named_as_one_of_a_pair(path: Path) -> bool:
    return bool(_PLANE_IN_NAME.search(path.stem))


def pair_of(path: Path) -> list[Path | None]:
    """The files of the horizontal and the vertical cut, or None for one that is not there."""
    if not is_named_as_one_of_a_pair(path):
        return [path, None]
    *_, word = _PLANE_IN_NAME.finditer(path.stem)
    before, after = path.stem[: word.start()], path.stem[word.end() :]
    planes = next(pair for pair in _PAIRS if word[0].lower() in pair)
    return [beside(path, path.suffix, f"{before}{plane}{after}") for plane in planes]


def vertical_alone(path: Path) -> InputError:
    return InputError(
        f"{path}: it seems to hold a vertical cut alone. Give the file of the horizontal one. To use both, keep them "
        "in one folder, under names that differ only in _HRP and _VRP, or in _AZ and _EL."
    )


def _downward(path: Path, points: Points) -> Points:
    """These files do not say which way is down. A beam is tilted down, if at all."""
    if max(abs(angle) for angle, _ in points) > 90:
        warn(f"{path.name} gave the vertical cut. Its angles were taken to run downward ahead of the antenna.")
        return points
    beam_deg, _ = min(points, key=lambda point: (point[1], abs(point[0])))
    down = "negative" if beam_deg < 0 else "positive"
    tilt = f", which puts the beam {abs(beam_deg):g}° below the horizon" if beam_deg else ""
    warn(f"{path.name} gave the vertical cut. Its {down} angles were taken to be downward{tilt}.")
    return [(-angle if beam_deg < 0 else angle, value) for angle, value in points]


def read_lone_cuts(path: Path, read: LoneReader) -> PatternFile:
    """From either file of a pair, or from a horizontal cut that has no partner."""
    horizontal_file, vertical_file = pair_of(path)
    if horizontal_file is None:
        raise vertical_alone(path)
    points, gain_dbi = read(horizontal_file)
    angles_deg = np.array([angle for angle, _ in points])
    if (angles_deg.min(), angles_deg.max()) == (-90, 90):
        raise vertical_alone(horizontal_file)
    if len(set(points)) > len(set(angles_deg)):
        raise InputError(
            f"{horizontal_file}: it gives some angles more than one value, as if it held several cuts. Save it with "
            "the columns `angle`, `horizontal` and `vertical`."
        )
    check_goes_all_round(horizontal_file, angles_deg)
    pattern = PatternFile(cut_of(horizontal_file, points, "horizontal"), gain_dbi=gain_dbi)
    if vertical_file is None:
        return pattern
    downward = _downward(vertical_file, read(vertical_file)[0])
    return pattern._replace(vertical=cut_of(vertical_file, downward, "vertical"))
