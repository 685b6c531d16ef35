"""Build the scenes, find or install the peers, and print each figure beside its target."""

import argparse
import os
import shutil
import sys
from pathlib import Path

import bench_choose
import bench_corners
import bench_map
import bench_measurements
import bench_network
import bench_planner
import peers
from measuring import HERE, WORK, Effort, command, run

PARTS = {
    "splat": bench_map.beside_splat,
    "release": bench_map.beside_the_second_release,
    "pycraf": bench_map.beside_pycraf,
    "agreement": bench_map.agreement,
    "scaling": bench_map.scaling,
    "start-up": bench_map.start_up,
    "mountains": bench_network.in_mountains,
    "low-ground": bench_network.on_low_ground,
    "sectors": bench_network.with_sectors,
    "cluster": bench_network.on_a_cluster,
    "paths": bench_corners.many_paths,
    "links": bench_corners.many_links,
    "population": bench_corners.fine_population,
    "choose": bench_choose.twenty_of_300,
    "planner": bench_planner.drop_to_screen,
    "accuracy": bench_measurements.accuracy,
    "long-log": bench_measurements.long_log,
}
_NOT_IN_THE_SHORT_FORM = (
    "agreement",
    "scaling",
    "cluster",
    "choose",
    "planner",
    "accuracy",
    "long-log",
    "paths",
    "links",
    "population",
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", action="append", choices=PARTS)
parser.add_argument("--rounds", type=int, help="of each single map (default: 3)")
parser.add_argument("--short", action="store_true", help="ten minutes: one round, smaller networks, and fewer parts")
arguments = parser.parse_args()

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # as on a user's machine
if data := os.environ.get("RFCOVERAGE_TEST_DATA"):
    os.environ["RFCOVERAGE_TEST_DATA"] = str(Path(data).resolve())
WORK.mkdir(exist_ok=True)
run(sys.executable, HERE / "bench_scenes.py")
peers.install()
command("map", bench_map.SCENE | {"radius_km": 2, "threshold": 56})  # compiles
effort = Effort(arguments.rounds or (1 if arguments.short else 3), arguments.short)
for name in arguments.only or [name for name in PARTS if not (effort.is_short and name in _NOT_IN_THE_SHORT_FORM)]:
    print(f"\n{name}", flush=True)
    PARTS[name](effort)
shutil.rmtree(WORK / "losses", ignore_errors=True)
