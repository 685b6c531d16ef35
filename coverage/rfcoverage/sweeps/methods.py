"""Predict a grid by the method that its plan names. A sweep is imported only when it is used."""

import pkgutil
from typing import NamedTuple

from rfcoverage.engine.findings import Findings
from rfcoverage.engine.runner import Consumer, Plan, Sweep, run
from rfcoverage.models.base import Model
from rfcoverage.terrain.source import TerrainSource


class SweepEntry(NamedTuple):
    """Functions, each as "module:function"."""

    sweep: str
    preparation: str | None = None  # starts to compile it


# By the name that a model gives as its `sweep`.
SWEEPS = {
    "bullington": SweepEntry("rfcoverage.sweeps.bullington:sweep_fan", "rfcoverage.sweeps.bullington:prepare"),
    "itm": SweepEntry("rfcoverage.sweeps.itm:sweep_fan", "rfcoverage.sweeps.itm:prepare"),
}


def _prepared(entry: SweepEntry) -> Sweep:
    if entry.preparation:
        pkgutil.resolve_name(entry.preparation)()
    sweep: Sweep = pkgutil.resolve_name(entry.sweep)
    return sweep


def predict_grid(plan: Plan, terrain: TerrainSource, model: Model, consume: Consumer, threads: int) -> Findings:
    sweep = _prepared(SWEEPS[model.sweep]) if model.sweep and plan.method == "sweep" else None
    return run(plan, terrain, model, sweep, consume, threads)
