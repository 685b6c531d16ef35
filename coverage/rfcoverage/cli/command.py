"""What a command consists of, and printing that commands share."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rfcoverage.jobs.scenario import gather_settings
from rfcoverage.option_values import Option


class Command(NamedTuple):
    name: str
    summary: str
    options: Sequence[Option]
    run: Callable[[dict[str, Any]], None]  # takes the options that were typed
    argument: tuple[str, str] | None = None  # the name and help of an optional first word


SCENARIO = ("scenario", "a scenario.toml or a run.json; options override it")


def with_out(command: Command, given: Mapping[str, Any]) -> dict[str, Any]:
    """Python may leave out the output folder. A command may not, since it would have nothing to show."""
    typed = dict(given)
    return gather_settings(command.name, typed.pop("scenario", None), typed, command.options)


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    cells = [[shown(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def print_reports(reports: Sequence[Mapping[str, Any]], last: Sequence[str] = ()) -> None:
    """Side by side, with a line for each value."""
    names = sorted(dict.fromkeys(name for report in reports for name in report), key=lambda name: name in last)
    print_table([[name, *(report.get(name) for report in reports)] for name in names])


def print_rows(rows: Sequence[Mapping[str, Any]], decimals: int) -> None:
    """Under one line of headings."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = ([row.get(name) for name in names] for row in rows)
    print_table([names, *([f"{one:.{decimals}f}" if isinstance(one, float) else one for one in row] for row in cells)])


def print_report(report: Mapping[str, Any], as_json: bool) -> None:
    """Its warnings have been shown already."""
    if as_json:
        print_json(report)
    else:
        print_reports([{name: value for name, value in report.items() if name != "warnings"}])


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2))


def print_written(settings: Mapping[str, Any]) -> Any:
    """List a run's outputs, and return its summary. Returns None, in silence, if the run is to be quiet."""
    if settings["quiet"]:
        return None
    folder = Path(settings["out"])
    record = json.loads((folder / "run.json").read_bytes())
    names = [name for name in record["outputs"] if not name.endswith(".qml")]
    print(f"Wrote to {folder}: {', '.join(names)}, run.json")
    return record["summary"]
