"""Which power counts, where a table's row states several."""

from typing import Any

from rfcoverage.formats.rows import Row
from rfcoverage.options.groups import Values, built
from rfcoverage.radio.power import erps_dbw
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import is_from_preset
from rfcoverage.settings.groups import BEFORE_THE_ANTENNA, Power

_ROUNDING_DB = 0.5


def with_one_power(row: Row, cells: Values) -> dict[str, Any]:
    """Licence tables give the radiated power beside what makes it up. It is the one that counts."""
    stated_dbw, headings = erps_dbw(built(Power, cells)), row.table.headings
    radiated = [name for name in stated_dbw if name != "tx_power_w"]
    if not radiated:
        return dict(cells)
    used = radiated[0]
    for name, erp_dbw in stated_dbw.items():
        if (apart_db := abs(erp_dbw - stated_dbw[used])) <= _ROUNDING_DB:
            continue
        if name in radiated:
            row.fault(name, f"it is {apart_db:.1f} dB from '{headings[used]}'; give exactly one power")
        else:
            warn(f"{row.table.path}: '{headings[used]}' was used, though power, gain and loss give another value.")
    return {name: value for name, value in cells.items() if name not in (*radiated[1:], *BEFORE_THE_ANTENNA)}


def defaults_for(cells: Values, defaults: Values) -> dict[str, Any]:
    """A preset's usual gain must not override that of the row's own antenna file."""
    has_own_gain = "antenna" in cells and is_from_preset("gain_dbi")
    return {name: value for name, value in defaults.items() if not (has_own_gain and name == "gain_dbi")}
