"""`rfcoverage budget`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command, print_json, print_rows, print_table

_RATIOS = {
    "signal_dbm": ("S", "dBm"),
    "signal_to_noise_db": ("S/N", "dB"),
    "interference_dbm": ("I", "dBm"),
    "interference_to_noise_db": ("I/N", "dB"),
    "signal_to_interference_db": ("S/I", "dB"),
}


def _run(given: dict[str, Any]) -> None:
    as_json, report = given.pop("json", False), rfcoverage.budget(**given)
    if as_json:
        return print_json(report)
    links = {side: report[side] for side in ("wanted", "interferer") if side in report}
    terms = dict.fromkeys(name for link in links.values() for name in link)
    print_rows([{"": name} | {side: link.get(name) for side, link in links.items()} for name in terms], decimals=1)
    print()
    print_table([[label, f"{report[name]:.1f} {unit}"] for name, (label, unit) in _RATIOS.items() if name in report])
    if "acceptable" in report:
        print(f"Against {report['threshold_db']:g} dB: {'acceptable' if report['acceptable'] else 'unacceptable'}")


BUDGET = Command("budget", "signal, noise and interference at one receiver", (*options.BUDGET, options.JSON), _run)
