"""Radio coverage and interference maps from terrain, with ITU-R P.1812.

The names in `__all__` are the public interface. Each is imported on first use, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from rfcoverage.errors import CoverageWarning, InputError
from rfcoverage.runtime.version import __version__ as __version__

if TYPE_CHECKING:
    from rfcoverage.jobs.border import border
    from rfcoverage.jobs.budget import budget
    from rfcoverage.jobs.choose import choose
    from rfcoverage.jobs.compare import compare
    from rfcoverage.jobs.curves import curves
    from rfcoverage.jobs.inspect import inspect
    from rfcoverage.jobs.links import links
    from rfcoverage.jobs.map import coverage_map, demo, sample_folder
    from rfcoverage.jobs.models import list_models
    from rfcoverage.jobs.network import network
    from rfcoverage.jobs.path import path
    from rfcoverage.jobs.predict import Terrain, predict
    from rfcoverage.jobs.protect import protect
    from rfcoverage.jobs.view import view
    from rfcoverage.radio.transmitter import Transmitter
    from rfcoverage.results.choice import Choice
    from rfcoverage.results.comparison import Comparison
    from rfcoverage.results.coverage import Coverage
    from rfcoverage.results.mesh import Mesh
    from rfcoverage.results.network import Network
    from rfcoverage.results.paths import PathReports
    from rfcoverage.results.protection import ProtectionZone

__all__ = [
    "Choice",
    "Comparison",
    "Coverage",
    "CoverageWarning",
    "InputError",
    "Mesh",
    "Network",
    "PathReports",
    "ProtectionZone",
    "Terrain",
    "Transmitter",
    "border",
    "budget",
    "choose",
    "compare",
    "coverage_map",
    "curves",
    "demo",
    "inspect",
    "links",
    "list_models",
    "network",
    "path",
    "predict",
    "protect",
    "sample_folder",
    "view",
]

_MODULES = {
    "jobs.border": ("border",),
    "jobs.budget": ("budget",),
    "jobs.choose": ("choose",),
    "jobs.compare": ("compare",),
    "jobs.curves": ("curves",),
    "jobs.inspect": ("inspect",),
    "jobs.links": ("links",),
    "jobs.map": ("coverage_map", "demo", "sample_folder"),
    "jobs.models": ("list_models",),
    "jobs.network": ("network",),
    "jobs.path": ("path",),
    "jobs.predict": ("Terrain", "predict"),
    "jobs.protect": ("protect",),
    "jobs.view": ("view",),
    "radio.transmitter": ("Transmitter",),
    "results.choice": ("Choice",),
    "results.comparison": ("Comparison",),
    "results.coverage": ("Coverage",),
    "results.mesh": ("Mesh",),
    "results.network": ("Network",),
    "results.paths": ("PathReports",),
    "results.protection": ("ProtectionZone",),
}


if not TYPE_CHECKING:  # a checker that saw this would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"rfcoverage.{module}"), name)
        raise AttributeError(f"module 'rfcoverage' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
