"""Each site's two models: for its wanted field, and for its unwanted one at a smaller share of time."""

from rfcoverage.engine.planning import ModelRequest, check_reach, model_for, plane_of, unwanted_conditions
from rfcoverage.errors import OptionError
from rfcoverage.models.advice import check_value
from rfcoverage.models.registry import model_class
from rfcoverage.networks.sites import ModelMaker, Models
from rfcoverage.options.groups import Conditions
from rfcoverage.radio.emitter import Emitter
from rfcoverage.runtime.notes import warn
from rfcoverage.settings.network import NetworkSettings
from rfcoverage.sites.heights import footing_at
from rfcoverage.terrain.source import TerrainSource

_USUAL_INTERFERENCE_PERCENT = 1.0


def interference_percent(settings: NetworkSettings) -> float | None:
    """None for a model that knows only one share of time, or with no interference."""
    if not settings.rule.interference:
        return None
    kind = model_class(settings.model)
    percent = settings.rule.interference_time_percent
    limits = kind.ranges.get("time_percent")
    if limits and limits.least < limits.most:
        percent = _USUAL_INTERFERENCE_PERCENT if percent is None else percent
        check_value(
            kind, "time_percent", settings.conditions.stated | {"time_percent": percent}, "interference_time_percent"
        )
        return percent
    fixed = limits.least if limits else 50
    if percent not in (None, fixed):
        raise OptionError("interference_time_percent", f"{kind.title} knows only {fixed:g} % of time. Leave it out.")
    warn(f"{kind.title} knows only {fixed:g} % of time, which was used for wanted and unwanted fields alike.")
    return None


def model_maker(settings: NetworkSettings, terrain: TerrainSource) -> ModelMaker:
    """It also checks that a site can be predicted."""
    wanted = ModelRequest.of(settings.model, settings.receiver, settings.conditions)
    rarely = Conditions(settings.conditions.stated | {"time_percent": interference_percent(settings)})
    if settings.rule.interference:
        rarely = unwanted_conditions(settings.model, rarely)
    unwanted = wanted._replace(conditions=rarely)

    def models_for(site: Emitter, radius_km: float) -> Models:
        models = Models(*(model_for(site, terrain, request, in_network=True) for request in (wanted, unwanted)))
        check_reach(models.wanted, plane_of(site), radius_km or 1)
        footing_at(terrain, plane_of(site))
        return models

    return models_for
