"""What a command consists of, and printing that commands share."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.options import Option


class Command(NamedTuple):
    name: str
    summary: str
    options: Sequence[Option]
    run: Callable[[dict[str, Any]], None]  # takes the options that were typed
    argument: tuple[str, str] | None = None  # the name and help of an optional first word


SCENARIO = ("scenario", "a scenario.toml or a run.json; options override it")


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    cells = [[shown(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def print_reports(reports: Sequence[Mapping[str, Any]]) -> None:
    """Side by side, with a line for each value."""
    names = dict.fromkeys(name for report in reports for name in report)
    print_table([[name, *(report.get(name) for report in reports)] for name in names])


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def print_written(settings: Mapping[str, Any]) -> Any:
    """List a run's outputs, and return its summary. Returns None, in silence, if the run is to be quiet."""
    if settings["quiet"]:
        return None
    folder = Path(settings["out"])
    record = json.loads((folder / "run.json").read_bytes())
    print(f"Wrote to {folder}: {', '.join(record['outputs'])}, run.json")
    return record["summary"]
