"""A network of 200 sites, and the same after one has moved."""

import json
import shutil
import sys

from measuring import HERE, LAT, LON, THREADS, WORK, command, report, run

SPACING_KM, CHANNELS = 15, 7
OPTIONS = {
    **{"sites": "sites.csv", "dem": "mountains.tif", "clutter": "nlcd.tif", "clutter_scheme": "nlcd", "radius_km": 30},
    **{"resolution_m": 90, "step_m": 90, "threshold": 56, "protection_ratio_db": 20, "bandwidth_mhz": 8},
    **{"cache": "losses", "threads": THREADS},
}


def _write_sites(moved_km: float) -> None:
    """A hexagonal lattice of 14 columns, with a reuse pattern of seven."""
    lines = ["name,lat,lon,height_m,frequency_mhz,erp_w"]
    for number in range(200):
        row, column = divmod(number, 14)
        east_km = SPACING_KM * (column + row % 2 / 2 - 6.75) + moved_km * (number == 105)
        channel = (column - row // 2 + 3 * row) % CHANNELS
        lat = LAT + SPACING_KM * 0.866 * (row - 7) / 111
        lines.append(f"S{number},{lat:.5f},{LON + east_km / 89:.5f},40,{570 + 8 * channel},1000")
    (WORK / "sites.csv").write_text("\n".join(lines))


def national(rounds: int) -> None:
    """One round is 20 minutes of work, which evens out the machine's load by itself."""
    shutil.rmtree(WORK / "losses", ignore_errors=True)
    _write_sites(0)
    bare = run(sys.executable, HERE / "network_predictions_only.py", json.dumps(OPTIONS)).printed
    whole = command("network", OPTIONS)
    cache_gb = sum(file.stat().st_size for file in (WORK / "losses").rglob("*.loss")) / 1e9
    _write_sites(3)
    again = command("network", OPTIONS)
    print(f"  predictions: {bare['seconds']:.0f} s for {bare['pixels']:,} paths; cache: {cache_gb:.1f} GB")
    print(f"  whole command: {whole.seconds:.0f} s; after moving one site: {again.seconds:.0f} s")
    report("200 sites, over the sum of their predictions", whole.seconds / bare["seconds"], most=1.5)
    report("Peak memory, MB", max(whole.peak_mb, again.peak_mb), most=2000)
    report("The rerun, over the first run", again.seconds / whole.seconds, most=0.2)
    shutil.rmtree(WORK / "losses")
