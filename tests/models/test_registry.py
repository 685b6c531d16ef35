"""A model plugs in through the registry alone, and its version follows its values."""

import json
from pathlib import Path

import numpy as np
import pytest

import rfcoverage
import scenes
from rfcoverage.engine.runner import ENGINE_VERSION
from rfcoverage.models.registry import MODEL_NAMES, MODELS, Entry, model_class
from rfcoverage.settings.commands import describe
from rfcoverage.sweeps.methods import SWEEPS, SweepEntry
from scenes import SAMPLE_MAP, assert_refused
from toy_model import ToyOptions

PINNED = json.loads(Path(__file__).with_name("model_versions.json").read_text())
TOY = {"model": "toy", "slope_db": 3}


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setitem(MODELS, "toy", Entry("toy_model:Toy", ToyOptions))
    monkeypatch.setitem(SWEEPS, "toy", SweepEntry("toy_model:sweep"))


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_the_registry_names_the_options_that_the_class_holds(name):
    assert model_class(name).options_class is MODELS[name].options


def test_a_toy_model_maps_by_its_own_sweep_or_exactly(toy):
    terrain = rfcoverage.Terrain(scenes.SAMPLE_DEM)
    sweep, exact = (
        rfcoverage.predict(scenes.sample_site(), terrain, 3, **TOY, quantity="basic-loss", method=method)
        for method in (None, "exact")
    )
    at = np.isfinite(exact.values)
    np.testing.assert_allclose(exact.values[at], 100 + 3 * scenes.polar(exact)[1][at], atol=0.01)
    assert set(sweep.values[at]) == set(range(100, 110))


def test_its_option_is_a_flag_a_key_and_a_column_with_help_and_a_range(toy, cli, capsys, tmp_path):
    assert cli("map", **SAMPLE_MAP, **TOY, out=tmp_path)[0] == 0
    assert rfcoverage.coverage_map(tmp_path / "run.json", overwrite=True).settings["slope_db"] == 3
    assert_refused(cli("map", **SAMPLE_MAP, model="toy", slope_db=11, out=tmp_path / "x"), "--slope-db", "0 to 10")
    assert_refused(cli("map", **SAMPLE_MAP, slope_db=3, out=tmp_path / "x"), "--slope-db", "no use")
    assert "toy: the toy" in cli("models")[1]
    assert "slope_db" in [option["name"] for option in describe("network")]
    with pytest.raises(SystemExit):
        cli("map", "--help")
    assert "Model toy:\n  --slope-db" in capsys.readouterr().out
    (tmp_path / "links.csv").write_text("slope_db\n4")
    profile = scenes.write_profile(tmp_path / "profile.csv", [0, 1, 2], 0)
    assert "108.00" in cli("path", model="toy", links=tmp_path / "links.csv", profile=profile, **scenes.RADIO)[1]


def test_it_works_in_the_other_commands(toy, tmp_path):
    site = {name: value for name, value in SAMPLE_MAP.items() if name not in ("radius_km", "preview")} | TOY
    report = rfcoverage.border(**site, border=scenes.SAMPLES / "border.geojson")
    assert report["highest_field_dbuv_m"] == pytest.approx(194.923 - 100 - 3 * report["distance_km"], abs=0.01)
    zone = rfcoverage.protect(**site, radius_km=2, rx_height_m=5, noise_dbm=-40, limit_db=0)
    assert np.nanmax(zone.values) == round((62.15 - 100 + 40) * 128) / 128
    log = scenes.SAMPLES / "synthetic_drive_test.csv"
    assert rfcoverage.compare(**site, measurements=log).statistics[0]["samples"] == 600
    sites = scenes.write_sites(tmp_path / "sites.csv", {"lat": 36.58, "lon": -84.26})
    plan = rfcoverage.network(sites=sites, dem=scenes.SAMPLE_DEM, **TOY, radius_km=2, threshold=50)
    assert np.nanmax(plan.values) == pytest.approx(94.92, abs=0.01)


def probed_losses_db(name, folder):
    """The mean and spread of a few small maps that between them use each method, mechanism and kind of terrain."""
    kind = model_class(name)
    heights, transform, _ = scenes.read(scenes.SAMPLE_DEM)
    zones = scenes.write(folder / "zones.tif", np.where(heights < 400, 1, 3).astype("u1"), transform)
    inputs = {"zones": zones, "clutter": scenes.SAMPLE_CLUTTER}
    inputs = {option: value for option, value in inputs.items() if option in kind.terrain_inputs}
    terrain = rfcoverage.Terrain(scenes.SAMPLE_DEM, **inputs, clutter_scheme="p1812" if "clutter" in inputs else None)
    rare = {"time_percent": 1, "location_percent": 90, "building_entry": "table", "rx_height_m": 10}
    rare = {option: value for option, value in rare.items() if kind.takes(option, value) or option == "rx_height_m"}
    found = []
    for method in ["exact", "sweep"] if kind.sweep else ["exact"]:
        for frequency_mhz, options in ((800, {}), (2500, rare)):
            site = scenes.sample_site(frequency_mhz=frequency_mhz)
            options = options | {"model": name, "method": method, "resolution_m": 500, "quantity": "basic-loss"}
            loss_db = rfcoverage.predict(site, terrain, 12, **options).values.astype(float)
            found += [np.nanmean(loss_db), np.nanstd(loss_db)]
    return [round(float(value), 4) for value in found]


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_values_change_only_with_the_version(name, tmp_path):
    """Cached losses are keyed on the two versions. These figures are our own, and pin what each version gives."""
    versions = f"model {model_class(name).version}, engine {ENGINE_VERSION}"
    found = probed_losses_db(name, tmp_path)
    assert versions in PINNED.get(name, {}), f"Add this to model_versions.json: {json.dumps({versions: found})}"
    assert found == pytest.approx(PINNED[name][versions], abs=0.001), "Raise the model's version or ENGINE_VERSION"
