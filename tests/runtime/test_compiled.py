"""What a fresh process imports, compiles and shows."""

import os
import platform
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import rfcoverage
import scenes

MAP = [f"--{name.replace('_', '-')}={value}" for name, value in scenes.SAMPLE_MAP.items() if name != "preview"]
COMMAND = [sys.executable, "-m", "rfcoverage"]


def imported_by(*arguments, **where):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
        capture_output=True,
        text=True,
        check=True,
        **where,
    )
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def shown_by(command, **settings):
    """On a terminal, where there is one."""
    if os.name != "posix":
        return subprocess.run(command, capture_output=True, text=True, check=True, **settings).stderr
    import termios

    reader, writer = os.openpty()
    termios.tcsetwinsize(writer, (24, 100))
    shown = b""
    with subprocess.Popen(command, stderr=writer, stdout=writer, **settings) as process:
        os.close(writer)
        with suppress(OSError):  # Linux reports the end as an error
            while part := os.read(reader, 10_000):
                shown += part
    os.close(reader)
    assert process.returncode == 0
    return shown.decode(errors="replace")


def test_help_imports_nothing_heavy():
    assert not imported_by("map", "--help") & {"numba", "numpy", "rasterio"}


@pytest.mark.long
def test_a_map_imports_only_what_it_uses_even_beside_a_folder_named_coverage(tmp_path):
    (tmp_path / "coverage").mkdir()
    modules = imported_by("map", *MAP, "--no-preview", "--threshold=60", "--out=out", cwd=tmp_path)
    assert "numba" in modules
    assert not modules & {"geopandas", "pandas", "matplotlib"}
    again = imported_by("map", *MAP, "--no-preview", "--threshold=60", "--out=again", cwd=tmp_path)
    assert "scipy.linalg" not in again  # numba loads it only to compile


@pytest.mark.long
def test_a_small_map_leaves_the_rest_of_the_program_alone(tmp_path):
    imported_by("map", *MAP, "--no-preview", "--out=compiles", cwd=tmp_path)
    modules = imported_by("map", *MAP, "--no-preview", "--out=out", cwd=tmp_path)
    assert {"numba", "rfcoverage.jobs.predict", "rfcoverage.models.p1812.loss"} <= modules
    libraries = {
        "geopandas",
        "pandas",
        "matplotlib",
        "shapely",
        "pyogrio",
        "tqdm",
        "scipy.linalg",
        "yaml.reader",
        "statistics",
    }
    assert not modules & libraries
    ours = {"networks", "siting", "measurements", "paths", "inspection", "planner", "export.viewer", "sites.stations"}
    ours |= {"formats.antennas.files", "formats.tables", "models.itm.loss", "models.hcm.deygout"}
    assert not modules & {f"rfcoverage.{name}" for name in ours}


@pytest.mark.long
def test_the_first_run_compiles_into_the_users_cache_and_needs_no_avx_512(tmp_path):
    package = shutil.copytree(Path(rfcoverage.__file__).parent, tmp_path / "site/rfcoverage")
    before = set(package.rglob("*"))
    environment = os.environ | {
        "RFCOVERAGE_CACHE": str(tmp_path / "cache"),
        "PYTHONPATH": str(package.parent),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    if platform.machine() == "x86_64":
        environment |= {"NUMBA_CPU_NAME": "nehalem", "NUMBA_CPU_FEATURES": ""}
    command = [*COMMAND, "map", *MAP, "--time-percent=5", "--no-preview", "--overwrite", f"--out={tmp_path / 'out'}"]
    first, second = (shown_by(command, env=environment) for _ in "12")
    assert "Compiling for this processor" in first
    assert os.name != "posix" or re.search(r"Compiling: \d+ kernels", first)
    assert "Compiling" not in second
    assert set(package.rglob("*")) == before  # so a read-only installation serves as well
    here = rfcoverage.predict(scenes.sample_site(), rfcoverage.Terrain(scenes.SAMPLE_DEM), 3, time_percent=5)
    np.testing.assert_allclose(scenes.read(tmp_path / "out/field_strength.tif")[0], here.values, atol=0.01)


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_long_work_shows_a_progress_bar_on_a_terminal(tmp_path):
    slow = ["--method=exact", "--radius-km=12", "--resolution-m=30", "--no-preview", f"--out={tmp_path}"]
    assert "Predicting" in shown_by([*COMMAND, "map", *MAP, *slow])
