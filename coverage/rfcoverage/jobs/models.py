"""The job of `rfcoverage models`."""

from typing import Any

from rfcoverage.models.registry import model_class
from rfcoverage.options import MODEL_NAMES


def list_models() -> list[dict[str, Any]]:
    """What each model is for, its ranges and the options that it takes."""
    return [
        {
            "name": kind.name,
            "title": kind.title,
            "purpose": kind.purpose,
            "needs_terrain": kind.needs_terrain,
            "ranges": {name: list(limits[:2]) for name, limits in kind.ranges.items()},
            "options": [*kind.terrain_inputs, *kind.defaults],
        }
        for kind in map(model_class, MODEL_NAMES)
    ]
