"""What a column of plain numbers measures. Where neither the file nor its values settle that, the user is asked."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rfcoverage.errors import InputError
from rfcoverage.formats.antennas.choice import UnsettledError
from rfcoverage.formats.antennas.points import field_as_db
from rfcoverage.formats.cuts import Floats
from rfcoverage.text.units import DIPOLE_GAIN_DBI

SCALES = {
    "attenuation": "dB below the main beam, so that more is weaker",
    "level": "dB on any scale, so that more is stronger",
    "dbi": "gain in dBi",
    "dbd": "gain in dBd",
    "voltage": "relative field or voltage",
    "power": "relative power",
}
DECIBELS = ("attenuation", "level", "dbi", "dbd")
LINEAR = ("voltage", "power")
NEAR_ZERO_DB = 0.5


def settled_scale(
    path: Path, values: Floats, choice: str, possible: Sequence[str] = tuple(SCALES), prefix: str = ""
) -> str:
    """`possible` holds what the file's own words allow. `prefix` is what else the choice must say."""
    if choice.lower() in SCALES:
        return choice.lower()
    if values.min() < -NEAR_ZERO_DB and "level" in possible:
        if abs(values.max()) <= NEAR_ZERO_DB:
            possible = ["level"]
        else:
            possible = [scale for scale in possible if scale not in ("attenuation", *LINEAR)]
    if len(possible) == 1 and not choice:
        return possible[0]
    doubt = f"its values run from {values.min():g} to {values.max():g}, and it does not make clear what they are."
    if choice:
        doubt = f"'{choice}' is not a kind of value."
    raise UnsettledError(path, doubt, [(prefix + scale, SCALES[scale]) for scale in possible])


def below_the_beam(path: Path, values: Floats, scale: str) -> tuple[Floats, float | None]:
    """The attenuation in dB, and the gain in dBi if the scale gives one."""
    if scale == "attenuation":
        return values, None
    if scale in LINEAR:
        if values.min() < 0 or not values.max():
            raise InputError(
                f"{path}: it has a value of {values.min():g}, so it does not hold {SCALES[scale]}. If it is in dB, "
                f"name it as {path.name}#level."
            )
        field = values / values.max() if scale == "voltage" else np.sqrt(values / values.max())
        return np.array([field_as_db(one) for one in field]), None
    peak = float(values.max())
    return peak - values, {"dbi": peak, "dbd": peak + DIPOLE_GAIN_DBI}.get(scale)
