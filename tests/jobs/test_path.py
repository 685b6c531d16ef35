"""Every model in every job, and the commands on single paths."""

import csv
import json

import numpy as np
import pytest

import rfcoverage
import scenes
from rfcoverage.models.registry import MODEL_NAMES
from scenes import SAMPLE_MAP, assert_refused

ENDS = {"lat": 36.5858, "lon": -84.2667, "rx_lat": 36.62, "rx_lon": -84.2, "tx_height_m": 40, "frequency_mhz": 900}
BARE = {"model": "smooth-earth", "distance_km": 20, "tx_height_m": 40, "frequency_mhz": 900}


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_map_path_and_network_agree(model, tmp_path):
    terrain = {"dem": scenes.SAMPLE_DEM}
    if model.startswith("p1812"):
        terrain |= {"clutter": scenes.SAMPLE_CLUTTER, "clutter_scheme": "p1812"}
    antenna = {"beamwidth_deg": 90, "vertical_beamwidth_deg": 20, "azimuth_deg": 40, "tilt_deg": 3}
    options, tx = (
        {"model": model, "method": "exact", "resolution_m": 400},
        scenes.sample_site(frequency_mhz=900, **antenna),
    )
    field = rfcoverage.predict(tx, rfcoverage.Terrain(**terrain), 11, **options)
    at = np.isfinite(field.values) & (scenes.polar(field)[1] > 1.1)
    assert np.isfinite(field.values[scenes.polar(field)[1] < 10.99]).all()
    for lon, lat, mapped_db in np.array([*scenes.pixel_lonlat(field), field.values])[:, at].T[::150]:
        (report,) = rfcoverage.path(**terrain, **antenna, **ENDS | {"rx_lat": lat, "rx_lon": lon}, model=model)
        assert mapped_db == pytest.approx(report["field_strength_dbuv_m"], abs=0.02)
    site = {"name": "A", "lat": tx.lat, "lon": tx.lon, "frequency_mhz": 900, "polarization": "V", **antenna}
    sites = scenes.write_sites(tmp_path / "sites.csv", site, site | {"name": "B", "role": "interferer", "lat": 36.6})
    plan = rfcoverage.network(sites=sites, **terrain, **options, radius_km=11, threshold=50, protection_ratio_db=10)
    np.testing.assert_allclose(plan.values, field.values, atol=1 / 128)
    assert plan.summary().lost_km2[0] > 0


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("map", {"model": "hcm"}, ["--frequency-mhz", "700 to 50000"]),
        ("map", {"model": "hcm", "frequency_mhz": 900, "time_percent": 1}, ["--time-percent", "20 only"]),
        ("map", {"model": "hcm", "frequency_mhz": 900, "step_m": 30}, ["--step-m", "100 m"]),
        ("map", {"model": "tn101", "location_percent": 95}, ["--location-percent", "no use"]),
        ("map", {"model": "tn101", "method": "sweep"}, ["--method", "no sweep"]),
        (
            "map",
            {"model": "tn101", "clutter": scenes.SAMPLE_CLUTTER, "clutter_scheme": "p1812"},
            ["--clutter", "no use"],
        ),
        ("map", {"model": "p1812-2", "frequency_mhz": 3500}, ["30 to 3000"]),
        ("map", {"ground": "sea"}, ["--ground", "no use"]),
        ("path", BARE | {"model": "p1812"}, ["needs terrain"]),
        ("path", BARE | {"model": "tn101"}, ["--delta-h-m"]),
        ("path", BARE | {"distance_km": 1200}, ["--distance-km", "0 to 1000"]),
        ("path", BARE | {"model": ["smooth-earth", "tn101"], "terrain_type": "hilly", "n0": 300}, ["--n0", "no use"]),
        ("path", ENDS, ["--profile", "--dem"]),
        ("path", ENDS | {"dem": scenes.SAMPLE_DEM, "rx_lat": 37.5}, ["Terrain is missing"]),
        ("budget", {"tx_power_w": 1}, ["--tx-loss-db"]),
    ],
)
def test_refusals(cli, tmp_path, command, options, words):
    usual = SAMPLE_MAP | {"out": tmp_path / "out"} if command == "map" else {}
    assert_refused(cli(command, **usual | options), *words)


def test_models_side_by_side_take_what_they_can(cli, tmp_path):
    options = {"model": list(MODEL_NAMES), "time_percent": 10, "plot": tmp_path / "path.png"}
    reports = json.loads(cli("path", dem=scenes.SAMPLE_DEM, **ENDS, **options, json=True)[1])
    assert [(report["model"], report["time_percent"]) for report in reports] == list(
        zip(MODEL_NAMES, (10, 10, 10, 10, 20, 50, 50), strict=True)
    )
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")
    assert all(name in cli("models")[1] for name in MODEL_NAMES)


@pytest.mark.parametrize("save", scenes.WAYS_TO_SAVE)
def test_a_plain_profile_equals_the_study_groups_form(tmp_path, save):
    text = "Distance (km),Height (m),clutter_m\n0,100.5,0\n1,110,0\n2,180.5,15\n3,120,0\n4,100,0\n"
    plain = rfcoverage.path(profile=save(tmp_path / "plain.csv", text), lat=50, frequency_mhz=600, tx_height_m=40)
    formal = rfcoverage.path(profile=save(tmp_path / "formal.csv", scenes.STUDY_GROUP_PROFILE))
    assert plain[0]["basic_loss_db"] == pytest.approx(formal[0]["basic_loss_db"], abs=1e-4)


def test_a_table_of_links(cli, tmp_path):
    (links := tmp_path / "links.csv").write_text("Link;Distance (km);Tx height;Freq\n=A;60,0;10;100\nB;53;50;\n")
    options = {"model": "smooth-earth", "rx_height_m": 1, "frequency_mhz": 100}
    assert cli("path", links=links, csv=tmp_path / "out.csv", **options)[0] == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["name"], round(float(row["basic_loss_db"]), 1)) for row in rows] == [("'=A", 173.8), ("B", 156.0)]
    links.write_text("name,distance_km,tx_height_m\nA,far,10\nB,5,10\nC,5,9000\n")
    assert_refused(cli("path", links=links, **options), "row 2, column 'distance_km'", "row 4, column 'tx_height_m'")
