"""The models, by name. Each is imported only when it is used."""

import importlib

from rfcoverage.models.base import Model

_CLASSES = {"p1812": "p1812.model.P1812"}


def model_class(name: str) -> type[Model]:
    module, _, attribute = _CLASSES[name].rpartition(".")
    return getattr(importlib.import_module(f"rfcoverage.models.{module}"), attribute)
