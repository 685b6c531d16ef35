"""What a prediction learns about its terrain and its paths, for the user to be warned of."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rfcoverage.engine.predicted import Predicted
from rfcoverage.errors import InputError, mention
from rfcoverage.models.base import Model
from rfcoverage.terrain.checks import Survey, height_range_m
from rfcoverage.terrain.plane import Plane
from rfcoverage.terrain.sampling import Scene
from rfcoverage.terrain.source import TerrainSource
from rfcoverage.terrain.undeclared import WALL_AT_ZERO


class Gap(NamedTuple):
    """The pixels whose path crosses missing terrain, and the nearest of them."""

    distance_km: float = math.inf
    east_km: float = 0.0
    north_km: float = 0.0
    blank_pixels: int = 0
    pixels: int = 0

    @classmethod
    def of(cls, predicted: Predicted) -> "Gap":
        pixels, blank = predicted.pixels, np.flatnonzero(np.isnan(predicted.results.loss_db))
        if not len(blank):
            return cls(pixels=len(pixels.index))
        at = blank[pixels.distance_km[blank].argmin()]
        return cls(pixels.distance_km[at], pixels.east_km[at], pixels.north_km[at], len(blank), len(pixels.index))

    def merged(self, other: "Gap") -> "Gap":
        return min(self, other)._replace(
            blank_pixels=self.blank_pixels + other.blank_pixels, pixels=self.pixels + other.pixels
        )

    def place(self, plane: Plane) -> str:
        lon, lat = plane.to_lonlat(np.array(self.east_km), np.array(self.north_km))
        return f"latitude {lat:.4f}, longitude {lon:.4f}, {self.distance_km:.1f} km from the site"

    def refuse(self, plane: Plane) -> None:
        if self.blank_pixels:
            raise InputError(
                f"Terrain is missing at {self.place(plane)}. Add tiles, lower {mention('radius_km')}, or choose "
                f"another {mention('missing_terrain')}."
            )


@dataclass
class Cautions:
    """How many paths lie outside the model's experience, by the reason."""

    model: Model
    paths: int = 0
    doubtful_paths: int = 0
    by_reason: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, predicted: Predicted, model: Model) -> "Cautions":
        if not model.cautions:
            return cls(model)
        bits = predicted.results.cautions[~np.isnan(predicted.results.loss_db)].astype(np.int32)
        by_reason = Counter({reason: np.count_nonzero(bits & its) for its, reason in model.cautions.items()})
        return cls(model, len(bits), int(np.count_nonzero(bits)), by_reason)

    def add(self, other: "Cautions") -> None:
        self.paths += other.paths
        self.doubtful_paths += other.doubtful_paths
        self.by_reason.update(other.by_reason)

    def notes(self, is_whole_job: bool = True) -> list[str]:
        """The parts of a job give no counts, so that their notes merge."""
        counts = +self.by_reason
        if not counts or not is_whole_job:
            return [f"{self.model.caution_on('some paths')} {reason}." for reason in counts]
        reasons = "; ".join(f"on {count:,}, {reason}" for reason, count in counts.most_common())
        return [f"{self.model.caution_on(f'{self.doubtful_paths:,} of {self.paths:,} paths')} {reasons}."]


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    survey: Survey = field(default_factory=Survey)
    gap: Gap = field(default_factory=Gap)
    heights_m: list[float] = field(default_factory=list)  # the lowest and the highest of each part that was read

    def add_heights(self, scene: Scene) -> None:
        self.heights_m += height_range_m(scene)

    def add(self, other: "Findings") -> None:
        self.notes += other.notes
        self.heights_m += other.heights_m
        self.survey = Survey.total([self.survey, other.survey])
        self.gap = self.gap.merged(other.gap)

    def warnings(
        self, terrain: TerrainSource, plane: Plane, model: Model, outcome: str = "pixels are no-data"
    ) -> list[str]:
        notes, gap = terrain.notes + self.notes, self.gap
        if gap.blank_pixels:
            notes.append(
                f"{gap.blank_pixels:,} of {gap.pixels:,} {outcome}, because their path leaves the DEM or "
                f"crosses a void; the nearest is at {gap.place(plane)}. Add tiles, or see {mention('missing_terrain')}."
            )
        survey = self.survey
        if any(note.startswith(WALL_AT_ZERO) for note in notes):
            survey = replace(survey, sea_like=0)
        return list(dict.fromkeys(notes + survey.notes(terrain, "zones" in model.terrain_inputs)))
