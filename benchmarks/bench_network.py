"""Networks: beside the release, against the full computation, as they grow, and with sectors."""

import json
import shutil
import sys
from collections.abc import Mapping
from typing import NamedTuple

import peers
from measuring import HERE, WORK, Effort, Run, command, report, run
from network_scenes import Scene, low_ground, mountains


class Planned(NamedTuple):
    run: Run
    cache_gb: float
    paths: int | None


def _plan(
    name: str, scene: Scene, is_first: bool = True, release: Mapping[str, str] = {}, **options: object
) -> Planned:
    """Its margins are kept under its name."""
    cache = WORK / "losses"
    if is_first:
        shutil.rmtree(cache, ignore_errors=True)
    done = command("network", scene.written() | {"cache": cache} | options, **release)
    cache_gb = sum(file.stat().st_size for file in cache.rglob("*.loss")) / 1e9
    paths = json.loads((WORK / "out/run.json").read_text())["settings"].get("paths_predicted")
    (WORK / "out/margin.tif").replace(WORK / f"margin of {name}.tif")
    counted = "" if paths is None else f", {paths:,} paths"
    print(f"  {name}: {done.seconds:.1f} s, {done.peak_mb:.0f} MB, a cache of {cache_gb:.2f} GB{counted}", flush=True)
    return Planned(done, cache_gb, paths)


def _compile() -> None:
    for release in ({}, peers.RELEASE, peers.SECOND_RELEASE):
        _plan("compiling", mountains(16).with_sectors(1), release=release, radius_km=2, resolution_m=500)


def _report_errors(probed: str, full: str) -> None:
    found = run(sys.executable, HERE / "margin_errors.py", f"margin of {probed}.tif", f"margin of {full}.tif").printed
    report("Mean error of the margin, dB", found["mean_db"], most=0.15)
    report("Its 99th percentile, dB", found["percentile_db"], most=0.7)
    report(f"Its bias of {found['bias_db']:+.3f} dB, in size", abs(found["bias_db"]), most=0.05)
    report("Pixels that change verdict, %", found["changed_percent"], most=0.5)
    print(f"  off by over 3 dB: {found['far_off_percent']:.3f} % of pixels; the worst by {found['worst_db']:.1f} dB")


def in_mountains(effort: Effort) -> None:
    """Each run takes minutes, which evens out the machine's load by itself."""
    count = 25 if effort.is_short else 200
    _compile()
    release = _plan("the release", mountains(count), release=peers.RELEASE)
    ours = _plan(f"{count} sites", mountains(count))
    moved = _plan("one moved", mountains(count, moved_km=3), is_first=False)
    larger = _plan(f"{4 * count} sites", mountains(4 * count))
    report(f"{count} sites, times as fast as the release", release.run.seconds / ours.run.seconds, least=5)
    report("The cache, over the release's", ours.cache_gb / release.cache_gb, most=0.25)
    report("After moving one site, over the first run", moved.run.seconds / ours.run.seconds, most=0.2)
    report("Four times the sites and the area, over the first run", larger.run.seconds / ours.run.seconds, most=7)
    report("Peak memory, MB", max(ours.run.peak_mb, larger.run.peak_mb), most=2000)
    _report_errors(f"{count} sites", "the release")  # on this terrain the release's sweep is still ours


def on_low_ground(effort: Effort) -> None:
    count = 25 if effort.is_short else 100
    _compile()
    second = _plan("the second release", low_ground(count), release=peers.SECOND_RELEASE)
    ours = _plan(f"{count} sites", low_ground(count))
    release = _plan("the first release", low_ground(count), release=peers.RELEASE)
    _plan("all in full", low_ground(count), interferers="all")
    report(f"{count} sites, times as fast as the first release", release.run.seconds / ours.run.seconds, least=3)
    report("Times as fast as the second", second.run.seconds / ours.run.seconds, least=1.3)
    _report_errors(f"{count} sites", "all in full")


def with_sectors(effort: Effort) -> None:
    scene = mountains(25 if effort.is_short else 200)
    _compile()
    one = _plan("one sector", scene.with_sectors(1))
    three = _plan("three sectors", scene.with_sectors(3))
    turned = _plan("all turned and tilted", scene.with_sectors(3, tilt_deg=5, turn_deg=20), is_first=False)
    report("Three sectors, over one", three.run.seconds / one.run.seconds, most=1.4)
    report(
        "A new azimuth and tilt on every sector, over the first run", turned.run.seconds / three.run.seconds, most=0.5
    )


def on_a_cluster(effort: Effort) -> None:
    count = 14 if effort.is_short else 50
    with peers.cluster() as address:
        small, large = (_plan(f"{many} sites", mountains(many), scheduler=address) for many in (count, 4 * count))
    for planned in (small, large):
        print(f"  the client worked for {planned.run.cpu_seconds:.1f} s of {planned.run.seconds:.1f} s")
    report(
        "The client's memory with four times the sites, over that before",
        large.run.peak_mb / small.run.peak_mb,
        most=1.25,
    )
