"""Build the scenes, find or install the peers, and print each figure beside its target."""

import argparse
import os
import sys
from pathlib import Path

import bench_map
import bench_network
import peers
from measuring import HERE, WORK, command, run

PARTS = {
    "splat": bench_map.beside_splat,
    "pycraf": bench_map.beside_pycraf,
    "scaling": bench_map.scaling,
    "network": bench_network.national,
    "start-up": bench_map.start_up,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", action="append", choices=PARTS)
parser.add_argument("--rounds", type=int, default=3)
arguments = parser.parse_args()

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # as on a user's machine
if data := os.environ.get("RFCOVERAGE_TEST_DATA"):
    os.environ["RFCOVERAGE_TEST_DATA"] = str(Path(data).resolve())
WORK.mkdir(exist_ok=True)
run(sys.executable, HERE / "bench_scenes.py")
peers.install()
command("map", bench_map.SCENE | {"radius_km": 2, "threshold": 56})  # compiles
for name in arguments.only or PARTS:
    print(f"\n{name}", flush=True)
    PARTS[name](arguments.rounds)
