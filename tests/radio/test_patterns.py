"""Vendors' pattern files, against their own numbers, and synthetic files with the same oddities."""

import re
import warnings

import numpy as np
import pytest

import rfcoverage
import scenes
from antenna_samples import DOWN, FILES, ROUND, UP, attenuation_db, horizontal_db, lines, vertical_db

KATHREIN = "80010465_0791_x_co.msi"
TONGYU = "TQJ-8010-9011DT0_0791_CO_P45_00T.msi"
DOWNWARD = np.arange(-89, 90)


def mounted(file, **options):
    """A transmitter, and what it warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tx = scenes.site(antenna=file, azimuth_deg=0, **options)
    return tx, " ".join(str(warning.message) for warning in caught)


def file_cuts(file):
    """Attenuation for each whole degree, horizontal and vertical, read without the product."""
    if file.suffix == ".az":
        az, el = (np.loadtxt(part, skiprows=int(part.name != "ellipse.az")) for part in (file, file.with_suffix(".el")))
        levels_db = [-20 * np.log10(np.maximum(cut[:, 1], 1e-5)) for cut in (az, el)]
        return np.interp(ROUND, az[:, 0], levels_db[0]), np.interp(DOWN, el[:, 0], levels_db[1])
    rows = re.findall(r"^(-?[\d.]+)[\s,]+(-?[\d.]+)\s*$", file.read_text("latin-1"), re.MULTILINE)
    horizontal, vertical = np.array(rows, float).reshape(2, 360, 2)
    if file.suffix == ".adf":  # gains of up to 10 dBi, with up as positive; the first is really that of −180°
        return 10 - np.roll(horizontal[:, 1], -180), 10 - np.roll(vertical[::-1, 1], -179)
    return horizontal[:, 1], vertical[:, 1]


# The file, the angle in its vertical cut of each direction below the horizon, and where the two cuts cross.
@pytest.mark.parametrize(
    ("name", "file_deg", "across_deg", "down_deg"),
    [
        (KATHREIN, DOWNWARD, 0, 0),
        (KATHREIN, DOWNWARD, 0, 2),
        ("742212_1855_X_CO_P45_03T.msi", DOWNWARD, 0, 3),
        ("SV460-SF2SNM_0890_00T.msi", DOWNWARD, 0, 0),
        ("LTE-L_1960MHz_P1.txt", DOWNWARD, 0, 0),
        ("refer.prn", 90 + DOWNWARD, 0, 0),
        ("Painel_mimo_Vpol_4niveis.prn", 90 + DOWNWARD, 0, 0),
        (TONGYU, 270 - DOWNWARD, 302, 0),  # its horizontal cut is 1.53 dB down at 0°, and peaks at 302°
        (f"{TONGYU}.adf", DOWNWARD, 302, 0),
        ("corner.az", DOWNWARD, 0, None),
        ("ellipse.az", DOWNWARD, None, None),
    ],
)
def test_each_cut_comes_back_and_nothing_is_deeper_than_the_file(data, name, file_deg, across_deg, down_deg):
    horizontal, vertical = file_cuts(data / "antennas" / name)
    tx, _ = mounted(data / "antennas" / name)
    down_deg = DOWNWARD[vertical[file_deg].argmin()] if down_deg is None else down_deg
    across_deg = horizontal.argmin() if across_deg is None else across_deg
    np.testing.assert_allclose(attenuation_db(tx, ROUND, -down_deg), horizontal, atol=0.5)
    np.testing.assert_allclose(attenuation_db(tx, across_deg, -DOWNWARD), vertical[file_deg], atol=0.5)
    everywhere_db = attenuation_db(tx, *np.meshgrid(ROUND, DOWNWARD))
    assert 0 <= everywhere_db.min() <= everywhere_db.max() <= max(horizontal.max(), vertical.max()) + 1e-9


def test_the_back_lobe_counts_once(data):
    tx, warned = mounted(data / "antennas" / KATHREIN, frequency_mhz=791)
    assert attenuation_db(tx, [180, 135], 0) == pytest.approx([41.8, 23.4], abs=0.1)
    vertical = file_cuts(data / "antennas" / KATHREIN)[1]
    np.testing.assert_allclose(attenuation_db(tx, 180, [-20, -10, 10, 20]), vertical[[160, 170, 190, 200]], atol=0.1)
    assert not warned


def test_an_msi_and_the_adf_made_from_it_give_one_map(data):
    terrain = rfcoverage.Terrain(data / "terrain/zion_srtm.tif")
    (msi, _), (adf, warned) = (mounted(data / "antennas" / name) for name in (TONGYU, f"{TONGYU}.adf"))
    np.testing.assert_allclose(*(rfcoverage.predict(tx, terrain, 10).values for tx in (msi, adf)), atol=0.02)
    assert "adds 1°" in warned


def test_cuts_that_miss_the_peak_are_kept_and_reported(data):
    tx, warned = mounted(data / "antennas/LTE-L_1960MHz_P1.txt")
    assert attenuation_db(tx, [311, 0], [0, -20]) == pytest.approx([1.56, 2.05], abs=0.01)
    assert "1.56 and 2.05" in warned


def msi(horizontal, vertical):
    return f"GAIN 10 dBi\nHORIZONTAL 360\n{lines(ROUND, horizontal)}VERTICAL 360\n{lines(ROUND, vertical)}"


PANEL_DB = vertical_db(DOWN) + 25 * (abs(ROUND - 180) < 90)


@pytest.mark.parametrize(("horizon_deg", "vertical"), [(90, np.roll(PANEL_DB, 90)), (270, PANEL_DB[270 - ROUND])])
def test_a_horizon_that_is_a_quarter_turn_away(tmp_path, horizon_deg, vertical):
    (tmp_path / "a.msi").write_text(msi(horizontal_db(ROUND), vertical))
    guessed, warned = mounted(tmp_path / "a.msi")
    told, told_warned = mounted(tmp_path / "a.msi", antenna_horizon_deg=horizon_deg)
    for tx in (guessed, told):
        assert attenuation_db(tx, [0, 0, 0, 180], [-2, 10, -20, -2]) == pytest.approx([0, 12, 9, 25], abs=0.01)
    assert f"at {horizon_deg}°" in warned and "antenna_horizon_deg" in warned
    assert not told_warned
    upright, _ = mounted(tmp_path / "a.msi", antenna_horizon_deg=0)
    assert attenuation_db(upright, 0, 0) > 20


def test_a_horizontal_cut_at_the_horizon_of_a_tilted_beam(tmp_path):
    (tmp_path / "a.msi").write_text(msi(horizontal_db(ROUND) + 2, PANEL_DB))
    tx, warned = mounted(tmp_path / "a.msi")
    assert attenuation_db(tx, [0, 0, 90, 180], [-2, 0, 0, 0]) == pytest.approx([0, 2, 12, 27], abs=0.01)
    assert not warned


def test_cuts_that_disagree_are_reported(tmp_path):
    (tmp_path / "a.msi").write_text(msi(horizontal_db(ROUND), PANEL_DB + 6))
    assert "differ by 6.0 dB" in mounted(tmp_path / "a.msi")[1]


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.adf", FILES["a.adf"].replace("ENDFIL:,EOF", "ENDFIL,EOF"), ""),
        ("a.adf", FILES["a.adf"].replace(":,", ","), ""),
        ("a.adf", re.sub(r",(-?\d+\.\d{6})", lambda value: f",{float(value[1]) + 10}", FILES["a.adf"]), "lowered"),
        (
            "a.adf",
            re.sub(r",(-?\d+\.\d{6})", lambda v: f",{float(v[1]) + 10}", FILES["a.adf"]).replace("DBR", "DBD"),
            "",
        ),
        ("a.az", lines(ROUND, 1.005 * 10 ** (-horizontal_db(ROUND) / 20)), ""),
        ("a.el", lines(UP, 10 ** (-vertical_db(UP) / 20)), ""),
    ],
    ids=["no colon at the end", "no colons", "gains as relative", "gains", "no rotation, over 1", "no tilt"],
)
def test_harmless_oddities(tmp_path, name, text, warning):
    for usual in ("a.az", "a.el"):
        (tmp_path / usual).write_text(FILES[usual])
    (tmp_path / name).write_text(text)
    tx, warned = mounted(tmp_path / name)
    assert attenuation_db(tx, [0, 90, 180, 0], [-2, -2, -2, -20]) == pytest.approx([0, 10, 25, 9], abs=0.05)
    assert warning in warned and bool(warned) == bool(warning)
