"""Radio coverage and interference maps from terrain, with ITU-R P.1812.

The names in `__all__` are the public interface. Each is imported on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rfcoverage.errors import CoverageWarning, InputError

if TYPE_CHECKING:
    from rfcoverage.jobs.border import border
    from rfcoverage.jobs.budget import budget
    from rfcoverage.jobs.compare import Comparison, compare
    from rfcoverage.jobs.coverage import Coverage, predict
    from rfcoverage.jobs.curves import curves
    from rfcoverage.jobs.map import coverage_map, demo, sample_folder
    from rfcoverage.jobs.models import list_models
    from rfcoverage.jobs.network.job import network
    from rfcoverage.jobs.network.result import Network
    from rfcoverage.jobs.path import PathReports, path
    from rfcoverage.jobs.planning import Terrain
    from rfcoverage.jobs.protect import ProtectionZone, protect
    from rfcoverage.jobs.view import view
    from rfcoverage.radio.transmitter import Transmitter

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "Coverage",
    "CoverageWarning",
    "InputError",
    "Network",
    "PathReports",
    "ProtectionZone",
    "Terrain",
    "Transmitter",
    "border",
    "budget",
    "compare",
    "coverage_map",
    "curves",
    "demo",
    "list_models",
    "network",
    "path",
    "predict",
    "protect",
    "sample_folder",
    "view",
]

_MODULES = {
    "jobs.coverage": ("Coverage", "predict"),
    "jobs.map": ("coverage_map", "demo", "sample_folder"),
    "jobs.border": ("border",),
    "jobs.network.job": ("network",),
    "jobs.network.result": ("Network",),
    "jobs.protect": ("ProtectionZone", "protect"),
    "jobs.budget": ("budget",),
    "jobs.curves": ("curves",),
    "jobs.models": ("list_models",),
    "jobs.compare": ("Comparison", "compare"),
    "jobs.path": ("PathReports", "path"),
    "jobs.view": ("view",),
    "jobs.planning": ("Terrain",),
    "radio.transmitter": ("Transmitter",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"rfcoverage.{module}"), name)
    raise AttributeError(f"module 'rfcoverage' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
