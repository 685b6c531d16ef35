"""Against NTIA's examples and further results of its program, and the sweep against the exact method."""

import csv
import json

import numpy as np
import pytest

import rfcoverage
import scenes
from rfcoverage.models.itm.irregularity import new_room
from rfcoverage.models.itm.loss import analyse_heights
from rfcoverage.models.itm.model import IrregularTerrain
from rfcoverage.models.itm.options import CLIMATES, SITINGS
from rfcoverage.models.itm.trigonometry import cosine_and_sine
from rfcoverage.runtime.compiled import entry_kernel
from scenes import SAMPLE_MAP, assert_refused

GIVEN = {
    **{"h_tx__meter": "tx_height_m", "h_rx__meter": "rx_height_m", "f__mhz": "frequency_mhz", "N_0": "n0"},
    **{"epsilon": "permittivity", "sigma": "conductivity_s_m", "mdvar": "mdvar", "time": "time_percent"},
    **{"location": "location_percent", "situation": "confidence_percent"},
}
# With how many of theirs make one of ours.
PRINTED = {
    **{"N_s": ("surface_refractivity", 1), "delta_h__meter": ("delta_h_m", 1)},
    **{f"theta_hzn_{end}": (f"{end}_horizon_angle_mrad", 1e-3) for end in ("tx", "rx")},
    **{f"d_hzn__meter_{end}": (f"{end}_horizon_km", 1e3) for end in ("tx", "rx")},
    **{f"h_e__meter_{end}": (f"{end}_effective_height_m", 1) for end in ("tx", "rx")},
}
LINK = {"model": "itm", "distance_km": 60, "delta_h_m": 90, "tx_height_m": 100, "frequency_mhz": 500}


def cases(data, name):
    return list(csv.DictReader((data / f"validation/itm/{name}.csv").read_text().splitlines()))


def profiles(data, name, folder):
    """As tables of distance and height."""
    files = []
    for number, line in enumerate((data / f"validation/itm/{name}.csv").read_text().split()):
        _, step_m, *heights_m = map(float, filter(None, line.split(",")))
        distances_km = np.arange(len(heights_m)) * step_m / 1000
        files.append(scenes.write_profile(folder / f"{name}{number}.csv", distances_km, heights_m))
    return files


def options_of(case):
    named = {
        "climate": CLIMATES[int(case["climate"]) - 1],
        "polarization": ("horizontal", "vertical")[int(case["pol"])],
    }
    return named | {ours: case[theirs] for theirs, ours in GIVEN.items()}


def test_ntias_five_profiles(data, tmp_path):
    for case, profile in zip(cases(data, "p2p"), profiles(data, "pfls", tmp_path), strict=True):
        (report,) = rfcoverage.path(model="itm", profile=profile, **options_of(case))
        assert f"{report['basic_loss_db']:.2f}" == case["A__db"]


def test_ntias_five_areas(data):
    examples = cases(data, "area")
    assert len(examples) == 5
    for case in examples:
        area = {f"{end}_siting": SITINGS[int(case[f"{end}_siting_criteria"])] for end in ("tx", "rx")}
        area |= {"distance_km": case["d__km"], "delta_h_m": case["delta_h__meter"]}
        (report,) = rfcoverage.path(model="itm", **area, **options_of(case))
        assert f"{report['basic_loss_db']:.1f}" == case["A__db"]


def test_684_further_cases_with_their_mode_warnings_and_intermediate_values(data, tmp_path):
    more, files = cases(data, "more_p2p"), profiles(data, "more_pfls", tmp_path)
    links = [options_of(case) | {"profile": files[int(case["profile"]) - 1].name} for case in more]
    reports = rfcoverage.path(model="itm", links=scenes.write_csv(tmp_path / "links.csv", links))
    assert len(reports) == 684
    for case, report in zip(more, reports, strict=True):
        assert report["basic_loss_db"] == pytest.approx(float(case["A__db"]), abs=0.01), case
        assert report["reference_attenuation_db"] == pytest.approx(float(case["A_ref__db"]), abs=0.01), case
        assert report["propagation_mode"] == ["line of sight", "diffraction", "troposcatter"][int(case["mode"]) - 1]
        assert report["cautions"] & 0x7FFF == int(case["warnings"]), case
        for theirs, (ours, scale) in PRINTED.items():
            assert scale * report[ours] == pytest.approx(float(case[theirs]), rel=1e-6, abs=1e-6), (ours, case)
    errors_db = [
        abs(report["basic_loss_db"] - float(case["A__db"])) for case, report in zip(more, reports, strict=True)
    ]
    print(f"worst {max(errors_db):.1e} dB")


