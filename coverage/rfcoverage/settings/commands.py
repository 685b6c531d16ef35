"""The settings of every command, and their description for front ends."""

import math
from typing import TypedDict

from rfcoverage.errors import in_flags
from rfcoverage.options.groups import Group, options_of
from rfcoverage.options.option import Option
from rfcoverage.settings.inspection import InspectSettings
from rfcoverage.settings.maps import BorderSettings, DemoSettings, MapSettings, ProtectSettings, ViewSettings
from rfcoverage.settings.measurements import CompareSettings
from rfcoverage.settings.network import NetworkSettings
from rfcoverage.settings.paths import BudgetSettings, CurvesSettings, PathSettings
from rfcoverage.settings.siting import ChooseSettings, LinksSettings

SETTINGS: dict[str, type[Group]] = {
    "demo": DemoSettings,
    "map": MapSettings,
    "network": NetworkSettings,
    "choose": ChooseSettings,
    "links": LinksSettings,
    "border": BorderSettings,
    "protect": ProtectSettings,
    "view": ViewSettings,
    "compare": CompareSettings,
    "path": PathSettings,
    "budget": BudgetSettings,
    "curves": CurvesSettings,
    "inspect": InspectSettings,
}


class OptionDescription(TypedDict):
    name: str
    topic: str
    kind: str
    help: str
    unit: str | None
    default: object
    required: bool
    many: bool
    choices: list[str]
    words: list[str]
    displaces: list[str]
    least: float | None
    most: float | None


def every_option() -> dict[str, Option]:
    """By name. Of two that share a name, the first command's is given."""
    return {option.name: option for group in reversed(SETTINGS.values()) for option in options_of(group)}


def described(option: Option) -> OptionDescription:
    least = 0.0 if option.kind in ("positive", "count") else option.least
    return OptionDescription(
        name=option.name,
        topic=option.topic,
        kind=option.kind,
        help=in_flags(option.help),
        unit=option.unit.symbol if option.unit else None,
        default=list(option.default) if isinstance(option.default, tuple) else option.default,
        required=option.required,
        many=option.many,
        choices=list(option.choices),
        words=list(option.words),
        displaces=list(option.displaces),
        least=least if math.isfinite(least) else None,
        most=option.most if math.isfinite(option.most) else None,
    )


def describe(command: str) -> list[OptionDescription]:
    """All that a form needs, as JSON can hold it. A model's narrower ranges come from `list_models`."""
    return [described(option) for option in options_of(SETTINGS[command])]
