"""What `inspect` says of an antenna."""

import dataclasses
import json

import numpy as np
import pytest
from matplotlib.image import imread

import scenes
from antenna_samples import FILES, ROUND, horizontal_db, lines
from pattern_formats import TEXTS, write_pafx
from rfcoverage.inspection.antennas import describe_antenna, looks_like_antenna, plot_antenna
from rfcoverage.settings.groups import Antenna


def test_the_figures_of_a_lopsided_pattern(tmp_path):
    facts = describe_antenna(Antenna(antenna=str(write_pafx(tmp_path / "a.pafx"))), 600)
    # It falls 10 and 18 dB in 90° to the sides, 12 dB in 12° upward and 9 dB in 18° downward.
    assert (facts.horizontal_beamwidth_deg, facts.vertical_beamwidth_deg) == (27 + 15, 3 + 6)
    assert (facts.gain_dbi, facts.tilt_deg, facts.front_to_back_db, facts.band_mhz) == (12.15, 2, 25, (600, 600))
    assert {"Gain: 12.15 dBi, or 10.00 dBd", "Tilt: 2° down", "Band: 600 MHz"} <= set(facts.lines())
    assert json.loads(json.dumps(dataclasses.asdict(facts)))["format"] == "Planet .pafx"


def test_an_ideal_sector():
    facts = describe_antenna(Antenna(beamwidth_deg=65, vertical_beamwidth_deg=8, front_to_back_db=25), None)
    figures = facts.horizontal_beamwidth_deg, facts.vertical_beamwidth_deg, facts.front_to_back_db
    assert figures == pytest.approx((65, 8, 25), abs=0.01)


def test_a_makers_file_has_the_beam_that_its_name_states(data):
    facts = describe_antenna(Antenna(antenna=str(data / "antennas/742212_1855_X_CO_P45_03T.msi")), None)
    assert facts.name == "742212|X|65|7|3|18"
    assert (facts.tilt_deg, facts.gain_dbi, round(facts.vertical_beamwidth_deg)) == (3, 18, 7)


def test_a_file_of_several_patterns_lists_them(tmp_path):
    file = write_pafx(tmp_path / "a.pafx", [("T2", 600, 2), ("T6", 600, 6)])
    unsettled = describe_antenna(Antenna(antenna=str(file)), None)
    assert unsettled.gain_dbi is None and "a.pafx#NAME" in unsettled.missing
    assert unsettled.lines()[-2:] == ["  #T2  600 MHz, tilt 2°", "  #T6  600 MHz, tilt 6°"]
    chosen = describe_antenna(Antenna(antenna=f"{file}#T6"), None)
    assert (chosen.chosen, chosen.tilt_deg, chosen.other_patterns) == ("T6", 6, ("#T2  600 MHz, tilt 2°",))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_format_is_recognised(tmp_path, encoding):
    for name, text in {**FILES, **TEXTS, "bare.dat": lines(ROUND, horizontal_db(ROUND))}.items():
        (tmp_path / name).write_text(text, encoding=encoding)
        assert looks_like_antenna(tmp_path / name), name
    assert looks_like_antenna(f"{write_pafx(tmp_path / 'a.zip')}#T")


def test_other_inputs_are_not_antennas(tmp_path):
    (tmp_path / "sectors.csv").write_text("name,lat,lon,azimuth,gain_dbi\nA,1,2,0,15\n")
    (tmp_path / "hdr.adf").write_bytes(b"GRID1.2\0" + bytes(300))
    others = [*tmp_path.iterdir(), tmp_path, tmp_path / "absent.txt", scenes.SAMPLE_MAP["dem"]]
    others += [scenes.SAMPLES / "sites.csv", scenes.SAMPLES / "synthetic_drive_test.csv"]
    assert not [path for path in others if looks_like_antenna(path)]


def test_of_the_shared_tables_only_the_antennas_are_taken_for_one(data):
    for path in (data / "cases/tables").iterdir():
        assert looks_like_antenna(path) == path.name.startswith("ant_"), path.name


def test_the_plot_shows_the_stronger_side_on_the_right(tmp_path):
    plot_antenna(Antenna(antenna=str(write_pafx(tmp_path / "$a$.pafx"))), 600, tmp_path / "a.png")
    picture = imread(tmp_path / "a.png")
    is_blue = picture[..., 2] - picture[..., 0] > 0.05
    left, right = np.array_split(is_blue[:, : is_blue.shape[1] // 2], 2, axis=1)
    assert right.sum() > 1.3 * left.sum() > 0
