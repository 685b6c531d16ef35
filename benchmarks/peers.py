"""Find or install the peers, and run them on the benchmark's scene."""

import os
import shutil
import sys

from measuring import HERE, LAT, LON, THREADS, WORK, run


def install() -> None:
    if not shutil.which("splat"):
        if not shutil.which("apt-get") or os.geteuid():
            sys.exit("Install SPLAT! first, as with `sudo apt-get install splat`.")
        run("apt-get", "update")
        run("apt-get", "install", "-y", "splat")
    if not (WORK / "site.lrp").exists():
        for tile in ("N36W113", "N36W114", "N37W113", "N37W114"):
            run("srtm2sdf", f"hgt/{tile}.hgt")
        (WORK / "site.qth").write_text(f"site\n{LAT}\n{-LON}\n40m\n")
        # Ground, refractivity, MHz, climate, vertical polarization, shares of locations and time, ERP in W.
        (WORK / "site.lrp").write_text("15\n0.005\n301\n600\n5\n1\n0.5\n0.5\n1000\n")
    if not (WORK / "pycraf/installed").exists():  # pycraf is GPL, so it stays out of our environment
        run(sys.executable, "-m", "venv", "pycraf")
        run(WORK / "pycraf/bin/pip", "install", "pycraf==2.1.0")
        (WORK / "pycraf/installed").touch()


def splat_seconds() -> float:
    return run("splat", "-t", "site", "-L", 1.5, "-R", 50, "-metric", "-olditm", "-o", "splat.ppm").seconds


def pycraf_rates() -> dict[str, float]:
    """Pixels a second at "50" and "1" % of time."""
    return run(WORK / "pycraf/bin/python", HERE / "pycraf_peer.py", "hgt", LAT, LON, 50, THREADS).printed
