"""Synthetic JSON, NMEA, text and vector files, and the cells that each must give."""

import json
from functools import reduce
from operator import xor

import pytest

from rfcoverage import InputError
from rfcoverage.formats.table_lines import table_lines
from rfcoverage.formats.vectors import is_vector_file
from rfcoverage.runtime.notes import recording_notes

pytestmark = pytest.mark.filterwarnings("ignore::rfcoverage.CoverageWarning")
KNOWN = {"name", "lat", "lon", "latitude", "longitude", "rssi", "azimut", "altitude"}


def score(lines):
    return max((len(KNOWN & {cell.lower() for cell in line.cells}) for line in lines), default=0)


@pytest.fixture
def cells(tmp_path):
    def read(content, name="table.txt", is_log=False):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return [line.cells for line in table_lines(tmp_path / name, score, False, is_log)]

    return read


A, B = {"name": "A", "at": {"lat": 37.5}}, {"name": "B", "at": {"lat": 38}}
TABLE = [["name", "at.lat"], ["A", "37.5"], ["B", "38"]]


@pytest.mark.parametrize("name", ["sites.json", "sites.jsonl", "sites.txt"])
@pytest.mark.parametrize(
    "content",
    [
        [A, B],
        {"count": 2, "data": {"results": [A, B]}, "errors": []},
        {"links": [{"href": 1}] * 3, "sites": [A, B]},
        f"{json.dumps(A)}\n\n{json.dumps(B)}\n",
        f'{json.dumps(A)}\n{json.dumps(B)}\n{{"name": "C", "a',
    ],
)
def test_records_in_any_wrapper(cells, content, name):
    assert cells(content, name) == TABLE


def test_records_keyed_by_id_keep_it(cells):
    assert cells({"sites": {"7": A, "9": B}}) == [["id", "name", "at.lat"], ["7", "A", "37.5"], ["9", "B", "38"]]
    assert len(cells('{"7": {"lat": 1}, "7": {"lat": 2}}')) == 3


def test_lists_within_a_record(cells):
    records = [{"at": [1.234, 2], "gw": [{"rssi": -70}, {"rssi": None, "ok": True}]}, {"at": [3, 4], "gw": []}]
    assert cells(records, is_log=True) == [
        ["at.1", "at.2", "gw.rssi", "gw.ok"],
        ["1.2340", "2", "-70", "-"],
        ["1.2340", "2", "", "true"],
        ["3", "4", "-", "-"],
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('[{"lat": 1},\n{"lat": }]', "line 2, character 9"),
        ("[" * 100_000, "nested more than 30"),
        ('[{"a":' * 20 + "1" + "}]" * 20, "nested more than 30"),
        ([{name: [{"x": 1}] * 100 for name in "abcd"}], "several lists side by side"),
        ([{"spectrum": [0] * 6000}], "6,000 columns"),
        ([], "no records"),
        ({}, "no records"),
        ("7", "no records"),
    ],
    ids=range(8),
)
def test_bad_json_is_refused(cells, content, words):
    with pytest.raises(InputError, match=words):
        cells(content, "table.json")


def feature(geometry):
    return {"type": "Feature", "properties": {"name": "A"}, "geometry": geometry}


def point(lon, lat):
    return feature({"type": "Point", "coordinates": [lon, lat]})


@pytest.mark.parametrize(
    ("content", "is_vector"),
    [
        ({"features": [point(1, 2)], "type": "FeatureCollection"}, True),
        (point(1, 2), True),
        ({"features": [{"attributes": {}, "geometry": {"x": 1, "y": 2}}]}, True),
        ({"features": [A, B]}, False),
        ([{"name": "A", "location": {"type": "Point", "coordinates": [1, 2]}}], False),
    ],
)
def test_json_is_told_from_geojson_by_content(tmp_path, content, is_vector):
    (tmp_path / "a.json").write_text(json.dumps(content), "utf-8")
    assert is_vector_file(tmp_path / "a.json") == is_vector


