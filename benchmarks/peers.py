"""Find or install the peers, and run them on the benchmark's scene."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from measuring import HERE, LAT, LON, THREADS, WORK, run

_SPLAT = ("splat", "-L", 1.5, "-R", 50, "-metric", "-olditm", "-o", "splat.ppm")
_RELEASE_FOLDERS = {"d430aa5": "release", "e6a05d9": "second_release"}
# They share our dependencies.
RELEASE, SECOND_RELEASE = ({"PYTHONPATH": str(WORK / folder / "installed")} for folder in _RELEASE_FOLDERS.values())


def _install_release(commit: str, folder: str) -> None:
    if not (WORK / folder / "installed").exists():
        (WORK / folder).mkdir(exist_ok=True)
        run("git", "-C", HERE.parent, "archive", "--output", WORK / folder / "source.tar", commit)
        shutil.unpack_archive(WORK / folder / "source.tar", WORK / folder / "source")
        run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", f"{folder}/installed", f"{folder}/source/")


@contextmanager
def cluster() -> Iterator[str]:
    """The address of a Dask scheduler on this machine, with a worker for each core."""
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    (notice := WORK / "scheduler.json").unlink(missing_ok=True)
    with ExitStack() as running:

        def start(*words: str) -> subprocess.Popen[bytes]:
            command = [sys.executable, "-m", "dask", *words, *loopback]
            process = running.enter_context(subprocess.Popen(command, cwd=WORK, stderr=subprocess.DEVNULL))
            running.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0", "--scheduler-file", notice.name)
        while not (notice.exists() and notice.read_text().endswith("}")):
            if scheduler.poll() is not None:
                sys.exit("Dask's scheduler did not start.")
            time.sleep(0.1)
        address = json.loads(notice.read_text())["address"]
        for _ in range(THREADS):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        yield address


def install() -> None:
    for commit, folder in _RELEASE_FOLDERS.items():
        _install_release(commit, folder)
    if not shutil.which("splat"):
        if not shutil.which("apt-get") or os.geteuid():
            sys.exit("Install SPLAT! first, as with `sudo apt-get install splat`.")
        run("apt-get", "update")
        run("apt-get", "install", "-y", "splat")
    if not (WORK / "site.lrp").exists():
        for tile in ("N36W113", "N36W114", "N37W113", "N37W114"):
            run("srtm2sdf", f"hgt/{tile}.hgt")
        (WORK / "site.qth").write_text(f"site\n{LAT}\n{-LON}\n40m\n")
        # Ground, refractivity, MHz, climate, vertical polarization, shares of situations and time, ERP in W.
        (WORK / "site.lrp").write_text("15\n0.005\n301\n600\n5\n1\n0.5\n0.5\n1000\n")
    if not (WORK / "pycraf/installed").exists():  # pycraf is GPL, so it stays out of our environment
        run(sys.executable, "-m", "venv", "pycraf")
        run(WORK / "pycraf/bin/pip", "install", "pycraf==2.1.0")
        (WORK / "pycraf/installed").touch()


def splat_seconds() -> float:
    return run(*_SPLAT, "-t", "site").seconds


def save_maps() -> None:
    run(*_SPLAT, "-t", "site", "-erp", 0, "-ano", "splat.ano")  # with no power, it lists the loss
    run(WORK / "pycraf/bin/python", HERE / "pycraf_map.py", "hgt", "pycraf_map.npz", LAT, LON, 50)


def pycraf_rates() -> dict[str, float]:
    """Pixels a second at "50" and "1" % of time."""
    return run(WORK / "pycraf/bin/python", HERE / "pycraf_peer.py", "hgt", LAT, LON, 50, THREADS).printed
