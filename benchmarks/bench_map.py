"""One map: beside the peers, as it grows, and from a cold start."""

import sys
import tempfile
from functools import partial

import peers
from measuring import HERE, LAT, LON, THREADS, WORK, Effort, alternate, command, pixel_rate, prediction, report, run

BARE = {
    **{"dem": "mountains.tif", "lat": LAT, "lon": LON, "tx_height_m": 40, "frequency_mhz": 600, "erp_w": 1000},
    **{"radius_km": 50, "resolution_m": 30, "step_m": 30, "threads": THREADS},
}
SCENE = BARE | {"clutter": "nlcd.tif", "clutter_scheme": "nlcd"}
COARSE = BARE | {"resolution_m": 90, "step_m": 90}
LOW_GROUND = BARE | {"dem": "low_ground.tif", "lat": 51.5, "lon": -0.1}
LIKE_SPLAT = COARSE | {"model": "itm", "mdvar": 12}


def _whole(**changes: object) -> dict[str, float]:
    result = command("map", SCENE | changes)
    return {"s": result.seconds, "MB": result.peak_mb}


def _predicting_s(**changes: object) -> float:
    return prediction(SCENE | changes)["seconds"]


def beside_splat(effort: Effort) -> None:
    command("map", LIKE_SPLAT | {"radius_km": 2})  # compiles
    got = alternate(
        effort.rounds,
        {
            "SPLAT! s": peers.splat_seconds,
            "30 m": _whole,
            "90 m": partial(_whole, resolution_m=90, step_m=90),
            "itm s": lambda: command("map", LIKE_SPLAT).seconds,
            "with polygons": partial(_whole, threshold=[40, 56, 70]),
        },
    )
    report("Whole command at 30 m, times as fast as SPLAT!", got["SPLAT! s"] / got["30 m s"], least=4)
    report("At 90 m, times as fast as SPLAT!", got["SPLAT! s"] / got["90 m s"], least=4)
    report("With itm, SPLAT!'s own model, times as fast", got["SPLAT! s"] / got["itm s"], least=6)
    report("Three thresholds' polygons, over the map's time", got["with polygons s"] / got["30 m s"] - 1, most=1)
    report("Peak memory at 50 km, MB", got["30 m MB"], most=600)


def _kept_map(scene: dict[str, object], name: str, environment: dict[str, str]) -> dict[str, float]:
    result = command("map", scene, **environment)
    file = (WORK / "out/field_strength.tif").replace(WORK / f"{name}.tif")
    return {"s": result.seconds, "MB": result.peak_mb, "file MB": file.stat().st_size / 1e6}


def beside_the_second_release(effort: Effort) -> None:
    scenes = {"mountains": SCENE, "low ground": LOW_GROUND, "itm": LIKE_SPLAT, "1 km": SCENE | {"radius_km": 1}}
    programs = {"ours": {}, "theirs": peers.SECOND_RELEASE}
    measures = {}
    for name, scene in scenes.items():
        for whose, environment in programs.items():
            command("map", scene | {"radius_km": 2}, **environment)  # compiles
            measures[f"{name} {whose}"] = partial(_kept_map, scene, f"field of {name}, {whose}", environment)
    for whose, environment in programs.items():
        measures[f"predicting {whose}"] = partial(prediction, SCENE, **environment)
    got = alternate(effort.rounds, measures)

    def over_theirs(name: str, figure: str) -> float:
        return got[f"{name} ours {figure}"] / got[f"{name} theirs {figure}"]

    for name, least in (("mountains", 1.35), ("low ground", 1.35), ("itm", 1.8)):
        report(f"Whole command, {name}, times as fast", 1 / over_theirs(name, "s"), least=least)
    report("Prediction alone, times as fast", 1 / over_theirs("predicting", "seconds"), least=1.5)
    report("A map of 1 km radius, over its time", over_theirs("1 km", "s"), most=0.75)
    report("Peak memory, over its own", max(over_theirs(name, "MB") for name in scenes), most=1)
    report("field_strength.tif at 30 m, over its size", over_theirs("mountains", "file MB"), most=0.62)
    for name in ("mountains", "low ground", "itm"):
        moved = run(sys.executable, HERE / "margin_errors.py", *(f"field of {name}, {whose}.tif" for whose in programs))
        if name == "itm":
            print(
                f"  itm moved by {moved.printed['mean_db']:.3f} dB on average, with a bias of "
                f"{moved.printed['bias_db']:+.3f}"
            )
        else:
            report(f"Mean difference from its map, {name}, dB", moved.printed["mean_db"], most=0.05)


