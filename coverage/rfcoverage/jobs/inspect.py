"""`rfcoverage inspect`: what a run would make of an input."""

import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from rfcoverage.errors import InputError, Note, OptionError, mention
from rfcoverage.export.staging import Destination, check_can_write, staged
from rfcoverage.inspection.antennas import AntennaFacts, describe_antenna, plot_antenna
from rfcoverage.inspection.kinds import kind_of
from rfcoverage.inspection.rasters import ClutterFacts, TerrainFacts, describe_clutter, describe_terrain
from rfcoverage.inspection.tables import TableFacts, describe_log, describe_sites
from rfcoverage.options.groups import record_of, stated
from rfcoverage.records.run import Answer
from rfcoverage.results.answers import Inspection
from rfcoverage.runtime.inputs import note_inputs
from rfcoverage.runtime.notes import worded
from rfcoverage.settings.groups import Antenna
from rfcoverage.settings.inspection import InspectSettings
from rfcoverage.settings.keywords import InspectKeywords
from rfcoverage.settings.layouts import layout_text, merged_options
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import gather_settings

Facts = TableFacts | AntennaFacts | TerrainFacts | ClutterFacts
_WORDS = {
    "sites": "a list of sites",
    "measurements": "a log of measurements",
    "antenna": "an antenna's pattern",
    "terrain": "terrain",
    "clutter": "clutter",
}
_TABLES = ("sites", "measurements")


class Inspected(NamedTuple):
    record: dict[str, Any]  # as JSON can hold it
    lines: list[str]


def _antenna(path: str, settings: InspectSettings) -> Antenna:
    return replace(settings.defaults.antenna, antenna=path)


def _facts(path: str, kind: str, settings: InspectSettings) -> Facts:
    terrain = settings.terrain
    if kind == "antenna":
        return describe_antenna(_antenna(path, settings), settings.defaults.frequency_mhz)
    if kind == "terrain":
        return describe_terrain(replace(terrain, dem=(path,)))
    if kind == "clutter":
        return describe_clutter([path], terrain.clutter_scheme, terrain.clutter_crs)
    describe = describe_sites if kind == "sites" else describe_log
    return describe(path, stated(settings), terrain if terrain.dem else None)


def _check_outputs_suit(kind: str, settings: InspectSettings) -> None:
    if settings.plot and kind != "antenna":
        raise OptionError("plot", f"it draws only antennas, and this is {_WORDS[kind]}. Leave it out.")
    if settings.save_layout and kind not in _TABLES:
        raise OptionError("save_layout", f"it is for tables, and this is {_WORDS[kind]}. Leave it out.")


def _destination(settings: InspectSettings) -> Destination | None:
    """Of the one file that it may write."""
    option, file = ("plot", settings.plot) if settings.plot else ("save_layout", settings.save_layout)
    return Destination.of_file(option, file, settings.overwrite) if file else None


def _write(path: str, kind: str, settings: InspectSettings, destination: Destination) -> None:
    with staged(destination) as file:
        if settings.plot:
            plot_antenna(_antenna(path, settings), settings.defaults.frequency_mhz, file)
        else:
            options = merged_options(settings.reading, "sites" if kind == "sites" else "measurements")
            file.write_text(layout_text(kind, f"tables like {Path(path).name}", options), encoding="utf-8")


def run_inspect(path: str, settings: InspectSettings) -> Inspected:
    if not path:
        raise InputError("Name the file to inspect, as in `rfcoverage inspect sites.csv`.")
    note_inputs(path)
    if destination := _destination(settings):
        check_can_write(destination)
    kind = settings.as_ or kind_of(path, stated(settings))
    _check_outputs_suit(kind, settings)
    facts = _facts(path, kind, settings)
    doubt = "" if settings.as_ else f" If it is something else, give {mention('as_')}."
    lines = [worded(Note.of(f"{path} is read as {_WORDS[kind]}.{doubt}")), *facts.lines()]
    if destination:
        _write(path, kind, settings, destination)
        lines.append(f"Wrote {settings.plot or settings.save_layout}.")
    return Inspected({"file": path, "kind": kind, **asdict(facts)}, lines)


@public(InspectSettings)
def inspect(file: str | os.PathLike[str], **options: Unpack[InspectKeywords]) -> Inspection:
    """Tell what a run would make of a table, a raster or an antenna's file. Print the result to read it."""
    settings = gather_settings("inspect", None, options, InspectSettings)
    record, lines = run_inspect(os.fspath(file), settings)
    return Inspection(Answer(record, record_of(settings)), lines)