def test_a_bad_feature_is_an_ordinary_row(cells):
    line = feature({"type": "LineString", "coordinates": [[1, 2], [3, 4]]})
    features = [point(1, 2), point(3, 4), point(500_000, 4_000_000), feature(None), line]
    rows = cells({"type": "FeatureCollection", "features": features}, "sites.json")
    assert [row[:2] for row in rows[1:]] == [["1", "2"], ["3", "4"], ["500000", "4000000"], ["", ""], ["", ""]]


def checked(body):
    return f"${body}*{reduce(xor, body.encode()):02X}"


GGA = checked("GPGGA,100000.00,3719.2000,N,11303.0000,W,1,09,0.9,1950.0,M,-20.0,M,,")
RMC = checked("GNRMC,100000.00,A,3719.2000,N,11303.0000,W,0.0,0.0,010125,,,A")
GLL = checked("GLGLL,3719.2000,N,11303.0000,W,100000.00,A,A")


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        (f"#gps_message RSSI (dBm)\n{GGA} -71\n", "RSSI (dBm)"),
        (f"#gps RSSI\nreport,,\n{GGA} -71,\n", "RSSI"),
        (f"time,nmea,rssi\n10:00,{RMC},-71\n", "rssi"),
        (f'rssi;sentence\n-71;"{GLL}"\n', "rssi"),
        (f"{GGA[:-3]},-71\n", "value 1"),
        (f"{RMC[:-3]},-71\n", "value 1"),
        (f"{GGA}\n{checked('GPGSV,1,1,00')}\n{RMC}\nRSSI: -71\n", "RSSI"),
        (f"{GGA} rssi=-71\n{RMC} rssi=-71\n", "rssi"),
    ],
)
def test_a_level_beside_a_sentence(cells, text, heading):
    headings, row = cells(text)
    found = dict(zip(headings, row, strict=True))
    assert [float(found[name]) for name in ("lat", "lon", "fix", heading)] == [37.32, -113.05, 1, -71]


def test_void_and_damaged_sentences_give_no_fix(cells):
    sentences = [
        checked("GPGGA,1,,,,,0,00,,,M,,M,,"),
        checked(RMC[1:-3].replace(",A,", ",V,")),
        GGA.replace("37", "38"),
    ]
    with recording_notes() as notes:
        rows = cells("".join(f"{one} -7{n}\n" for n, one in enumerate(sentences)))
    assert [row[:3] for row in rows[1:]] == [["", "", "0"]] * 3
    assert "checksum" in notes[0].text


def test_a_table_that_quotes_a_sentence_stays_a_table(cells):
    assert cells(f'lat,lon,raw\n1,2,"{GGA}"\n') == [["lat", "lon", "raw"], ["1", "2", GGA]]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("ID X;AZIMUT ANT;ALTITUDE ANT;LATITUDE DD\n1;150;30,5;37.3\n", ["1", "150", "30,5", "37.3"]),
        ("Liste\nBreite;Länge;Ort\n37,3;8,1;Bad Ems\n37,4;8,2;Ulm\n", ["37,4", "8,2", "Ulm"]),
        ("37.3,8.1,LTE A\n37.4,8.2,LTE A\n", ["37.4", "8.2", "LTE A"]),
        ("37,3;8,1\n37,4;8,2\n", ["37,4", "8,2"]),
        ("37,3 8,1 -70\n37,4 8,2 -71\n", ["37,4", "8,2", "-71"]),
        ("lat lon name\n37.3 8.1 a,b\n37.4 8.2 c,d\n", ["37.4", "8.2", "c,d"]),
        ("lat lon\trssi\n37.3 8.1\t-70\n", ["37.3", "8.1", "-70"]),
    ],
)
def test_the_separator_is_found_without_known_headings(cells, text, last):
    assert cells(text)[-1] == last
