"""`rfcoverage path`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command, print_json, print_reports


def _run(given: dict[str, Any]) -> None:
    as_json = given.pop("json", False)
    (print_json if as_json else print_reports)(rfcoverage.path(**given))


PATH = Command("path", "predict single paths, with every intermediate value", (*options.PATH, options.JSON), _run)
