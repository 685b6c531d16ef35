"""The models, by name. Each is imported only when it is used."""

import importlib

from rfcoverage.models.base import Model

_CLASSES = {
    "p1812": "p1812.model.P1812",
    "p1812-2": "p1812.edition_2.P1812Edition2",
    "hcm": "hcm.model.Hcm",
    "tn101": "tn101.model.TechnicalNote101",
    "smooth-earth": "smooth_earth.model.SmoothEarth",
}


def model_class(name: str) -> type[Model]:
    module, _, attribute = _CLASSES[name].rpartition(".")
    return getattr(importlib.import_module(f"rfcoverage.models.{module}"), attribute)
