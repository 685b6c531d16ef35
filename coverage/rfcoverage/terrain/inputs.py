"""One input of the terrain, and the tiles of it that a part of a site's plane needs."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import NamedTuple

from rfcoverage.terrain.cells import Decoder, KeptCells
from rfcoverage.terrain.download import Dataset
from rfcoverage.terrain.mosaic import LayerPlan, TileIndex, plan_layers, read_layers
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Layers
from rfcoverage.terrain.tiles import Paths, Tile, cell_sides_m

_PLANS_KEPT = 4


class Thinning(NamedTuple):
    cell_m: float = 0.0  # finer tiles are read at about this spacing
    uses_overviews: bool = True


EVERY_CELL = Thinning()


def one_of_each_kind(tiles: Sequence[Tile]) -> list[Tile]:
    """By their cells. The tiles of one set are alike."""
    return list({(tile.crs_wkt, *tile.transform[:2], *tile.transform[3:5]): tile for tile in tiles}.values())


class Input:
    """One input: the user's files, or a public dataset."""

    def __init__(self, paths: Sequence[str], open_files: Callable[[Paths], list[Tile]], dataset: Dataset | None = None):
        self.dataset = dataset if dataset and list(paths) == [dataset.name] else None
        self.files = open_files(paths) if paths and not self.dataset else []
        self.credits = [self.dataset.credit] if self.dataset else []  # of what has been read so far
        self.kept: KeptCells | None = None
        self._latest_plans: dict[tuple[Plane, Bounds, Thinning], list[LayerPlan]] = {}

    def __bool__(self) -> bool:
        return bool(self.files or self.dataset)

    @cached_property
    def kinds(self) -> list[Tile]:
        return one_of_each_kind(self.files)

    @cached_property
    def _index(self) -> TileIndex:
        return TileIndex(self.files)

    def tile_like_those_at(self, plane: Plane, bounds: Bounds) -> Tile | None:
        """For the size of its cells."""
        tiles = self.kinds if len(self.kinds) == 1 or not self else self.tiles(plane, bounds) or self.files
        return next(iter(tiles), None)

    def covering(self, plane: Plane, bounds: Bounds) -> list[Tile]:
        if not self.dataset:
            return self.files
        cover = self.dataset.cover(plane, bounds)
        if cover.from_fallback and self.dataset.fallback:
            self.credits = [self.dataset.credit, self.dataset.fallback.credit]
        return cover.tiles

    def plans(self, plane: Plane, bounds: Bounds, thinning: Thinning) -> list[LayerPlan]:
        """Each scene asks several times, so the latest few are kept."""
        if not self:
            return []
        key = plane, bounds, thinning
        if (plans := self._latest_plans.get(key)) is None:
            plans = self._plans(*key)
            self._latest_plans = dict([*self._latest_plans.items(), (key, plans)][-_PLANS_KEPT:])
        return plans

    def _plans(self, plane: Plane, bounds: Bounds, thinning: Thinning) -> list[LayerPlan]:
        if not self.dataset and not thinning.cell_m:
            return plan_layers(self._index, plane, bounds)
        tiles = self.covering(plane, bounds)
        if cell_m := thinning.cell_m:
            sides_m = [max(cell_sides_m(tile.crs_wkt, tile.transform, plane)) for tile in tiles]
            tiles = [
                tile.thinned(int(cell_m / side_m), thinning.uses_overviews) if side_m < cell_m else tile
                for tile, side_m in zip(tiles, sides_m, strict=True)
            ]
        return plan_layers(tiles, plane, bounds)

    def tiles(self, plane: Plane, bounds: Bounds) -> list[Tile]:
        return [placed.tile for plan in self.plans(plane, bounds, EVERY_CELL) for placed in plan.tiles]

    def read(
        self, plane: Plane, bounds: Bounds, dtype: type, decode: Decoder, pool: Executor, thinning: Thinning
    ) -> Layers:
        return read_layers(self.plans(plane, bounds, thinning), bounds, dtype, decode, pool, self.kept)