def beside_pycraf(effort: Effort) -> None:
    ours = {
        f"{model} {percent}": partial(pixel_rate, SCENE | {"model": model, "time_percent": percent})
        for model in ("p1812", "p452")
        for percent in (50, 1)
    }
    # The other models take pycraf's own grid. Only p1812-2 has a use for clutter, and hcm starts at 700 MHz.
    others = {
        "p1812-2": SCENE | COARSE,
        "hcm": COARSE | {"frequency_mhz": 700, "step_m": 100},
        "tn101": COARSE,
        "smooth-earth": COARSE,
    }
    ours |= {model: partial(pixel_rate, scene | {"model": model}) for model, scene in others.items()}
    got = alternate(effort.rounds, {"pycraf": peers.pycraf_rates, **ours})
    report("Pixel rate at 50 % of time, over pycraf's", got["p1812 50"] / got["pycraf 50"], least=300)
    report("The same at 1 %", got["p1812 1"] / got["pycraf 1"], least=150)
    for percent in (50, 1):
        report(f"p452 at {percent} %, over pycraf's", got[f"p452 {percent}"] / got[f"pycraf {percent}"], least=150)
    for model in others:
        report(f"{model}, over pycraf's", got[model] / got["pycraf 50"], least=10)


def agreement(_: Effort) -> None:
    peers.save_maps()
    found = run(sys.executable, HERE / "map_differences.py").printed
    for peer, kinds in found.items():
        for kind, figures in kinds.items():
            print(f"  Ours less {peer}, {kind}: {', '.join(f'{name} {db:.2f} dB' for name, db in figures.items())}")
    report(
        "On SPLAT!'s own profiles, 95th percentile in dB", found["SPLAT!"]["same profiles"]["95th percentile"], most=0.1
    )
    report(
        "On pycraf's, where free space differs by 0.1", found["pycraf"]["same profiles"]["95th percentile"], most=0.11
    )


def scaling(effort: Effort) -> None:
    shapes = {"mountains": None, "flat": None, "sea": "all_sea.tif", "bowl": None}
    got = alternate(
        effort.rounds,
        {
            "one thread s": partial(_predicting_s, threads=1),
            **{
                f"{shape} {percent} s": partial(_predicting_s, dem=f"{shape}.tif", zones=zones, time_percent=percent)
                for percent in (50, 1)
                for shape, zones in shapes.items()
            },
            "50 km": _whole,
            "158 km": partial(_whole, radius_km=158),
            "158 km, predicting s": partial(_predicting_s, radius_km=158),
            "10 m land cover": partial(_whole, clutter="nlcd_10m.tif"),
        },
    )
    report("Predicting on two threads, times as fast as on one", got["one thread s"] / got["mountains 50 s"], least=1.8)
    report("158 km over 50 km, whole command", got["158 km s"] / got["50 km s"], most=12)
    report("158 km over 50 km, predicting", got["158 km, predicting s"] / got["mountains 50 s"], most=12)
    for shape in list(shapes)[1:]:
        ratio = max(got[f"{shape} {percent} s"] / got[f"mountains {percent} s"] for percent in (50, 1))
        report(f"{shape} over mountains, the worse of 50 and 1 % of time", ratio, most=2)
    report("Peak memory at 158 km, MB", got["158 km MB"], most=1500)
    report("Peak memory at 50 km with a 10 m land cover of 1,011 MB, MB", got["10 m land cover MB"], most=600)


def start_up(effort: Effort) -> None:
    def first_run_s(**environment: str) -> float:
        with tempfile.TemporaryDirectory() as empty:
            return command("map", SCENE | {"threshold": 56}, RFCOVERAGE_CACHE=empty, **environment).seconds

    got = alternate(effort.rounds, {"ours s": first_run_s, "theirs s": partial(first_run_s, **peers.SECOND_RELEASE)})
    report("First run, compiling included, over the second release's", got["ours s"] / got["theirs s"], most=1)
    print(run(sys.executable, HERE / "vector_evidence.py").output, end="")
