"""`inspect` tells each kind of input apart, and shows what a run would read."""

import json

import pytest

import rfcoverage
from antenna_samples import FILES
from scenes import SAMPLE_CLUTTER, SAMPLE_DEM, SAMPLES, assert_refused


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        (SAMPLES / "sites.csv", "sites"),
        (SAMPLES / "synthetic_drive_test.csv", "measurements"),
        (SAMPLE_DEM, "terrain"),
        (SAMPLE_CLUTTER, "clutter"),
    ],
)
def test_the_kind_and_the_same_answer_in_python_and_as_json(cli, file, kind):
    found = rfcoverage.inspect(file)
    printed = json.loads(cli("inspect", file, json=True)[1])
    assert printed["kind"] == found["kind"] == kind
    assert printed.keys() == {*found, "warnings", "reading"}
    assert printed.get("columns") == found.get("columns")


def test_a_table_shows_every_column_and_what_is_missing(tmp_path):
    (file := tmp_path / "a.csv").write_text("Site,Lat,Lon,Height (ft),Freq,ERP\nA,37.32,-113.05,100,900,15")
    found = rfcoverage.inspect(file)
    uses = [(one["heading"], one["column"], one["unit"], one["unit_is_assumed"]) for one in found["columns"]]
    assert uses[3:] == [
        ("Height (ft)", "tx_height_m", "ft", False),
        ("Freq", "frequency_mhz", "MHz", True),
        ("ERP", None, None, False),
    ]
    assert (found["usable_rows"], found["options_to_add"]) == (0, 'column="erp_UNIT=ERP"')
    assert (found["first_rows"][0]["tx_height_m"], found["first_rows"][0]["erp_dbw"]) == (30.48, None)
    assert "Still to settle" in str(found)


def test_places_are_tried_on_the_terrain(tmp_path):
    (file := tmp_path / "a.csv").write_text("lat,lon,height,freq,erp_w\n36.5858,84.2667,9,900,1")
    assert rfcoverage.inspect(file)["missing"] == []
    assert rfcoverage.inspect(file, dem=SAMPLE_DEM)["options_to_add"] == "west_positive=True"


def test_an_antenna_and_its_plot(cli, tmp_path):
    name, text = next(iter(FILES.items()))
    (tmp_path / name).write_text(text)
    status, printed, _ = cli("inspect", tmp_path / name, plot=tmp_path / "cuts.png")
    assert status == 0
    assert "Horizontal beamwidth" in printed
    assert (tmp_path / "cuts.png").read_bytes().startswith(b"\x89PNG")
    assert_refused(cli("inspect", tmp_path / name, plot=tmp_path / "cuts.png"), "--overwrite")


def test_refusals(cli, tmp_path):
    assert_refused(cli("inspect"), "Name the file")
    assert_refused(cli("inspect", tmp_path / "absent.csv"), "absent.csv")
    assert_refused(cli("inspect", SAMPLE_DEM, plot=tmp_path / "a.png"), "only antennas")
    (file := tmp_path / "a.csv").write_text("lat,lon\n1,2")
    assert_refused(cli("inspect", file, save_layout=file, overwrite=True), "a.csv")
    assert file.read_text() == "lat,lon\n1,2"
