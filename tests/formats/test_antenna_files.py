"""Each format of pattern file, the choice among several patterns, and files that are in doubt."""

import json
import warnings

import numpy as np
import pytest

import rfcoverage
import scenes
from antenna_samples import FILES, ROUND, SIGNED, UP, attenuation_db, horizontal_db, lines, vertical_db
from pattern_formats import (
    ATOLL_HEADINGS,
    PHI,
    SPHERE_DBI,
    TEXTS,
    THETA,
    atoll_row,
    dish_cut,
    dish_file,
    field,
    nec_run,
    voltage_file,
    write_pafx,
)

# Toward the beam, right, left, behind, 10° up and 20° down.
PROBES, EXPECTED_DB = ([0, 90, 270, 180, 0, 0], [-2, -2, -2, -2, 10, -20]), [0, 10, 18, 25, 12, 9]


def mounted(file, **options):
    """A transmitter, and what it warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tx = scenes.site(antenna=file, azimuth_deg=0, **options)
    return tx, " ".join(str(warning.message) for warning in caught)


def refusal(file, **options):
    with pytest.raises(rfcoverage.InputError) as caught:
        mounted(file, **options)
    return str(caught.value)


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize("name", [*TEXTS, "a.pafx"])
def test_each_format_gives_the_same_pattern_and_gain(tmp_path, write, name):
    tx, _ = mounted(write(name, TEXTS[name]) if name in TEXTS else write_pafx(tmp_path / name))
    assert attenuation_db(tx, *PROBES) == pytest.approx(EXPECTED_DB, abs=0.02)
    assert tx.antenna.pattern.gain_dbi == pytest.approx(12.15)


@pytest.mark.parametrize("name", ["field.pat", "db.pat", "atoll.txt", "nec.out", "grid.txt"])
@pytest.mark.parametrize("share", [0.3, 0.45])
def test_a_file_cut_short_is_refused(write, name, share):
    assert name in refusal(write(name, TEXTS[name][: int(len(TEXTS[name]) * share)]))


def test_a_sphere_that_lacks_a_part(write):
    top, most_of_the_way = THETA <= 130, PHI <= 285
    assert "stop 40° below" in mounted(write("a.out", nec_run(600, PHI[top], THETA[top], SPHERE_DBI[top])))[1]
    text = nec_run(600, PHI[most_of_the_way], THETA[most_of_the_way], SPHERE_DBI[most_of_the_way])
    assert "no points for 75°" in refusal(write("a.out", text))


@pytest.mark.parametrize("name", ["edx.pat", "voltage.pat", "atoll.txt", "nec_grid.txt", "level_db.csv", "zipped.pafx"])
def test_the_shared_cases(data, name):
    tx, _ = mounted(data / "cases/tables" / f"ant_{name}", frequency_mhz=900)
    # The grid has points at 40° and 50° only, and the line between them is 0.07 dB off the parabola.
    at_45_db = (4.54 + 7.10) / 2 if "grid" in name else 5.75
    assert attenuation_db(tx, [0, 45, 315, 180], 0) == pytest.approx([0, at_45_db, at_45_db, 25], abs=0.01)
    if name not in ("voltage.pat", "level_db.csv"):
        assert attenuation_db(tx, 0, [-10, 10]) == pytest.approx([12 * (10 / 15) ** 2] * 2, abs=0.01)
        assert tx.antenna.pattern.gain_dbi == 15


def test_an_edx_file_with_only_its_lower_half_is_mirrored(write):
    down_deg = np.arange(91)
    text = f"'T', 0, 2\n{lines(ROUND, -horizontal_db(ROUND))}999\n1, 91\n0,\n{lines(-down_deg, -down_deg / 4)}"
    tx, warned = mounted(write("a.pat", text))
    assert attenuation_db(tx, 0, [20, -20]) == pytest.approx([5, 5])
    assert "mirror" in warned
    assert tx.antenna.pattern.gain_dbi is None


@pytest.mark.parametrize("planes", [("HRP", "VRP"), ("az", "el")])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pair_of_voltage_files(write, planes, sign):
    vertical = write(f"a_{planes[1]}.pat", voltage_file(sign * UP, vertical_db(UP)))
    assert "vertical cut alone" in refusal(vertical)
    horizontal = write(f"a_{planes[0]}.pat", voltage_file(SIGNED, horizontal_db(SIGNED)))
    for file in (horizontal, vertical):
        tx, warned = mounted(file)
        assert attenuation_db(tx, *PROBES) == pytest.approx(EXPECTED_DB, abs=0.01)
        assert "2° below the horizon" in warned


HORIZONTAL_DB = horizontal_db(ROUND)


@pytest.mark.parametrize(
    ("heading", "values", "answer"),
    [
        ("Angle,Level_dB\n", -HORIZONTAL_DB, None),
        ("Angle,Level (dBm)\n", -40 - HORIZONTAL_DB, None),
        ("Azimuth,Relative field\n", field(HORIZONTAL_DB), None),
        ("Angle,Relative power\n", field(HORIZONTAL_DB) ** 2, None),
        ("", -HORIZONTAL_DB, None),
        ("", HORIZONTAL_DB, "attenuation"),
        ("", field(HORIZONTAL_DB), "voltage"),
        ("", 100 * field(HORIZONTAL_DB) ** 2, "power"),
        ("", 12 - HORIZONTAL_DB, "dbi"),
        ("Angle,Level_dB\n", 25 - HORIZONTAL_DB, "level"),
        ("Angle,Level_linear\n", field(HORIZONTAL_DB), "voltage"),
        ("angle,horizontal\n", field(HORIZONTAL_DB), "voltage"),
        ("angle,gain_db\n", 30 - HORIZONTAL_DB, "dbi"),
    ],
)
def test_what_plain_values_are_is_asked_unless_the_file_shows_it(write, heading, values, answer):
    file = write("a.csv", heading + lines(ROUND, values, separator=","))
    if answer:
        assert f"#{answer} " in refusal(file)
    tx, _ = mounted(f"{file}#{answer}" if answer else file)
    assert attenuation_db(tx, [0, 90, 180, 270], 0) == pytest.approx([0, 10, 25, 18], abs=0.01)
    assert tx.antenna.pattern.gain_dbi == (values.max() if answer == "dbi" else None)


def test_two_cuts_end_to_end_are_not_mixed(write):
    assert "several cuts" in refusal(write("a.txt", lines(ROUND, -HORIZONTAL_DB) + lines(ROUND, -vertical_db(SIGNED))))


def test_a_spreadsheets_error_is_no_comment(write):
    assert "line 2" in refusal(write("a.pat", TEXTS["field.pat"].replace("0.000000,", "#DIV/0!,", 1)))


def test_atolls_table_of_beams(write):
    headings = ATOLL_HEADINGS.replace("Name", "Beamforming Model").replace("Gain (dBi)", "Boresight Gain (dB)")
    tx, _ = mounted(write("a.txt", headings.replace("\tPattern\t", "\tBeam Pattern\t") + atoll_row("T")))
    assert attenuation_db(tx, *PROBES) == pytest.approx(EXPECTED_DB, abs=0.02)
    assert tx.antenna.pattern.gain_dbi == 12.15


def test_a_model_that_points_along_y_is_turned(write):
    tx, warned = mounted(write("a.out", nec_run(600, phi=PHI + 90)))
    assert attenuation_db(tx, *PROBES) == pytest.approx(EXPECTED_DB, abs=0.02)
    assert "270° clockwise" in warned


def test_a_model_over_ground_is_refused(write):
    above = THETA <= 90
    assert "free space" in refusal(write("a.out", nec_run(600, PHI[above], THETA[above], SPHERE_DBI[above])))


def test_frequency_chooses_and_says_so(tmp_path, write):
    pafx = write_pafx(tmp_path / "a.pafx", [("low", 590, 2), ("high", 640, 2), ("far", 900, 6)])
    nec = write("a.out", nec_run(590) + nec_run(640, gains_dbi=SPHERE_DBI + 1))
    assert "#low was taken" in mounted(pafx, frequency_mhz=600)[1]
    assert "#high was taken" in mounted(pafx, frequency_mhz=630)[1]
    assert mounted(pafx, frequency_mhz=900)[0].antenna.pattern.beam_down_deg == 6
    assert mounted(nec, frequency_mhz=630)[0].antenna.pattern.gain_dbi == pytest.approx(13.15)


def test_frequency_never_chooses_between_tilts(tmp_path):
    file = write_pafx(tmp_path / "a.pafx", [("T2", 600, 2), ("T6", 610, 6), ("far", 900, 6)])
    message = refusal(file, frequency_mhz=600)
    assert "#T2" in message and "#T6" in message and "#far" not in message
    tx, warned = mounted(f"{file}#t6", frequency_mhz=600)
    assert (tx.antenna.pattern.beam_down_deg, warned) == (6, "")
    assert "no pattern 'T7'" in refusal(f"{file}#T7")


def test_rows_of_one_name_are_chosen_by_their_place(write):
    file = write("a#1.txt", ATOLL_HEADINGS + atoll_row("A", 10) + atoll_row("A", 11) + atoll_row("B/C", 12))
    assert "#2  A" in refusal(f"{file}#A")
    gains_dbi = [mounted(f"{file}#{choice}")[0].antenna.pattern.gain_dbi for choice in ("1", "2", "B/C")]
    assert gains_dbi == [10, 11, 12]


def test_msi_files_that_were_joined_are_not_taken_for_one(write):
    file = write("a.msi", FILES["a.msi"] + FILES["a.msi"].replace("Test 2°", "Other").replace("10.0 dBd", "7 dBi"))
    assert "#Other" in refusal(file)
    assert mounted(f"{file}#Other")[0].antenna.pattern.gain_dbi == 7


def test_a_site_list_chooses_in_its_antenna_column(tmp_path, write, cli):
    write("atoll.txt", ATOLL_HEADINGS + atoll_row("T2", 10) + atoll_row("T6", 15, tilt_deg=6))
    place = f"{scenes.SAMPLE_MAP['lat']},{scenes.SAMPLE_MAP['lon']}"
    rows = "".join(f"{name},{place},30,600,10,0,atoll.txt#{name}\n" for name in ("T2", "T6"))
    sites = write("sites.csv", "name,lat,lon,tx_height_m,frequency_mhz,tx_power_w,azimuth_deg,antenna\n" + rows)
    options = {"dem": scenes.SAMPLE_MAP["dem"], "radius_km": 1, "threshold": 50, "interference": False}
    status, _, error = cli("network", sites=sites, **options, out=tmp_path / "out")
    assert status == 0, error
    reading = json.loads((tmp_path / "out/run.json").read_text(encoding="utf-8"))["reading"]
    assert [entry["values"]["gain_dbi"] for entry in reading if entry["name"] == "gain_dbi"] == [10, 15]
    assert any("atoll.txt#T6" in entry["text"] for entry in reading)


@pytest.mark.parametrize(
    ("stated", "is_another_band"),
    [("1855", True), ("640", False), ("470-862 MHz", False), ("700 - 960", True), ("2.4 GHz", True), ("0", False)],
)
def test_a_file_for_another_band_is_warned_of(write, stated, is_another_band):
    _, warned = mounted(write("a.msi", f"FREQUENCY {stated}\n{FILES['a.msi']}"), frequency_mhz=600)
    assert ("used at 600 MHz" in warned) == is_another_band


@pytest.mark.parametrize("content", [b"", b"Dear reader,\nhello\n", b"name,lat,lon\nA,1,2\n", b"%PDF\0\1\2" * 90])
def test_a_file_that_we_cannot_read_is_called_that(tmp_path, content):
    (tmp_path / "a.dat").write_bytes(content)
    message = refusal(tmp_path / "a.dat")
    assert "cannot read this as an antenna pattern" in message and "EDX .pat" in message


AZIMUTH_ONLY = dish_file(dish_cut("AZ", "H/H", lower_db=2), dish_cut("AZ", "H/V", lower_db=9), dish_cut("AZ", "V/V"))


@pytest.mark.parametrize(("frequency_mhz", "gain_dbi"), [(17700, 38), (18200, 38.3), (18700, 38.6), (19700, 39)])
def test_a_dishs_gain_follows_the_frequency(write, frequency_mhz, gain_dbi):
    tx, warned = mounted(write("a.adf", AZIMUTH_ONLY), frequency_mhz=frequency_mhz)
    assert tx.antenna.pattern.gain_dbi == pytest.approx(gain_dbi)
    assert "used at" not in warned


def test_a_dish_with_azimuth_cuts_only_is_the_same_all_round_its_axis(write):
    tx, warned = mounted(write("a.adf", AZIMUTH_ONLY), frequency_mhz=18700)
    assert attenuation_db(tx, [0, 3, 15, 21, 345, 120, 180], 0) == pytest.approx([0, 20, 37, 60, 37, 60, 60], abs=0.01)
    # 6° aside and 8° up is 9.99° off the axis.
    assert attenuation_db(tx, [0, 0, 6], [3, -10, 8]) == pytest.approx([20, 34, 34], abs=0.03)
    assert "taken to be a dish" in warned and "#D18_18700_V was taken" in warned
    turned, _ = mounted(write("a.adf", AZIMUTH_ONLY), frequency_mhz=18700, polarization="horizontal", tilt_deg=3)
    assert attenuation_db(turned, 0, [-3, 0]) == pytest.approx([0, 22], abs=0.01)


def test_a_dishs_short_elevation_cut_is_completed_from_its_azimuth(write):
    text = dish_file(dish_cut("AZ", "V/V"), dish_cut("EL", "V/V", ((0, 0), (1, -3), (5, -23))))
    tx, warned = mounted(write("a.adf", text), frequency_mhz=18700)
    assert attenuation_db(tx, [0, 0, 0, 3], [3, -10, 45, 0]) == pytest.approx([13, 34, 60, 20], abs=0.01)
    assert not warned
