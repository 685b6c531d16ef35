"""The loss equations in vector loops, over tables of paths whose terrain has been measured."""

from typing import NamedTuple

import numpy as np

from rfcoverage.models.batch import BATCH, aligned_ones, new_table, row_reader, whole_vectors, write_row
from rfcoverage.models.geometry import Ends
from rfcoverage.models.itm.diffraction import diffraction_line
from rfcoverage.models.itm.loss import (
    Reference,
    by_diffraction,
    is_near,
    may_scatter,
    mechanism_of,
    terms_of,
    with_line_of_sight,
    with_scatter,
)
from rfcoverage.models.itm.parameters import Line, Path, Radio, Terminal
from rfcoverage.models.itm.profile_analysis import Horizons, path_of
from rfcoverage.models.itm.variability import Variability
from rfcoverage.models.paths import PathResults
from rfcoverage.runtime.compiled import Array, arrays_are_distinct, entry_kernel, inline, kernel, unsigned
from rfcoverage.runtime.single import as_single, truncated


class LossTables(NamedTuple):
    """What was measured of a batch of paths, and room for what one loop hands to the next."""

    distance_m: Array
    intervals: Array
    refractivity: Array
    delta_h_m: Array
    radius_m: Array
    horizons: Array
    effective_heights: Array
    tx: Array
    rx: Array
    diffraction: Array
    reference: Array
    results: PathResults


read_horizons = row_reader(Horizons)
_read_ends, _read_terminal = row_reader(Ends), row_reader(Terminal)
_read_line, _read_reference = row_reader(Line), row_reader(Reference)


def new_loss_tables() -> LossTables:
    """In single precision, which the equations then take."""
    rows = (Horizons, Ends, Terminal, Terminal, Line, Reference)
    tables = (new_table(row, np.float32) for row in rows)
    results = PathResults(*new_table(PathResults, np.float32))
    return LossTables(*aligned_ones(5, BATCH, np.float32), *tables, results)  # type: ignore[call-arg]


@inline
def _read_path(tables: LossTables, row: int) -> Path:
    tx, rx = _read_terminal(tables.tx, row), _read_terminal(tables.rx, row)
    distance_m, refractivity = tables.distance_m[row], tables.refractivity[row]
    return Path(distance_m, refractivity, tables.radius_m[row], tables.delta_h_m[row], tx, rx, True)


@kernel
def _diffraction_loops(tables: LossTables, count: int, radio: Radio) -> tuple[bool, bool]:
    """Returns whether any path needs the line-of-sight curve, and whether any needs the scatter line."""
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        heights, seen = _read_ends(tables.effective_heights, row), read_horizons(tables.horizons, row)
        distance_m, intervals = tables.distance_m[row], tables.intervals[row]
        path = path_of(distance_m, intervals, tables.refractivity[row], tables.delta_h_m[row], heights, seen)
        tables.radius_m[row] = path.radius_m
        write_row(tables.tx, row, path.tx)
        write_row(tables.rx, row, path.rx)
    any_near = any_scatter = False
    for row in range(whole_vectors(count)):
        path = _read_path(tables, row)
        diffraction = diffraction_line(path, radio)
        write_row(tables.diffraction, row, diffraction)
        write_row(tables.reference, row, by_diffraction(path, diffraction))
        any_near |= is_near(path) & (row < count)
        any_scatter |= may_scatter(path, radio) & (row < count)
    return any_near, any_scatter


@kernel
def _line_of_sight_loop(tables: LossTables, count: int, radio: Radio) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        so_far, diffraction = _read_reference(tables.reference, row), _read_line(tables.diffraction, row)
        write_row(tables.reference, row, with_line_of_sight(so_far, _read_path(tables, row), diffraction, radio))


@kernel
def _scatter_loop(tables: LossTables, count: int, radio: Radio) -> None:
    arrays_are_distinct()
    for row in range(whole_vectors(count)):
        so_far, diffraction = _read_reference(tables.reference, row), _read_line(tables.diffraction, row)
        write_row(tables.reference, row, with_scatter(so_far, _read_path(tables, row), diffraction, radio))


@kernel
def _variability_loop(tables: LossTables, count: int, radio: Radio, variability: Variability) -> None:
    arrays_are_distinct()
    out = tables.results
    for row in range(whole_vectors(count)):
        reference, diffraction = _read_reference(tables.reference, row), _read_line(tables.diffraction, row)
        terms = terms_of(_read_path(tables, row), diffraction, reference, radio, variability)
        seen = read_horizons(tables.horizons, row)
        is_clear = seen.tx_intervals == tables.intervals[row]
        out.loss_db[row], out.second_loss_db[row] = terms.median_location_db, terms.basic_loss_db
        out.elevation_mrad[row], out.line_of_sight[row] = 1000 * seen.tx_rad, 1.0 if is_clear else 0.0
        out.mechanism[row], out.cautions[row] = mechanism_of(terms.mode, is_clear), truncated(terms.cautions)


@entry_kernel
def batch_losses(
    given: LossTables, count: int, radio: Radio, variability: Variability, out: PathResults, first: int
) -> None:
    """Turn the first `count` rows into results, starting at result `first`."""
    tables = as_single(given)
    any_near, any_scatter = _diffraction_loops(tables, count, radio)
    if any_near:
        _line_of_sight_loop(tables, count, radio)
    if any_scatter:
        _scatter_loop(tables, count, radio)
    _variability_loop(tables, count, radio, variability)
    for field in range(len(out)):
        found, stored = given.results[field], out[field]
        for row in range(count):
            stored[unsigned(first + row)] = found[row]
