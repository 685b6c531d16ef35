"""Work that is not a map: long tables of paths, links on many tiles or by a coast, and a fine population."""

import sys
from collections.abc import Callable
from functools import partial

import peers
from measuring import HERE, Effort, alternate, command, report, run

_RADIO = {"frequency_mhz": 900, "erp_w": 10}
_ONE_FILE = {"dem": "corners/coast.tif"}
_TERRAINS = {
    "one file": _ONE_FILE,
    "400 tiles": {"dem": "corners/tiles"},
    "zones from the DEM": _ONE_FILE | {"zones": "auto"},
    "a coastline": _ONE_FILE | {"zones": "corners/land.geojson"},
}


def _build() -> None:
    run(sys.executable, HERE / "corner_scenes.py")


def _paths_seconds(rows: int, terrain: dict[str, str], **environment: str) -> float:
    options = _RADIO | terrain | {"links": f"corners/paths_{rows}.csv", "csv": "paths.csv"}
    words = [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), value)]
    return run(sys.executable, "-m", "rfcoverage", "path", "--overwrite", *words, **environment).cpu_seconds


def _links_seconds(nodes: int, terrain: dict[str, str]) -> float:
    options = {"sites": f"corners/nodes_{nodes}.csv", "tx_height_m": 20, "threshold": 30, "radius_km": 28}
    return command("links", _RADIO | terrain | options).cpu_seconds


def _on_each_terrain(what: str, rounds: int, seconds: Callable[[dict[str, str]], float]) -> None:
    got = alternate(rounds, {name: partial(seconds, terrain) for name, terrain in _TERRAINS.items()})
    plain = got.pop("one file")
    for name, its_seconds in got.items():
        report(f"{what} with {name}, over one file with no zones", its_seconds / plain, most=2)


def many_paths(effort: Effort) -> None:
    """In processor seconds, as are the others here."""
    _build()
    rows = 300 if effort.is_short else 3000
    versions = {"now": {}, "release": peers.SECOND_RELEASE}
    for environment in versions.values():
        _paths_seconds(300, _ONE_FILE, **environment)  # compiles
    got = alternate(
        effort.rounds, {name: partial(_paths_seconds, rows, _ONE_FILE, **its) for name, its in versions.items()}
    )
    report(f"{rows:,} paths, times as fast as e6a05d9", got["release"] / got["now"], least=4)
    _on_each_terrain(f"{rows:,} paths", effort.rounds, partial(_paths_seconds, rows))


def many_links(effort: Effort) -> None:
    _build()
    nodes = 100 if effort.is_short else 500
    _links_seconds(100, _ONE_FILE)  # compiles
    _on_each_terrain(f"links of {nodes} nodes", effort.rounds, partial(_links_seconds, nodes))


def fine_population(effort: Effort) -> None:
    _build()
    network = {"sites": "corners/far_apart.csv", "dem": "mountains.tif", "tx_height_m": 20, "radius_km": 20}

    def whole(population: str | None) -> dict[str, float]:
        options = _RADIO | network | {"threshold": 40, "population": population}
        result = command("network", options, "--no-interference")
        return {"s": result.cpu_seconds, "MB": result.peak_mb}

    whole(None)  # compiles
    got = alternate(effort.rounds, {"without": partial(whole, None), "with": partial(whole, "corners/people.tif")})
    report("two sites 250 km apart with a population of 30 m cells, peak MB", got["with MB"], most=1000)
