import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rfcoverage.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def lacking(reason):
    """Outside CI, a test may go without what it needs."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("RFCOVERAGE_TEST_DATA")
    if not folder or not Path(folder, "validation").is_dir():
        lacking("set RFCOVERAGE_TEST_DATA to the folder with the ITU validation set and the Zion terrain")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def zion(data):
    return {"dem": data / "terrain/zion_srtm.tif", "clutter": data / "terrain/zion_nlcd.tif", "clutter_scheme": "nlcd"}


@pytest.fixture(scope="session")
def pycraf():
    """pycraf is GPL, so it has an environment of its own and is only ever called."""
    folder = os.environ.get("RFCOVERAGE_TEST_PYCRAF")
    if not folder or not Path(folder, "bin/python").exists():
        lacking("set RFCOVERAGE_TEST_PYCRAF to a virtual environment that has pycraf 2.1.0")
    return Path(folder)


@pytest.fixture(autouse=True)
def own_loss_cache(tmp_path_factory, monkeypatch):
    """No test may meet the losses that another, or an earlier version of the code, left."""
    monkeypatch.setattr("rfcoverage.jobs.network.fields.cache_folder", lambda name: tmp_path_factory.mktemp(name))


@pytest.fixture
def cli(capsys):
    """Run a command in this process: cli("map", lat=37) gives (status, standard output, standard error)."""

    def run(*words, **options):
        arguments = [str(word) for word in words]
        for name, value in options.items():
            for one in value if isinstance(value, list) else [] if value is None else [value]:
                flag = ("--no-" if one is False else "--") + name.replace("_", "-")
                arguments += [flag] if isinstance(one, bool) else [flag, str(one)]
        status = main(arguments)
        return status, *capsys.readouterr()

    return run
