"""`rfcoverage border`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import SCENARIO, Command, print_report


def _run(given: dict[str, Any]) -> None:
    as_json = given.pop("json", False)
    print_report(rfcoverage.border(**given), as_json)


BORDER = Command(
    "border", "a site's highest field along a line or in a polygon", (*options.BORDER, options.JSON), _run, SCENARIO
)
