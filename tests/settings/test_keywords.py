"""The keywords that editors and mypy see are those of the settings."""

import inspect
import os
import pydoc
import re
import subprocess
import sys
import typing

import pytest

import rfcoverage
import scenes
from rfcoverage.options.groups import options_of
from rfcoverage.options.python_types import python_type
from rfcoverage.settings.commands import SETTINGS
from rfcoverage.settings.groups import TerrainSettings, TransmitterSettings
from rfcoverage.settings.maps import PredictionSettings

GROUPS = {"coverage_map" if name == "map" else name: group for name, group in SETTINGS.items()}
GROUPS |= {"Terrain": TerrainSettings, "Transmitter": TransmitterSettings, "predict": PredictionSettings}
RIGHT = """
from pathlib import Path
import rfcoverage as rf
terrain = rf.Terrain([Path("a.tif"), "b.tif"], dem_crs=4326, zones="auto")
site = rf.Transmitter("37 19 12 N", -113, "50 ft", 868, name="A", erp_w=1, antenna=Path("a.msi"))
field = rf.predict(site, terrain, "10 mi", quantity=["basic-loss"], delta_n=50, building_entry=(11, 6))
field.to_geotiff("a.tif")
names: list[str] = rf.network(sites="a.csv", dem="a.tif", threshold="-125dBm", column=["lat=Y"]).site_names
loss_db: float = rf.path(model=["tn101", "hcm"], distance_km=3, tx_on_hilltop=True)[0]["basic_loss_db"]
highest_db: float = rf.border("a.toml", border="a.gpx")["highest_field_dbuv_m"]
total_db: float = rf.budget(tx_power_w=1, tx_gain_dbi=3)["wanted"]["total_loss_db"]
samples: int = rf.compare(fit=True).statistics[0]["samples"]
title: str = rf.list_models()[0]["title"]
rf.curves(rx_height_m=[1, "30 ft"], ground="sea")
"""


@pytest.mark.parametrize("name", GROUPS)
def test_they_are_in_step(name):
    public = getattr(rfcoverage, name)
    function = inspect.unwrap(public.__init__ if inspect.isclass(public) else public)
    (keywords,) = typing.get_args(function.__annotations__["options"])
    named = {"tx_height_m" if one == "height_m" else one for one in inspect.signature(function).parameters}
    expected = {option.name: python_type(option) for option in options_of(GROUPS[name]) if option.name not in named}
    assert keywords.__annotations__ == expected
    assert expected.keys() <= inspect.signature(public).parameters.keys()
    manual = pydoc.render_doc(public, renderer=pydoc.plaintext)
    assert all(len(re.findall(rf"\b{keyword}: ", manual)) >= 2 for keyword in expected)  # its type, and its help
    assert not re.search("--[a-z]", manual)


@pytest.mark.long
def test_mypy_accepts_right_calls_and_rejects_wrong_ones(tmp_path):
    leading = {"Terrain": '"a.tif", ', "Transmitter": "1, 2, 3, 4, ", "predict": "site, terrain, 1, "}
    wrong = []
    for name, group in GROUPS.items():
        keyword = options_of(group)[-1].name
        wrong += [f"rf.{name}({leading.get(name, '')}{one})" for one in (f"{keyword}x=None", f"{keyword}=1j")]
    wrong += ["rf.Terrain(5)", "rf.Terrain('a', clutter=3.5)", "rf.network(sites=7)", "rf.predict(terrain, site, 1)"]
    wrong += ["rf.predcit", "rf.border()['highest']", "text: str = rf.path()[0]['basic_loss_db']", "field.plot(3)"]
    (tmp_path / "calls.py").write_text(RIGHT + "\n".join(wrong))
    environment = {name: value for name, value in os.environ.items() if name != "MYPYPATH"}
    command = [sys.executable, "-m", "mypy", "--strict", "calls.py"]
    printed = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    rejected = {int(line) for line in re.findall(r"^calls.py:(\d+): error", printed, re.MULTILINE)}
    first = RIGHT.count("\n") + 1
    assert rejected == set(range(first, first + len(wrong))), printed


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: scenes.site(height_m=-3), "^height_m: -3 is not above zero"),
        (lambda: scenes.site(erp_w=1, erp_dbw=3), "erp_w, erp_dbw, eirp_dbm or tx_power_w"),
        (lambda: scenes.site(azimut_deg=3), "Did you mean 'azimuth_deg'"),
        (lambda: rfcoverage.Terrain("no--dem.tif"), "^dem: there is no file no--dem.tif"),
        (lambda: rfcoverage.network(dem="a.tif"), "^sites, threshold are required"),
        (lambda: rfcoverage.path(distance_km=3, model="tn101"), "Give frequency_mhz, tx_height_m:"),
        (lambda: rfcoverage.predict(scenes.site(36.5858, 84.2667), terrain(), 1), "try lat=36.5858, lon=-84.2667"),
        (lambda: rfcoverage.predict(scenes.sample_site(), terrain(), 1).service_area(-99), "^threshold: -99"),
        (lambda: rfcoverage.predict(scenes.sample_site(), terrain(), 1)["margin"], "^quantity: margin"),
    ],
)
def test_messages_name_keywords(call, words):
    with pytest.raises(rfcoverage.InputError, match=words):
        call()


def terrain():
    return rfcoverage.Terrain(scenes.SAMPLE_DEM)
