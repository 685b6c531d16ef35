"""`rfcoverage curves`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command, with_out


def _run(given: dict[str, Any]) -> None:
    rfcoverage.curves(**with_out(CURVES, given))
    print(f"Wrote to {given['out']}: curves.csv, curves.png")


CURVES = Command("curves", "plot loss against distance for a family of heights", options.CURVES, _run)
