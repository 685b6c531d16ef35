"""Layouts. The tables are synthetic, under the headings that each publisher uses."""

import json
from pathlib import Path

import pytest

import rfcoverage
from rfcoverage.settings import layouts
from rfcoverage.settings.groups import LAYOUT_NAMES
from scenes import assert_refused

PLACE = {"lat": 37.32, "lon": -113.05}
TV = PLACE | {"name": "TESTA", "height_amsl_m": 2027, "erp_dbw": 41.76, "frequency_mhz": 509}  # channel 20: 506 to 512
UPLINK = {"payload_fields": {"gps_1": {"latitude": 37.32, "longitude": -113.05}}}
UPLINK["metadata"] = {"gateways": [{"rssi": -71, "latitude": 37, "longitude": -113}]}
REPEATER = {"Rptr ID": "1", "Frequency": "145.17", "Input Freq": "144.57", "Lat": "37.32", "Long": "-113.05"}
TABLES = {
    "ofcom": (
        'Site Height,In-Use Ae Ht,In-Use ERP Total,Lat,Long\n1967,30,"2.000,000",37.32,-113.05',
        {"frequency_mhz": 220},
        PLACE | {"tx_height_m": 30, "erp_dbw": 33.01},
    ),
    "fcc-tv": (
        "FacID,Site,Call,Ch,PC,Lat,Lon,RCAMSL,HAAT,ERP,AntID,Az\n1,,TESTA,20,20,371912,1130300,2027,250,15,9,40",
        {},
        TV,
    ),
    "fcc-tvstudy": (
        "tvstudy\nFacID,SrcKey,Call,Ch,Lat,Lon,RCAMSL,HAAT,ERP,Tilt,Az,FV,Az,FV\n"
        "1,2,TESTA,20,37.32,113.05,2027,250,15,0.6,40,1,130,1,200,0.5",
        {},
        TV,
    ),
    "anfr": (
        "EMETTEUR ID;AZIMUT ANTENNE;ALTITUDE ANTENNE;NUM STATION ANFR;LATITUDE DD;LONGITUDE DD\n"
        "1;150;30,5;0100;37.32;-113.05",
        {"frequency_mhz": 900, "erp_w": 1, "beamwidth_deg": 65},
        PLACE | {"name": "0100", "tx_height_m": 30.5, "azimuth_deg": 150},
    ),
    "atoll": (
        "Site\tTransmitter\tDX (m)\tDY (m)\tAntenna\tHeight (m)\tX\tY\nS\tS/1\t0\t110.6\t65deg\t30\t-113.05\t37.319",
        {"frequency_mhz": 900, "erp_w": 1, "sites_crs": 4326},
        PLACE | {"name": "S", "tx_height_m": 30},
    ),
    "cloudrf": (
        "lat,lon,alt,frq,txw,bwi,antenna.txg,antenna.txl,antenna.pol\n37.32,-113.05,10,2400,10,0.1,8.15,1,h",
        {},
        PLACE | {"tx_height_m": 10, "erp_dbw": 15, "polarization": "horizontal"},
    ),
    "repeaterbook": (
        json.dumps({"count": 1, "results": [REPEATER | {"Callsign": "TESTA"}]}),
        {"tx_height_m": 9, "erp_w": 1},
        PLACE | {"name": "TESTA", "frequency_mhz": 145.17},
    ),
    "g-nettrack": (
        "Timestamp\tLongitude\tLatitude\tNetworkTech\tLevel\tQual\tLTERSSI\nx\t-113.05\t37.32\t4G\t-71\t-9\t-51",
        {},
        PLACE | {"level_dbm": -71},
    ),
    "cellmapper": ("37.32,-113.05,1950,1,1,100,25601,-71,LTE,LTE,1300,7", {}, PLACE | {"level_dbm": -71}),
    "things-network": (json.dumps([UPLINK]), {}, PLACE | {"level_dbm": -71}),
}


def test_every_file_has_its_name_and_its_test():
    files = {file.stem for file in Path(layouts.__file__).with_name("publishers").glob("*.toml")}
    assert files == set(LAYOUT_NAMES) == set(TABLES)


@pytest.mark.parametrize("name", TABLES)
def test_a_layout_is_offered_and_reads_its_table(tmp_path, name):
    text, options, expected = TABLES[name]
    (file := tmp_path / ("table.json" if text[0] in "[{" else "table.txt")).write_text(text)
    assert rfcoverage.inspect(file, **options)["fitting_layout"] == name
    found = rfcoverage.inspect(file, layout=name, **options)
    assert found["missing"] == []
    assert {key: found["first_rows"][0][key] for key in expected} == pytest.approx(expected, abs=2e-5)
    assert f"the layout {name}" in [entry["text"] for entry in found.reading]


def test_a_saved_layout_reads_the_table_again_and_gives_way_to_options(cli, tmp_path):
    (file := tmp_path / "a.csv").write_text('Ort,B,L,"H ""ü""",P,Q\nA,371912,1130300,100,2,3', "utf-8")
    options = {"column": ["name=Ort", "lat=B", "lon=3", 'height_ft=H "ü"', "erp_kw=P"], "packed_degrees": "ddmmss"}
    assert cli("inspect", file, **options, west_positive=True, save_layout=tmp_path / "mine.toml")[0] == 0
    (row,) = rfcoverage.inspect(file, layout=tmp_path / "mine.toml", frequency_mhz=600)["first_rows"]
    assert row == {"row": 2, "name": "A", **PLACE, "tx_height_m": 30.48, "frequency_mhz": 600, "erp_dbw": 33.01}
    assert (
        cli("inspect", file, layout=tmp_path / "mine.toml", column="erp_w=Q", save_layout=tmp_path / "2.toml")[0] == 0
    )
    (row,) = rfcoverage.inspect(file, layout=tmp_path / "2.toml", frequency_mhz=600)["first_rows"]
    assert (row["erp_dbw"], row["lon"]) == (4.77, -113.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('format_version = 2\nkind = "sites"', "Upgrade"),
        ("lat = 3", "not a layout"),
        ('kind = "sites"\ndem = "a.tif"', "cannot hold 'dem'"),
        ('kind = "sites"\npacked_degrees = "some"', "--packed-degrees"),
        ('kind = "measurements"', "is for measurements"),
        ("kind = sites", "not valid TOML"),
    ],
)
def test_a_bad_layout(cli, tmp_path, text, words):
    (tmp_path / "a.csv").write_text("lat,lon\n1,2")
    (tmp_path / "bad.toml").write_text(text)
    assert_refused(cli("inspect", tmp_path / "a.csv", "--as", "sites", layout=tmp_path / "bad.toml"), "bad.toml", words)
