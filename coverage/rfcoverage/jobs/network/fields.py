"""Decide which fields a network needs on which tiles, and see that the cache holds them."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rfcoverage.analysis.interference import Field, Rule
from rfcoverage.engine.grid import TILE_SIDE, Grid, TileNumber
from rfcoverage.engine.runner import Plan
from rfcoverage.jobs.network.cache import Entry
from rfcoverage.jobs.network.cluster import on_cluster
from rfcoverage.jobs.network.sites import NetworkSite
from rfcoverage.jobs.network.tasks import Task, TerrainIdentity
from rfcoverage.jobs.planning import check_reach, method_for, plane_of, step_for, threads_for
from rfcoverage.models.base import Model
from rfcoverage.progress import progress_bar
from rfcoverage.radio.levels import field_strength_dbuv_m
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.user_cache import cache_folder


class Models(NamedTuple):
    wanted: Model
    unwanted: Model


class SiteField:
    """One site's wanted or unwanted field."""

    def __init__(self, task: Task, tiles: set[TileNumber], cache: Path) -> None:
        self.task, self.tiles, self.entry = task, tiles, Entry(cache, task.key, task.layers)

    def read(self, tile: TileNumber) -> Field:
        site, grid = self.task.site, self.task.plan.grid
        inside = (
            slice(span.start + start - number * TILE_SIDE, span.stop + start - number * TILE_SIDE)
            for span, start, number in zip(grid.tile_slices(tile), grid.origin, tile, strict=True)
        )
        loss_db, *sigma_db = self.entry.read_db(tile)[:, *inside].reshape(self.task.layers, -1)
        field_db = field_strength_dbuv_m(loss_db, site.frequency_mhz, site.erp_dbw)
        return Field(field_db, sigma_db[0] ** 2 if sigma_db else np.zeros_like(field_db))


class Fields(NamedTuple):
    """By site number."""

    wanted: dict[int, SiteField]
    unwanted: dict[int, SiteField]


def plan_fields(
    sites: Sequence[NetworkSite],
    models: Mapping[str, Models],
    rule: Rule,
    grid: Grid,
    terrain: TerrainSource,
    settings: Mapping[str, Any],
) -> Fields:
    """A site's unwanted field is needed, however far away, on every tile that a site it can disturb may serve."""
    identity, fields = TerrainIdentity.of(terrain), Fields({}, {})
    cache = Path(settings["cache"]) if settings["cache"] else cache_folder("losses")

    def field(site: NetworkSite, model: Model, radius_km: float, tiles: set[TileNumber]) -> SiteField:
        plane = plane_of(site.transmitter)
        plan = Plan(plane, grid, radius_km, step_for(model, terrain, plane, settings), method_for(model, settings))
        return SiteField(Task(identity, site.transmitter, model, plan), tiles, cache)

    servers: dict[int, dict[TileNumber, set[int]]] = defaultdict(lambda: defaultdict(set))  # by channel and tile
    for number, site in enumerate(sites, 1):
        tiles = grid.tiles(*grid.slices_around(plane_of(site.transmitter), site.radius_km)) if site.radius_km else []
        if tiles:
            fields.wanted[number] = field(site, models[site.name].wanted, site.radius_km, set(tiles))
        for tile in tiles:
            servers[rule.channel[number]][tile].add(number)
    corners = grid.lonlat(np.array([0, 0, 1, 1]) * grid.width, np.array([0, 1, 0, 1]) * grid.height)
    for number, site in enumerate(sites, 1):
        victims = np.flatnonzero(~np.isnan(rule.ratios_db[rule.channel[number]])).tolist()
        needed = {tile for channel in victims for tile, who in servers[channel].items() if who != {number}}
        if needed:
            plane, model = plane_of(site.transmitter), models[site.name].unwanted
            check_reach(model, plane, float(np.hypot(*plane.from_lonlat(*corners)).max()), "sites")
            fields.unwanted[number] = field(site, model, math.inf, needed)
    return fields


def fill_cache(fields: Sequence[SiteField], terrain: TerrainSource, settings: Mapping[str, Any], label: str) -> int:
    """Compute what the cache lacks, and return the number of tiles that took."""
    work = [
        (field, task) for field in fields for task in field.task.split(list(field.tiles - field.entry.places.keys()))
    ]
    tasks, threads = [task for _, task in work], threads_for(settings)
    if fields:
        lacking = len({id(field) for field, _ in work})
        logging.getLogger("rfcoverage").info(f"{label}: {len(fields) - lacking} in the cache, {lacking} to predict.")
    if settings["scheduler"] and tasks:
        results = on_cluster(settings["scheduler"], tasks)
    else:
        results = enumerate(task.compute(terrain, threads) for task in tasks)
    tiles = sum(len(task.plan.tiles or ()) for task in tasks)
    with progress_bar(tiles, label, "tile") as advance:
        for number, losses in results:
            work[number][0].entry.store(losses)
            advance(len(losses.tiles))
    return tiles
