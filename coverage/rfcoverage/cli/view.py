"""`rfcoverage view`."""

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command

VIEW = Command(
    "view",
    "write a run as one HTML file, and open it",
    options.VIEW,
    lambda given: print(f"Wrote {rfcoverage.view(**given)}"),
    ("folder", "the output folder of map, network or protect"),
)
