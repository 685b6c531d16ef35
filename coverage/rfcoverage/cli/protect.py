"""`rfcoverage protect`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import SCENARIO, Command, print_written, with_out


def _run(given: dict[str, Any]) -> None:
    settings = rfcoverage.protect(**with_out(PROTECT, given)).settings
    if summary := print_written(settings):
        time = f"{settings.get('time_percent') or 50:g} % of time"
        print(f"I/N over {settings['limit_db']:g} dB for {time}: {summary['exclusion_km2']:,.2f} km²")


PROTECT = Command("protect", "where a transmitter would disturb a fixed receiver", options.PROTECT, _run, SCENARIO)
