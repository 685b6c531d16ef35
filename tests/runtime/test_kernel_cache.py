"""A kernel cache that is damaged, full or out of date costs only the time to compile."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

import rfcoverage
from rfcoverage.runtime.compiled import _Deferred
from rfcoverage.runtime.kernel_sources import kernel_sources

PACKAGE = Path(rfcoverage.__file__).parent
KERNELS = """
import logging
from rfcoverage.runtime.compiled import entry_kernel
logging.basicConfig(level="INFO")

@entry_kernel
def doubled(value):
    return 2 * value

@entry_kernel
def squared(value):
    return value * value

print(doubled(5), squared(5), doubled(0.25), sum(len(one.stats.cache_misses) for one in (doubled, squared)))
"""


@pytest.fixture
def run(tmp_path):
    """Returns how many kernels were compiled, and what was said."""
    (tmp_path / "kernels.py").write_text(KERNELS)

    def run(cache=tmp_path / "cache", **settings):
        environment = os.environ | {"RFCOVERAGE_CACHE": str(cache)}
        command = [sys.executable, tmp_path / "kernels.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True, **settings)
        values, _, compiled = done.stdout.strip().rpartition(" ")
        assert values == "10 25 0.5"
        return int(compiled), done.stderr

    return run


@pytest.mark.long
def test_one_run_mends_every_kind_of_damage(run, tmp_path):
    assert run()[0] == 3
    cut, flipped, swapped = sorted(tmp_path.rglob("*.nbc"))
    swapped.write_bytes(cut.read_bytes())
    cut.write_bytes(cut.read_bytes()[:100])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 3] ^= 1
    flipped.write_bytes(content)
    assert run()[0] == 3
    assert run()[0] == 0


@pytest.mark.long
def test_a_new_kernel_can_call_one_that_came_from_disk(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    caller = """
@entry_kernel
def both(value):
    return doubled(value) + squared(value)

assert both(5) == 35 and not doubled.stats.cache_misses
"""
    (tmp_path / "caller.py").write_text("from kernels import *\n" + caller)
    environment = os.environ | {"RFCOVERAGE_CACHE": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", "import kernels"], env=environment, cwd=tmp_path, check=True)
    subprocess.run([sys.executable, tmp_path / "caller.py"], env=environment, check=True)


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
def test_a_full_disk_and_no_folder_at_all(run, tmp_path):
    import resource

    full = run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    for compiled, said in (full, run(cache=tmp_path / "kernels.py")):
        assert (compiled, said.count("could not be saved")) == (3, 1)
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_every_module_with_kernels_is_in_the_key():
    for module in pkgutil.walk_packages(rfcoverage.__path__, "rfcoverage."):
        if module.name.split(".")[1] not in ("__main__", "qgis_plugin"):
            importlib.import_module(module.name)
    values = [value for name, module in sys.modules.items() if "rfcoverage" in name for value in vars(module).values()]
    modules = {value.py_func.__module__ for value in values if issubclass(type(value), (Dispatcher, _Deferred))}
    assert len(modules) > 30
    assert modules <= {f"rfcoverage.{name}" for name in kernel_sources(PACKAGE)}


@pytest.mark.long
def test_a_changed_equation_or_constant_compiles_again(tmp_path):
    """The kernel is in one file, its equation in a second, and the equation's constant comes from a fourth."""
    package = shutil.copytree(PACKAGE, tmp_path / "rfcoverage", ignore=shutil.ignore_patterns("__pycache__"))
    compiled = "from rfcoverage.runtime.compiled import entry_kernel, inline\n"
    sources = {
        "entry": f"{compiled}from rfcoverage.equation import loss\n@entry_kernel\ndef run(x):\n    return loss(x)",
        "equation": f"{compiled}from rfcoverage.derived import SLOPE\n@inline\ndef loss(x):\n    return SLOPE * x",
        "derived": "from rfcoverage.table import BASE\nSLOPE = 2 * BASE",
        "table": "BASE = 10",
    }
    environment = os.environ | {"RFCOVERAGE_CACHE": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def result(**changes):
        for name, source in (sources | changes).items():
            (package / f"{name}.py").write_text(source)
        command = [sys.executable, "-c", "from rfcoverage.entry import run; print(run(3))"]
        return int(subprocess.check_output(command, cwd=tmp_path, env=environment))

    assert result() == 60
    assert result(equation=sources["equation"].replace("* x", "+ x")) == 23
    assert result(table="BASE = 100") == 600
