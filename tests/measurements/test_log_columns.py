"""Synthetic logs whose other columns change what a level means: SNRs, hops, heights and losses."""

import json

import numpy as np
import pytest
import rasterio

import rfcoverage
import scenes
from scenes import SAMPLE_MAP

SITE = {name: SAMPLE_MAP[name] for name in ("dem", "lat", "lon", *scenes.RADIO)}
PLACES = [(round(36.59 + n / 500, 6), round(-84.26 + n / 700, 6)) for n in range(12)]
LEVELS = [-61 - 2 * n for n in range(12)]
SNRS = [0, -10, 10] * 4
LOWERED_DB = [3.0103, 10.4139, 0.4139] * 4  # 10 log 2, 10 log 11 and 10 log 1.1


@pytest.fixture
def compare(tmp_path):
    def run(columns, **options):
        columns = dict(zip(("lat", "lon"), zip(*PLACES, strict=True), strict=True)) | columns
        rows = [columns, *zip(*columns.values(), strict=True)]
        (tmp_path / "log.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return rfcoverage.compare(**SITE | options, measurements=tmp_path / "log.csv")

    return run


@pytest.fixture(scope="module")
def ground_m():
    """Of the nearest cell, which is within some metres of the interpolated ground."""
    with rasterio.open(SITE["dem"]) as dem:
        return np.array([float(value[0]) for value in dem.sample([(lon, lat) for lat, lon in PLACES])])


def told(result, name):
    return next(entry["text"] for entry in result.reading if entry["name"] == name)


def warns(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


@pytest.mark.parametrize(
    ("more", "options"), [({}, {"frequency_mhz": 868}), ({"SF": [7] * 12}, {}), ({}, {"snr_column": "snr"})]
)
def test_lora_levels_are_the_signal_alone(compare, more, options):
    result = compare({"rssi": LEVELS, "snr": SNRS} | more, **options)
    np.testing.assert_allclose(result.samples["measured"], np.subtract(LEVELS, LOWERED_DB), atol=1e-4)
    assert "without the noise" in told(result, "snr_column")


@pytest.mark.parametrize(
    ("heading", "levels", "more", "options", "reason"),
    [
        ("rssi", LEVELS, {}, {"frequency_mhz": 2437}, "nor the frequency"),
        ("rssi", LEVELS, {"EARFCN": [3500] * 12}, {}, "another kind of radio"),
        ("rssi", LEVELS, {"snr": [35, 20, 28] * 4}, {}, "higher than LoRa"),
        ("rssi", LEVELS, {"snr": [6] * 12}, {}, "never changes"),
        ("rssi", LEVELS, {}, {"snr_column": "none"}, "was given"),
        ("signal_rssi", LEVELS, {}, {}, "not named as"),
        ("rssi", [-120, -133, -110] * 4, {}, {}, "the signal already"),
    ],
)
def test_other_levels_keep_their_values(compare, heading, levels, more, options, reason):
    result = compare({heading: levels, "snr": SNRS} | more, **{"frequency_mhz": 868} | options)
    assert result.samples["measured"].tolist() == levels
    assert reason in told(result, "snr_column")


@pytest.mark.parametrize(
    "hops",
    [
        {"hop limit": [3, 2] * 6, "hop start": [3] * 12},
        {"hopLimit": [3, 3] * 6, "hopStart": [3, 7] * 6},
        {"hops_away": [0, 1] * 6},
        {"hop limit": [3, 2, 7, 3] * 3, "from": ["a", "a", "b", "b"] * 3},
        {"hop limit": [3, 2, 0, 1] * 3, "payload": ["hello", "hello", "seq 1", "hello"] * 3},
    ],
)
def test_relayed_packets_are_left_out(compare, hops):
    result = compare({"rssi": LEVELS} | hops)
    assert result.samples["measured"].tolist() == LEVELS[::2]
    assert "6 relayed packets left out" in told(result, "relayed")
    assert compare({"rssi": LEVELS} | hops, keep_relayed=True).samples["measured"].tolist() == LEVELS


def test_a_log_of_relayed_packets_alone_is_refused(compare):
    with pytest.raises(rfcoverage.InputError, match="every packet was relayed"):
        compare({"rssi": LEVELS, "hops away": [1] * 12})


@pytest.mark.parametrize(("heading", "size_m"), [("rx_height_m", 1), ("Height AGL (ft)", 0.3048)])
def test_each_reading_is_predicted_at_its_own_height(compare, heading, size_m):
    heights_m = [120, 2, 30] * 4
    result = compare({"rssi": LEVELS, heading: np.divide(heights_m, size_m)})
    for first, height_m in enumerate(heights_m[:3]):
        alone = compare({"rssi": LEVELS}, rx_height_m=height_m).samples["predicted"]
        np.testing.assert_allclose(result.samples["predicted"][first::3], alone[first::3], atol=1e-4)
    assert "2 to 120 m" in told(result, "height_column")


def test_the_log_s_heights_can_be_set_aside(compare):
    columns, usual = {"rssi": LEVELS, "rx_height_m": [120] * 12}, compare({"rssi": LEVELS}).samples["predicted"]
    np.testing.assert_array_equal(compare(columns, height_column="none").samples["predicted"], usual)
    result = compare(columns, rx_height_m=1.5)
    np.testing.assert_array_equal(result.samples["predicted"], usual)
    assert warns(result, "not the heights under 'rx_height_m'")


def test_a_reading_with_no_usable_height_is_left_out(compare):
    result = compare({"rssi": LEVELS, "rx_height_m": ["", 9000] + [50] * 10})
    assert result.samples["measured"].tolist() == LEVELS[2:]
    assert warns(result, "no height", "rows 2 and 3")


def test_altitudes_count_in_a_flight(compare):
    result = compare({"rssi": LEVELS, "altitude_m": [1400, 1500] * 6})
    for first, altitude_m in enumerate((1400, 1500)):
        alone = compare({"rssi": LEVELS}, rx_height_m=altitude_m, rx_height_above="sea").samples["predicted"]
        np.testing.assert_allclose(result.samples["predicted"][first::2], alone[first::2], atol=0.05)
    assert warns(result, "shows a flight")


@pytest.mark.parametrize("kind", ["noisy", "ellipsoid", "feet", "stuck"])
def test_a_drive_s_altitudes_do_not_count(compare, ground_m, kind):
    noisy_m = ground_m + np.array([25, -20, 60] * 4)
    altitudes = {"noisy": noisy_m, "ellipsoid": noisy_m + 80, "feet": noisy_m / 0.3048, "stuck": [1500] * 12}[kind]
    result = compare({"rssi": LEVELS, "Altitude": altitudes})
    np.testing.assert_array_equal(result.samples["predicted"], compare({"rssi": LEVELS}).samples["predicted"])
    assert "no clear flight" in told(result, "height_column")


def test_a_flight_is_repeated_from_its_record(compare, tmp_path):
    first = compare({"rssi": LEVELS, "rx_height_m": [120, 2, 30] * 4}, out=tmp_path / "one", preview=False)
    again = rfcoverage.compare(tmp_path / "one/run.json", out=tmp_path / "two")
    np.testing.assert_array_equal(again.samples["predicted"], first.samples["predicted"])


def test_losses_give_the_residuals_of_their_levels(compare):
    levels = compare({"rssi": LEVELS}, erp_w=None, eirp_dbm=50)
    losses = {"Path loss": np.subtract(50, LEVELS)}
    for power in ({"erp_w": None}, {"erp_w": 5}):
        result = compare(losses, level_unit="loss-db", **power)
        np.testing.assert_allclose(result.samples["residual_db"], levels.samples["residual_db"], atol=1e-4)
        assert "isotropic" in told(result, "level_column")
        assert "power" not in [entry["name"] for entry in result.reading]
    floored = compare(losses, level_unit="loss-db", noise_floor=140)
    assert floored.samples["near_noise_floor"].tolist() == [False] * 10 + [True] * 2
    with pytest.raises(rfcoverage.InputError, match=r"most rows.*111, 113, 115.*loss-db"):
        compare(losses, level_column="Path loss", level_unit="dbm")


def test_a_fix_near_zero_costs_only_its_row(compare):
    lats, lons = zip((5e-6, 1e-5), *PLACES[1:], strict=True)
    result = compare({"lat": lats, "lon": lons, "rssi": LEVELS})
    assert result.samples["measured"].tolist() == LEVELS[1:]
    assert "row 2" in told(result, "fixes_near_zero")


def test_two_columns_of_levels_are_asked_about_unless_they_are_copies(compare):
    with pytest.raises(rfcoverage.InputError, match=r"-53, -55, -57.*-61, -63, -65"):
        compare({"Receiver Power (dBm)": np.add(LEVELS, 8), "Active RSCP (dBm)(0)": LEVELS})
    assert "'rssi'" in told(compare({"rssi": LEVELS, "channel_rssi": LEVELS}), "level_column")


PHONE = {"tx_height_m": 30, "frequency_mhz": 900, "erp_w": 100}
LORA = {"tx_height_m": 10, "frequency_mhz": 868, "eirp_dbm": 16}
NESTED = ["lat=payload_fields.gps_1.latitude", "lon=payload_fields.gps_1.longitude"]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("log_one_impossible_level.txt", PHONE | {"level_column": "Level"}, {"samples": 39}),
        ("log_level_164.txt", PHONE | {"level_column": "Level"}, {"samples": 38, "near_noise_floor": 0}),
        ("log_uplinks.json", PHONE | {"column": NESTED}, {"samples": 40}),
        ("log_nmea.txt", PHONE, {"samples": 40}),
        ("log_path_loss.csv", PHONE | {"level_unit": "loss-db"}, {"samples": 40}),
        ("log_lora_varying_noise.csv", LORA, {"bias_db": -0.03, "deviation_db": 3.09}),
        ("log_drone.csv", LORA, {"bias_db": -0.19, "deviation_db": 3.55}),
        ("log_relayed.csv", LORA, {"bias_db": -0.86}),
        ("log_near_null_island.csv", LORA | {"rx_height_m": 30}, {"bias_db": -0.13}),
    ],
)
def test_logs_with_known_results(data, zion, name, options, expected):
    log = data / "cases/tables" / name
    overall = rfcoverage.compare(dem=zion["dem"], lat=37.32, lon=-113.05, measurements=log, **options).statistics[0]
    assert {name: overall[name] for name in expected} == pytest.approx(expected, abs=0.005)


