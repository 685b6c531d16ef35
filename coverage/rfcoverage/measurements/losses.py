"""A log of losses is compared as the levels that an EIRP of 0 dBm would give."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rfcoverage.errors import mention
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.levels import eirp_dbm
from rfcoverage.radio.power import POWERS
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import current_reading
from rfcoverage.settings.groups import BEFORE_THE_ANTENNA

_OF_THE_POWER = (*POWERS, *BEFORE_THE_ANTENNA)


def with_nominal_power(given: Mapping[str, Any]) -> dict[str, Any]:
    if unused := [name for name in _OF_THE_POWER if name in given]:
        warn(f"The log holds losses, so {' and '.join(map(mention, unused))} had no effect.")
    return {name: value for name, value in given.items() if name not in _OF_THE_POWER} | {"eirp_dbm": 0.0}


def at_nominal_power(site: Emitter) -> Emitter:
    """A site in a list may have a power of its own."""
    return replace(site, erp_dbw=-eirp_dbm(0))


def forget_powers() -> None:
    """The reading must not tell of a power that played no part."""
    entries = current_reading().entries
    for site, name in list(entries):
        if name in ("power", *BEFORE_THE_ANTENNA):
            del entries[site, name]
