"""`rfcoverage models`."""

import textwrap
from typing import Any

import rfcoverage
from rfcoverage import options
from rfcoverage.cli.command import Command, print_json
from rfcoverage.errors import flag


def _run(given: dict[str, Any]) -> None:
    if given.get("json"):
        return print_json(rfcoverage.list_models())
    for model in rfcoverage.list_models():
        (low_mhz, high_mhz), (_, most_km) = (model["ranges"][name] for name in ("frequency_mhz", "distance_km"))
        terrain = "Needs terrain" if model["needs_terrain"] else "Works without terrain too"
        print(f"{model['name']}: {model['title']}\n  {model['purpose']}.")
        print(f"  {low_mhz:,g} to {high_mhz:,g} MHz, up to {most_km:,g} km. {terrain}.")
        takes = "Takes " + ", ".join(map(flag, model["options"]))
        print(
            textwrap.fill(takes, 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False), end="\n\n"
        )


MODELS = Command("models", "list the propagation models", (options.JSON,), _run)
