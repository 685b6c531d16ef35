"""Synthetic logs in the shapes that loggers save. Each must give the samples of the plain one."""

import zipfile

import numpy as np
import pytest

import rfcoverage
import scenes
from scenes import SAMPLE_MAP, assert_refused

SITE = {name: SAMPLE_MAP[name] for name in ("dem", "lat", "lon", *scenes.RADIO)}
READINGS = [(round(36.59 + n / 500, 6), round(-84.26 + n / 700, 6), -61 - 2 * n) for n in range(12)]


def lines(pattern, readings=READINGS):
    return "".join(pattern.format(lat=lat, lon=lon, dbm=dbm, n=n) + "\n" for n, (lat, lon, dbm) in enumerate(readings))


PLAIN = "lat,lon,rssi\n" + lines("{lat},{lon},{dbm}")
FACTS = (
    "Site name: Ridge ,,,\nSite latitude (deg): 36.5858 ,,,\nSite longitude (deg): -84.2667 ,,,\n"
    "Frequency (MHz): 600 ,,,\nTx antenna height (m): 40 ,,,\nAdjusted e.i.r.p. (dBm): 62.15 ,,,\n"
    "Rx antenna height (m): 1.5 ,,,\nSystem noise floor (dBm): -124 ,,,\n"
    "Time (hh:mm:ss), Rx Latitude (deg), Rx Longitude (deg), Local mean measurement (dBm) \n"
) + lines("10:00:{n:02},{lat},{lon},{dbm}")
KML = '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>{}</Document></kml>'
GPX = '<gpx xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x" version="1.1">{}</gpx>'
RANGE_TEST = (
    "time,from,sender name,sender lat,sender long,rx lat,rx long,rx elevation,rx snr,distance,hop limit,payload"
)
SHAPES = {
    "regulator.csv": FACTS,
    "phone.txt": "Timestamp\tLongitude\tLatitude\tCellID\tLevel\tQual\tSNR\n"
    + lines("2024.05.01_10.00.{n:02}\t{lon}\t{lat}\t11\t{dbm}\t-9\t-"),
    "firmware.csv": f"{RANGE_TEST},rx rssi\n"
    + lines('10:00:{n:02},77,Hut,36.5858,-84.2667,{lat},{lon},400,6.5,900,3,"seq {n}"\n{dbm},').replace(",\n", ","),
    "sender_moves.csv": f"{RANGE_TEST},rssi\n"
    + lines("10:00:{n:02},77,Car,{lat},{lon},36.5858,-84.2667,0,6,9,3,a,{dbm}"),
    "track.gpx": GPX.format(
        "<trk><trkseg>"
        + lines('<trkpt lat="{lat}" lon="{lon}"><ele>400</ele><extensions><x:rssi>{dbm}</x:rssi></extensions></trkpt>')
        + "</trkseg></trk>"
    ),
    "waypoints.gpx": GPX.format(lines('<wpt lat="{lat}" lon="{lon}"><name>{dbm} dBm</name></wpt>')),
    "points.kml": KML.format(
        lines(
            '<Placemark><name>{n}</name><ExtendedData><Data name="RSSI"><value>{dbm} dBm</value></Data></ExtendedData>'
            "<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
        )
    ),
    "track.kmz": KML.format(
        "<Placemark><gx:Track>"
        + lines("<gx:coord>{lon} {lat} 0</gx:coord>")
        + '<ExtendedData><SchemaData><gx:SimpleArrayData name="rssi">'
        + lines("<gx:value>{dbm}</gx:value>")
        + "</gx:SimpleArrayData></SchemaData></ExtendedData></gx:Track></Placemark>"
    ),
}


@pytest.fixture
def compare(tmp_path):
    def run(text, name="log.csv", **options):
        if name.endswith(".kmz"):
            with zipfile.ZipFile(tmp_path / name, "w") as archive:
                archive.writestr("doc.kml", text)
        else:
            (tmp_path / name).write_text(text, "utf-8")
        return rfcoverage.compare(**SITE | options, measurements=tmp_path / name)

    return run


