"""All that looks wrong in the terrain that was read for one place."""

from rfcoverage.terrain.checks import check_absent_tiles
from rfcoverage.terrain.plane import Bounds, Plane
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import AT_THE_SITE, TerrainSource
from rfcoverage.terrain.spikes import spike_notes
from rfcoverage.terrain.undeclared import canopy_code_notes, wall_notes


def scene_notes(terrain: TerrainSource, plane: Plane, bounds: Bounds, scene: Scene) -> list[str]:
    plans = terrain.dem_plans(plane, bounds)
    notes = check_absent_tiles(terrain, plane, bounds, scene) + spike_notes(scene.ground, plans, plane)
    if not terrain.dem.dataset and bounds != AT_THE_SITE:  # so small a place may well lie along one cliff
        notes += wall_notes(scene.ground, plans, plane)
    if not scene.cover_is_surface:
        notes += canopy_code_notes(scene.cover)
    return notes
