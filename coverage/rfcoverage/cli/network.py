"""`rfcoverage network`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import SCENARIO, Command, print_rows, print_written, with_out

_MOST_ROWS = 40


def _run(given: dict[str, Any]) -> None:
    if summary := print_written(rfcoverage.network(**with_out(NETWORK, given)).settings):
        print_rows(summary["sites"][:_MOST_ROWS], decimals=2)
        if len(summary["sites"]) > _MOST_ROWS:
            print("The other sites are in summary.csv.")


NETWORK = Command("network", "plan many sites, with their interference areas", options.NETWORK, _run, SCENARIO)