def warns(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def assert_as_written(result):
    found = np.column_stack([result.samples[name] for name in ("lat", "lon", "measured")])
    np.testing.assert_allclose(found, READINGS, atol=1e-7)


@pytest.mark.parametrize("name", SHAPES)
def test_logs_as_they_are_saved(compare, name):
    assert_as_written(compare(SHAPES[name], name))


@pytest.mark.parametrize("save", scenes.WAYS_TO_SAVE)
def test_site_facts_are_defaults_and_are_named(compare, tmp_path, save):
    file, plain = save(tmp_path / "facts.csv", FACTS), compare(PLAIN).samples["predicted"]
    result = rfcoverage.compare(dem=SITE["dem"], measurements=file)
    np.testing.assert_allclose(result.samples["predicted"], plain, atol=1e-3)
    assert warns(result, "From the top", "tx_height_m", "40", "-124")
    weaker = rfcoverage.compare(dem=SITE["dem"], measurements=file, erp_w=100)
    np.testing.assert_allclose(weaker.samples["predicted"], plain - 10, atol=1e-3)


@pytest.mark.parametrize("mark", ["0", "-", "2147483647", "-2147483648", "N/A", "99", "-32768", ""])
def test_a_level_that_was_not_reported_is_dropped(compare, mark):
    result = compare(f"{PLAIN}36.6,-84.25,{mark}\n")
    assert_as_written(result)
    assert warns(result, "1 of the readings", "left out", "row 14")


@pytest.mark.parametrize(
    ("mark", "options"),
    [("-200", {}), ("No service", {}), ("<-120", {}), ("", {"noise_floor": -120}), ("", {"blank_level": "unheard"})],
)
def test_a_silence_is_censored(compare, mark, options):
    result = compare(f"{PLAIN}36.6,-84.25,{mark}\n", **options)
    assert result.samples["near_noise_floor"].tolist() == [False] * 12 + [True]
    assert result.statistics[0]["bias_db"] < compare(PLAIN).statistics[0]["bias_db"]
    assert warns(result, "1 of the readings", "too weak to hear")


def test_rows_without_a_fix_are_dropped(compare):
    result = compare("lat,lon,rssi,fix\n0,0,-70,1\n,,-70,1\n36.6,-84.25,-70,0\n" + lines("{lat},{lon},{dbm},1"))
    assert_as_written(result)
    assert warns(result, "no position fix", "rows 2, 3 and 4")


@pytest.mark.parametrize("level", [500, -340, -164])
def test_an_impossible_level_costs_only_its_row(compare, level):
    result = compare(f"{PLAIN}36.6,-84.25,{level}\n")
    assert_as_written(result)
    assert warns(result, "impossible level", str(level), "row 14")
    assert compare(f"{PLAIN}36.6,-84.25,{level}\n", keep_impossible=True).samples["measured"][-1] == level


@pytest.mark.parametrize(("heading", "kind"), [("CellID", "cells"), ("from", "senders"), ("EARFCN", "frequencies")])
def test_a_mixture_is_named_and_can_be_parted(compare, heading, kind):
    text = f"lat,lon,rssi,{heading}\n" + lines("{lat},{lon},{dbm},11") + lines("{lat},{lon},-99,21", READINGS[:3])
    assert warns(compare(text), f"mixes 2 {kind}", f"{heading}=11")
    parted = compare(text, where=f"{heading.lower()}=11.0")
    assert_as_written(parted)
    assert not parted.warnings
    assert compare(text, where=[f"{heading}=11", f"{heading}=21"]).statistics[0]["samples"] == 15
    assert compare(text, where=[f"{heading}=21", "lat=36.59"]).statistics[0]["samples"] == 1
    with pytest.raises(rfcoverage.InputError, match=r"no row has '5'.*11 \(12\), 21 \(3\)"):
        compare(text, where=f"{heading}=5")


def test_rsrp_or_rssi_is_asked(cli, compare, tmp_path):
    text = "lat,lon,RSSI,RSRP\n" + lines("{lat},{lon},-50,{dbm}")
    assert_as_written(compare(text, level_column="rsrp"))
    assert_as_written(compare(text, column="received_power_dbm=RSRP"))
    run = cli("compare", **SITE, measurements=tmp_path / "log.csv", out=tmp_path / "out")
    assert_refused(run, "RSSI or RSRP", "--level-column")


def test_a_wait_counts_once_when_averaged(compare):
    lat, lon, dbm = READINGS[0]
    waiting = PLAIN + f"{lat},{lon},{dbm - 7}\n{lat},{lon},{dbm + 7}\n" * 50
    assert_as_written(compare(waiting, average_m=50))


def test_gross_outliers_are_named_and_marked(compare):
    predicted = compare(PLAIN).samples["predicted"]
    readings = [(*place, predicted[n] - 20 + n % 3 - 45 * (n == 4)) for n, (*place, _) in enumerate(READINGS)]
    result = compare("lat,lon,rssi\n" + lines("{lat},{lon},{dbm}", readings))
    assert np.flatnonzero(result.samples["outlier"]).tolist() == [4]
    assert warns(result, "very far from the rest", "row 6")


def test_a_whole_network_has_a_bias_for_each_site(compare, tmp_path):
    sites = {"Ridge": (36.5858, -84.2667, 11, -5.0), "Vale": (36.62, -84.22, 21, -12.0)}
    rows, log = [], "lat,lon,rssi,CellID\n36.6,-84.25,-70,99\n"
    for name, (lat, lon, cell, bias_db) in sites.items():
        rows.append({"name": name, "lat": lat, "lon": lon, "cell_id": cell})
        alone = compare(PLAIN, lat=lat, lon=lon).samples
        readings = zip(alone["lat"], alone["lon"], alone["predicted"] + bias_db, strict=True)
        log += lines(f"{{lat}},{{lon}},{{dbm}},{cell}", readings)
    result = compare(log, sites=scenes.write_sites(tmp_path / "sites.csv", *rows), lat=None, lon=None)
    found = {row["group"]: row["bias_db"] for row in result.statistics if row["by"] == "site"}
    assert found == pytest.approx({"Ridge": -5, "Vale": -12}, abs=1e-3)
    assert warns(result, "name no listed site", "99 (1)")
