"""`rfcoverage compare`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import SCENARIO, Command, print_rows, print_written, with_out


def _run(given: dict[str, Any]) -> None:
    if summary := print_written(rfcoverage.compare(**with_out(COMPARE, given)).settings):
        print("Measured minus predicted:")
        print_rows(summary["statistics"], decimals=2)


COMPARE = Command("compare", "check predictions against measurements", options.COMPARE, _run, SCENARIO)
