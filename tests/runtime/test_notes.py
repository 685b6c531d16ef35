"""Notes and errors carry their options, and each front end words them."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import rfcoverage
import scenes
from rfcoverage.cli.main import COMMANDS
from rfcoverage.errors import Mention, Note, OptionError, flag, mention
from rfcoverage.settings.python_words import in_python_words

PACKAGE = Path(rfcoverage.__file__).parent


@pytest.mark.parametrize(
    ("mentioned", "as_flag", "as_keyword"),
    [
        (("dem_units", None), "--dem-units", "dem_units"),
        (("dem_units", "ft"), "--dem-units ft", 'dem_units="ft"'),
        (("lon", -84.2667), "--lon -84.2667", "lon=-84.2667"),
        (("overwrite", True), "--overwrite", "overwrite=True"),
        (("interference", False), "--no-interference", "interference=False"),
        (("column", "lat=Höhe (m)"), '--column "lat=Höhe (m)"', 'column="lat=Höhe (m)"'),
    ],
)
def test_each_front_end_words_a_mention_and_leaves_the_users_text(mentioned, as_flag, as_keyword):
    note = Note.of(f"my --dem.tif: give {mention(*mentioned)}.")
    assert note.mentions == [Mention(*mentioned)]
    assert note.worded() == f"my --dem.tif: give {as_flag}."
    assert in_python_words(note) == f"my --dem.tif: give {as_keyword}."


def test_an_error_keeps_its_option_and_values_through_python_and_a_pickle():
    with pytest.raises(rfcoverage.InputError) as caught:
        rfcoverage.predict(scenes.site(36.5858, 84.2667), rfcoverage.Terrain(scenes.SAMPLE_DEM), 1)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert error.note.mentions == [("lat", 36.5858), ("lon", -84.2667)]
        assert str(error).endswith("try lat=36.5858, lon=-84.2667.")
    again = pickle.loads(pickle.dumps(OptionError("erp_w", "too low.")))
    assert (type(again), again.option, str(again)) == (OptionError, "erp_w", "--erp-w: too low.")


def test_no_message_spells_out_a_flag_or_mentions_an_unknown_option():
    names = {option.name for command in COMMANDS for option in command.options}
    flags = re.compile(rf"(?:{'|'.join(map(flag, names - {'out'}))})\b")  # the planner writes whole commands with --out
    for file in PACKAGE.rglob("*.py"):
        if {"cli", "plugin"}.isdisjoint(file.relative_to(PACKAGE).parts):
            source = file.read_text("utf-8")
            nodes = list(ast.walk(ast.parse(source)))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
            assert list(filter(flags.search, texts)) == [], file
            assert set(re.findall(r"""\bmention\(["'](\w+)""", source)) <= names, file


def test_a_prediction_keeps_the_warnings_of_its_transmitter_and_its_terrain(tmp_path):
    (tmp_path / "a.csv").write_text("azimuth_deg,attenuation_db,colour\n0,0,red\n90,9,\n180,20,\n270,9,\n")
    site = scenes.sample_site(antenna=tmp_path / "a.csv", azimuth_deg=0)
    terrain = rfcoverage.Terrain(scenes.SAMPLE_DEM, dem_crs=32616)
    said = " ".join(rfcoverage.predict(site, terrain, 1).warnings)
    assert "colour" in said
    assert "dem_crs was not applied" in said


def test_every_job_returns_its_settings_and_warnings():
    link = {"frequency_mhz": 868, "tx_height_m": 10, "model": "itm", "delta_h_m": 90, "mdvar": 0, "time_percent": 90}
    station = {"tx_power_w": 1, "tx_distance_km": 9}
    results = [rfcoverage.path(**link, distance_km=9), rfcoverage.budget(**link, **station), rfcoverage.curves(**link)]
    for result in results:
        assert result.settings["frequency_mhz"] == 868
        assert any("Give mdvar=3" in warning for warning in result.warnings)
