"""The settings of `choose` and `links`."""

from rfcoverage.models.registry import model_options
from rfcoverage.options.groups import Conditions, Group, conditions_from, part
from rfcoverage.options.level import Level
from rfcoverage.options.option import option, same_as
from rfcoverage.settings.groups import (
    Calibrated,
    GridSettings,
    Linking,
    MapOutput,
    ModelChoice,
    Output,
    Receiver,
    Service,
    Shaping,
    Stepping,
    TableHints,
    TerrainSettings,
)
from rfcoverage.settings.network import Computing, RuleSettings, SiteDefaults, SiteList, SummarySettings

PEAKS = "peaks"
MOST_CANDIDATES = 3000


class CandidateList(TableHints):
    topic = "Candidates"
    candidates: str = option(
        "table", "a site list, with `cost` and `existing` if you wish, or `peaks`", required=True, words=(PEAKS,)
    )
    sites_crs: str | None = same_as(SiteList, "sites_crs")
    rename_repeats: bool = same_as(SiteList, "rename_repeats")
    peak_count: int | None = option("count", "the most peaks to propose (default: 100)", most=MOST_CANDIDATES)
    peak_spacing_km: float | None = option("positive", "the least distance between them (default: to suit the area)")
    defaults: SiteDefaults = part(topic="For peaks, absent columns and blank cells")


class DemandSettings(Group):
    topic = "What to cover"
    area: str | None = option("shapes", "polygons that bound it (default: all that the candidates reach)")
    population: str | None = same_as(SummarySettings, "population", displaces=("demand", "demand_weight"))
    population_unit: str | None = same_as(SummarySettings, "population_unit")
    demand: str | None = option("table", "weighted points, or lines such as roads")
    demand_weight: str | None = option("text", "its column of weights (default: weight, if there is one)")


class AimSettings(Group):
    topic = "The aim"
    count: int | None = option("count", "cover the most with so many new sites", displaces=("budget", "target_percent"))
    budget: float | None = option("positive", "cover the most for this cost", displaces=("target_percent",))
    target_percent: float | None = option("positive", "cover this share at the least cost", most=100)
    redundancy: int = option("count", "how many sites must reach a place", 1, most=9)
    connected: bool = option("switch", "choose only sites that link up, to the existing ones if there are any", False)
    link_radius_km: float | None = option("positive", "the longest link for that (default: the sites' radius)")
    time_limit_s: float = option("positive", "after this much solving, take the best so far", 120.0)
    gap_percent: float | None = option(
        "number", "stop when proven this near the optimum (default: 0 up to 40 candidates, else 1)", least=0, most=100
    )


class ChooseSettings(Calibrated, ModelChoice):
    candidates: CandidateList
    terrain: TerrainSettings
    demand: DemandSettings
    aim: AimSettings
    linking: Linking
    threshold: Level = same_as(RuleSettings, "threshold", topic="Receiver")
    receiver: Receiver
    service: Service
    grid: GridSettings
    shaping: Shaping
    computing: Computing
    output: MapOutput
    conditions: Conditions = conditions_from(lambda: model_options("locations", "buildings"))


class LinksSettings(Calibrated, ModelChoice):
    topic = "Receiver"
    sites: SiteList
    terrain: TerrainSettings
    threshold: Level | None = same_as(
        RuleSettings, "threshold", required=False, help="dB(µV/m), or as -125dBm; a site may have its own in a column"
    )
    link_radius_km: float | None = same_as(
        AimSettings, "link_radius_km", help="the longest link to try (default: the sites' radius)", topic="Links"
    )
    linking: Linking
    receiver_gain_db: float | None = same_as(
        Receiver, "receiver_gain_db", help="that of sites which give only a radiated power (default: 0)"
    )
    service: Service
    stepping: Stepping
    output: Output
    conditions: Conditions = conditions_from(lambda: model_options("time"))