@pytest.mark.parametrize(
    "heights_m", [np.zeros(300), np.arange(300) % 2 * 7.0, np.random.default_rng(1).pareto(1, 300).clip(0, 900)]
)
def test_delta_h_with_ties_and_outliers(heights_m):
    """With masts so tall, the stretch is the middle 80 % of a clear path."""
    radio = IrregularTerrain(500, 3000, 3000).radio
    path, _ = analyse_heights(heights_m, 2990.0, radio, new_room())
    places = np.linspace(29.9, 269.1, 235)
    samples_m = np.interp(places, np.arange(300), heights_m)
    line = np.polynomial.Polynomial.fit(places, samples_m, 1, w=np.sqrt([0.5, *[1] * 233, 0.5]))
    ordered_m = np.sort(samples_m - line(places))
    assert path.delta_h_m == pytest.approx(
        (ordered_m[-24] - ordered_m[23]) / (1 - 0.8 * np.exp(-2392 / 50e3)), abs=1e-5
    )


def test_cosine_and_sine_over_half_a_turn():
    at_angle = entry_kernel(lambda angle_rad: cosine_and_sine(angle_rad))
    angles_rad = np.linspace(0, np.pi, 1001)
    found = np.array([at_angle(angle_rad) for angle_rad in angles_rad])
    np.testing.assert_allclose(found.T, [np.cos(angles_rad), np.sin(angles_rad)], rtol=0, atol=1e-11)


def loss_db(**changes):
    return rfcoverage.path(**LINK | changes)[0]["basic_loss_db"]


def test_defaults_and_names():
    stated = {"climate": "Continental_Temperate", "n0": 301, "permittivity": 15, "conductivity_s_m": "5 mS/m"}
    assert loss_db(location_percent=90) == loss_db(location_percent=90, mdvar=3, confidence_percent=50, **stated)
    assert loss_db(ground="sea") == loss_db(permittivity=81, conductivity_s_m=5) != loss_db()


@pytest.mark.parametrize("share", ["time_percent", "location_percent", "confidence_percent"])
def test_a_greater_percentage_has_a_greater_loss(share):
    assert np.all(np.diff([loss_db(**{share: percent}) for percent in (0.1, 10, 50, 90, 99.9)]) > 1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mdvar": 4}, ["--mdvar", "0 to 3"]),
        ({"ground": "sea", "permittivity": 70}, ["--ground", "either"]),
        ({"delta_h_m": None}, ["--delta-h-m"]),
        ({"time_percent": 99.99}, ["--time-percent", "0.1 to 99.9"]),
        ({"building_entry": "table"}, ["--building-entry", "--model p1812"]),
    ],
)
def test_refusals(cli, changes, words):
    assert_refused(cli("path", **LINK | changes), *words)


def test_what_a_profile_makes_it_say(cli, tmp_path):
    link = {"model": "itm", **scenes.RADIO}
    uneven = scenes.write_profile(tmp_path / "uneven.csv", [0, 3, 10], [0, 200, 0])
    status, text, errors = cli("path", profile=uneven, **link, mdvar=12, location_percent=90, json=True)
    assert status == 0
    assert json.loads(text)[0]["tx_horizon_km"] == pytest.approx(3)
    assert "resampled every 100 m" in errors
    assert "the percentage of locations has no effect" in errors
    assert_refused(cli("path", profile=uneven, **link, tx_siting="careful"), "--tx-siting", "--distance-km")


def test_where_the_diffraction_breaks_down_the_user_is_told(tmp_path):
    """Over sea water at 20 MHz, a near horizon makes x negative."""
    profile = scenes.write_profile(tmp_path / "p.csv", np.arange(101) * 0.03, [0, 3, *[0] * 97, 3, 0])
    link = {"model": "itm", "frequency_mhz": 20, "tx_height_m": 2, "rx_height_m": 2, "ground": "sea"}
    with pytest.warns(rfcoverage.CoverageWarning, match="free space, and far too low"):
        (report,) = rfcoverage.path(profile=profile, **link)
    assert report["reference_attenuation_db"] == 0


def test_a_map_counts_its_cautions_once_and_refuses_clutter(cli, tmp_path):
    status, _, errors = cli("map", **SAMPLE_MAP, model="itm", resolution_m=100, out=tmp_path)
    field = rfcoverage.coverage_map(tmp_path / "run.json", overwrite=True)
    distance_km = scenes.polar(field)[1]
    assert (status, errors.count("Warning")) == (0, 1)
    assert f" of {np.isfinite(field.values).sum():,} paths" in errors
    assert f"on {(distance_km < 1).sum():,}, the path is shorter than 1 km" in errors
    clutter = {"clutter": scenes.SAMPLE_CLUTTER, "clutter_scheme": "p1812"}
    assert_refused(cli("map", **SAMPLE_MAP, **clutter, model="itm", out=tmp_path / "x"), "--clutter", "--model p1812")


