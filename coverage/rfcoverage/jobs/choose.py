"""`rfcoverage choose`: the best few of many candidates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.jobs.network import Counted, check_network, network_of
from rfcoverage.models.registry import model_options
from rfcoverage.networks.computing import mast_finder, report_findings, workers_for
from rfcoverage.networks.conditions import model_maker
from rfcoverage.networks.entries import note_listed_sites
from rfcoverage.networks.extent import grid_around_sites
from rfcoverage.networks.sites import NetworkSite
from rfcoverage.networks.stages import NO_COUNT, compute_network, predict_wanted
from rfcoverage.options.groups import Conditions, built, record_of, stated
from rfcoverage.records.choice import ChoiceRecord
from rfcoverage.records.run import Finished
from rfcoverage.reports.choice import choice_outputs
from rfcoverage.reports.folder import write_outputs
from rfcoverage.results.choice import Choice
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import note_correction
from rfcoverage.settings.keywords import ChooseKeywords
from rfcoverage.settings.network import NetworkSettings
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.settings.siting import ChooseSettings
from rfcoverage.sites.stations import StationList
from rfcoverage.siting.aims import best_choice, check_aim, costs_for, problem_for
from rfcoverage.siting.candidates import Candidate, candidates_in, peak_list, read_candidate_list
from rfcoverage.siting.demand import read_demand
from rfcoverage.siting.graph import Graph, adjacency_of, graph_of, islands_of
from rfcoverage.siting.links import LinkRule, find_links
from rfcoverage.siting.pairs import check_pair_count
from rfcoverage.siting.places import Area
from rfcoverage.siting.reach import find_reach
from rfcoverage.siting.steps import steps_of
from rfcoverage.siting.uncovered import uncovered_layer
from rfcoverage.siting.untried import note_untried
from rfcoverage.terrain.source import TerrainSource

_OWN_NAMES = ("chosen_sites.csv", "uncovered.geojson", "coverage_by_count.csv", "coverage_by_count.png")
_MOST_NAMED = 6


def _as_network(settings: ChooseSettings) -> NetworkSettings:
    """Its fields are those of `network`, so the two share their cache."""
    return built(NetworkSettings, stated(settings) | {"sites": settings.candidates.candidates, "interference": False})


def _check(settings: ChooseSettings) -> None:
    check_aim(settings.aim)
    demand = settings.demand
    if demand.demand and demand.population:
        raise OptionError("demand", f"give either it or {mention('population')}.")
    if demand.demand_weight and not demand.demand:
        raise OptionError("demand_weight", f"it is a column of {mention('demand')}. Give that too, or leave it out.")
    check_network(_as_network(settings), _OWN_NAMES)


def _sectors(candidates: Sequence[Candidate]) -> list[NetworkSite]:
    return [sector for candidate in candidates for sector in candidate.sectors]


def _links(candidates: Sequence[Candidate], terrain: TerrainSource, settings: ChooseSettings) -> Graph:
    """Masts stand outdoors in known places, so the statistics of locations and buildings are not theirs."""
    of_any_path = {option.name for option in model_options()}
    conditions = Conditions({name: value for name, value in settings.conditions.stated.items() if name in of_any_path})
    rule = LinkRule(
        model=settings.model,
        conditions=conditions,
        threshold=settings.threshold,
        usual_gain_db=settings.receiver.receiver_gain_db,
        cross_polarization_db=settings.linking.cross_polarization_db,
        calibration=settings.calibration,
        radius_km=settings.aim.link_radius_km,
        step_m=settings.grid.step_m,
    )
    if rule.calibration or rule.usual_gain_db:
        note_correction("links between the sites now take the calibration and the receiver's gain")
    found = find_links(_sectors(candidates), terrain, rule)
    note_untried(_sectors(candidates), found)
    return graph_of((candidate.name for candidate in candidates), found)


def _warn_of_islands(graph: Graph, chosen: Sequence[Candidate]) -> None:
    """Each new site links to an existing one, but those need not link to each other."""
    names = {candidate.name for candidate in chosen}
    islands = islands_of(graph.subgraph(names))
    if len(islands) > 1:
        listed = "; ".join(", ".join(island[:_MOST_NAMED]) for island in islands[:_MOST_NAMED])
        warn(
            f"The existing sites stay in {len(islands)} separate islands ({listed}). {mention('connected')} joins each "
            "new site to one of them, and not the islands to each other. `rfcoverage links` on the candidates shows "
            "which could."
        )


def choose_sites(listed: StationList | None, settings: ChooseSettings) -> ChoiceRecord:
    """With no list, the candidates are the area's peaks."""
    plan, aim = _as_network(settings), settings.aim
    if listed and aim.connected:
        check_pair_count(listed, aim.link_radius_km)
    terrain = TerrainSource(settings.terrain)
    terrain.keep_cells()
    area = Area(settings.demand.area) if settings.demand.area else None
    models_for = model_maker(plan, terrain)
    candidates = candidates_in(listed or peak_list(settings.candidates, area, terrain), terrain, models_for)
    costs_for(aim, candidates)  # it may refuse, and should do so before the long work
    sectors = _sectors(candidates)
    grid, chosen_grid = grid_around_sites(sectors, terrain, settings.grid, area.outline if area else ())
    demand = read_demand(settings.demand, area, grid)
    finder = mast_finder(sectors, grid, terrain, plan)
    note_listed_sites(sectors, terrain, settings.service)

    with workers_for(finder, settings.computing) as workers:
        graph = _links(candidates, terrain, settings) if aim.connected else None
        fields = predict_wanted(finder, workers)
        reach = find_reach(finder, fields, demand.weights, workers)
        report_findings(fields.findings, reach.blanks, finder)
        total = float(reach.patches.weight.sum()) if demand.total is None else demand.total
        problem = problem_for(aim, candidates, reach.patches, total, None if graph is None else adjacency_of(graph))
        solved = best_choice(problem, aim, total)
        chosen = [candidates[number] for number in np.flatnonzero(solved.chosen)]
        if graph is not None:
            _warn_of_islands(graph, chosen)
        finder = mast_finder(_sectors(chosen), grid, terrain, plan)
        computed = compute_network(finder, workers, may_probe=False)

    people = demand.weights if settings.demand.population else None
    coverage = network_of(finder, computed, replace(plan, grid=chosen_grid), Counted(people, []))
    is_covered = (computed.server_count >= aim.redundancy) & (computed.server_count != NO_COUNT)
    is_left = (reach.is_reached if demand.total is None else demand.weights > 0) & ~is_covered
    used = record_of(settings) | coverage.run.used | {"paths_predicted": fields.paths_predicted}
    steps = steps_of(problem, solved.chosen, candidates, total)
    uncovered = uncovered_layer(demand, is_left, grid, settings.shaping)
    run = replace(coverage.run, used=used)
    return ChoiceRecord(run, coverage, steps, total, demand.unit, 100 * solved.gap, chosen, uncovered, is_left)


def run_choose(settings: ChooseSettings) -> Finished[ChoiceRecord, list[str]]:
    _check(settings)
    choice = choose_sites(read_candidate_list(settings.candidates, settings.terrain), settings)
    if not settings.output.out:
        return Finished(choice, choice.sentences(), [])
    files = write_outputs(choice_outputs(choice, settings.shaping), "choose", settings, settings.output)
    return Finished(choice, choice.sentences(), files)


@public(ChooseSettings)
def choose(scenario: Scenario = None, **options: Unpack[ChooseKeywords]) -> Choice:
    """Choose the best sites among candidates, ignoring interference. Without `out`, nothing is written."""
    return Choice(run_choose(gather_settings("choose", scenario, options, ChooseSettings)).record)
