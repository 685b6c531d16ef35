"""`rfcoverage path`."""

from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command, print_json, print_reports, print_rows

_RESULTS = ("dominant_mechanism", "basic_loss_db", "erp_dbw", "field_strength_dbuv_m", "received_power_dbm")
_LINK_COLUMNS = ("name", "model", "distance_km", "basic_loss_db", "field_strength_dbuv_m", "dominant_mechanism")


def _run(given: dict[str, Any]) -> None:
    as_json, reports = given.pop("json", False), rfcoverage.path(**given)
    if as_json:
        print_json(reports)
    elif "links" in given:
        print_rows([{name: report[name] for name in _LINK_COLUMNS} for report in reports], decimals=2)
    else:
        print_reports(reports, last=_RESULTS)


PATH = Command("path", "predict single paths, with every intermediate value", (*options.PATH, options.JSON), _run)