def test_exact_is_the_definition_of_a_pixel(zion):
    options = {"time_percent": 90, "location_percent": 70, "confidence_percent": 80}
    grid = {"resolution_m": 500, "step_m": 90, "method": "exact", "quantity": "basic-loss"}
    loss = rfcoverage.predict(scenes.site(), rfcoverage.Terrain(zion["dem"]), 9, model="itm", **options, **grid)
    model, ground, at = (
        IrregularTerrain(600, 40, 1.5, **options),
        scenes.Sampler(zion["dem"], 1),
        np.isfinite(loss.values),
    )
    errors_db = [
        abs(found_db - model.explain(*scenes.plain_profile(loss.site, lon, lat, 90, ground))["basic_loss_db"])
        for lon, lat, found_db in zip(*np.array([*scenes.pixel_lonlat(loss), loss.values])[:, at], strict=True)
    ]
    assert np.percentile(errors_db, 99) < 0.01


@pytest.mark.parametrize(
    ("name", "place", "frequency_mhz", "step_m"),
    [
        ("zion_srtm", (37.32, -113.05), 600, 90),
        ("zion_srtm", (37.32, -113.05), 5800, 30),
        ("calgary", (51.0, -114.0), 868, 90),
        ("london", (51.5, -0.12), 146, 90),
        ("cape_town", (-33.92, 18.6), 2400, 90),
    ],
)
def test_the_sweep_is_within_the_models_own_noise(data, name, place, frequency_mhz, step_m):
    """That is what a step 5 % longer does: means of 0.2 dB (Calgary) to 0.7 (Zion), and 0.7 to 2.4 dB at 95 %."""
    site, terrain = scenes.site(*place, 40, frequency_mhz), rfcoverage.Terrain(data / f"terrain/{name}.tif")
    sweep, exact, longer = (
        rfcoverage.predict(
            site, terrain, 14 if "zion" in name else 25, model="itm", resolution_m=90, step_m=step, method=method
        ).values
        for method, step in (("sweep", step_m), ("exact", step_m), ("exact", 1.05 * step_m))
    )
    assert np.array_equal(np.isnan(sweep), np.isnan(exact))
    errors_db, noise_db = ((other - exact)[np.isfinite(exact)] for other in (sweep, longer))
    found, noise = ([np.abs(one).mean(), np.percentile(np.abs(one), 95)] for one in (errors_db, noise_db))
    print(
        f"{np.round(found, 3)} against {np.round(noise, 3)}, bias {errors_db.mean():+.3f}, {abs(errors_db).max():.0f}"
    )
    assert np.less(found, noise).all()
    assert np.less(found, (0.7, 2.4) if "zion" in name else (0.2, 0.7)).all()
    assert abs(errors_db.mean()) < 0.05


def test_the_sweep_invents_no_terrain(tmp_path):
    heights, transform, _ = scenes.read(scenes.SAMPLE_DEM)
    holed = heights.astype("f4")
    row, column = np.array(holed.shape) // 2
    holed[row - 30 : row - 20, column - 10 : column + 10] = np.nan
    terrain = rfcoverage.Terrain(scenes.write(tmp_path / "dem.tif", holed, transform))
    sweep, exact = (
        np.isnan(rfcoverage.predict(scenes.sample_site(), terrain, 10, model="itm", method=method).values)
        for method in ("sweep", "exact")
    )
    whole = np.isnan(rfcoverage.predict(scenes.sample_site(), rfcoverage.Terrain(scenes.SAMPLE_DEM), 10).values)
    assert (sweep != exact).sum() < 0.03 * (exact & ~whole).sum()


@pytest.mark.parametrize("location_percent", [50, 95])
def test_a_network_of_one_site_is_its_map(tmp_path, location_percent):
    sites = scenes.write_sites(tmp_path / "sites.csv", {"lat": 36.5858, "lon": -84.2667})
    options = {"dem": scenes.SAMPLE_DEM, "model": "itm", "radius_km": 4, "location_percent": location_percent}
    plan = rfcoverage.network(sites=sites, threshold=-50, **options)
    field = rfcoverage.coverage_map(**SAMPLE_MAP | options, out=tmp_path / "map")
    assert np.nanmax(np.abs(plan.values - field.values)) < 0.03
    assert len(set(plan.warnings)) == len(plan.warnings) > 0