def test_a_nested_position_does_not_win_over_another_in_silence(tmp_path):
    gateways = [{"id": 1, "gweui": "A", "lat": 36.6, "lon": -84.2}, {"id": 2, "gweui": "B", "lat": 36.5, "lon": -84.3}]
    packets = [
        {"gws": [one | {"rssi": level} for one in gateways], "device_Lat": lat, "device_Lon": lon}
        for (lat, lon), level in zip(PLACES, LEVELS, strict=True)
    ]
    log = tmp_path / "log.json"
    log.write_text("\n".join(map(json.dumps, packets)), "utf-8")
    with pytest.raises(rfcoverage.InputError, match=r"two positions in each row: 'gws.lat'.*'device_Lat'"):
        rfcoverage.compare(**SITE, measurements=log)
    result = rfcoverage.compare(**SITE, measurements=log, column=["lat=device_Lat", "lon=device_Lon"])
    assert set(zip(result.samples["lat"], result.samples["lon"], strict=True)) == set(PLACES)
    assert warns(result, "mixes 2 senders", "gws.gweui")


def test_a_second_moving_position_is_named(compare):
    moved = {"node_lat": [lat + 0.01 for lat, _ in PLACES], "node_lon": [lon + 0.01 for _, lon in PLACES]}
    assert warns(compare({"rssi": LEVELS} | moved), "not taken from 'node_lat'", "lon=node_lon")


def test_readings_that_are_drawn_as_steps_lie_at_their_ends(tmp_path):
    marks = [
        f"<Placemark><description>rssi = {level} dBm</description><LineString><coordinates>"
        f"{lon - 0.001},{lat},0 {lon},{lat},0</coordinates></LineString></Placemark>"
        for (lat, lon), level in zip(PLACES, LEVELS, strict=True)
    ]
    (tmp_path / "log.kml").write_text(f"<kml><Document>{''.join(marks)}</Document></kml>", "utf-8")
    result = rfcoverage.compare(**SITE, measurements=tmp_path / "log.kml")
    assert list(zip(result.samples["lat"], result.samples["lon"], strict=True)) == PLACES
    assert list(result.samples["measured"]) == LEVELS and warns(result, "at the end of its line")
