"""Synthetic site lists, in the shapes that licence databases, planning tools and map programs give them."""

import zipfile

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import rfcoverage
import scenes
from scenes import assert_refused

RULE = {"radius_km": 3, "resolution_m": 250, "threshold": 60, "protection_ratio_db": 10}
RADIO = {"tx_height_m": 30.48, "frequency_mhz": 900, "erp_w": 100}
EAST_M, NORTH_M = pyproj.Transformer.from_crs(4326, 32612, always_xy=True).transform(-113.05, 37.32)
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>Plan</name>
<Placemark><name>Road</name><LineString><coordinates>-113,37.3 -113.1,37.3</coordinates></LineString></Placemark>
<Folder><name>Masts</name>
<Placemark><name>Mesa</name><Point><coordinates>-113.05,37.32,0</coordinates></Point></Placemark>
</Folder></Folder></Document></kml>"""
GPX = """<?xml version="1.0"?><gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="37.32" lon="-113.05"><ele>200</ele><name>Mesa</name></wpt></gpx>"""


@pytest.fixture
def dem(tmp_path):
    return scenes.flat_dem(tmp_path / "dem.tif", 37.32, -113.05, height_m=1200)


@pytest.fixture
def plan(tmp_path, dem):
    def run(sites, **options):
        if isinstance(sites, str):
            (tmp_path / "sites.csv").write_text(sites, "utf-8")
            sites = tmp_path / "sites.csv"
        return rfcoverage.network(sites=sites, dem=dem, **RULE | options)

    return run


@pytest.fixture
def is_the_mesa(plan):
    expected = plan("name,lat,lon,height_m,frequency_mhz,erp_w\nMesa,37.32,-113.05,30.48,900,100")

    def check(result):
        assert result.site_names == ["Mesa"]
        np.testing.assert_allclose(result.values, expected.values, atol=0.011)
        return True

    return check


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Site,Lat,Lon,Height [feet],Freq (GHz),ERP (kW)\nMesa,37.32,-113.05,100,0.9,0.1", {}),
        ("Site,Lat,Lon,Height,Frequency,ERP\n,deg,deg,ft,kHz,dBW\nMesa,37.32,-113.05,100,900000,20", {}),
        ("Site,Lat,Lon,Height AMSL (m),Freq,ERP (W)\nMesa,37.32,-113.05,1230.48,900 MHz,100", {}),
        ("Site,Lat,Lon,Tx power (dBm),Antenna gain (dBi),Cable loss (dB)\nMesa,37.32,-113.05,40,15.15,3", RADIO),
        ("Site,Lat,Lon,Height,ERP (W)\nMesa,37.32,-113.05,,\nTotal,,,,100", RADIO),
        ("Site,Lat,Lon\n----,-,-\nMesa,371912N,1130300W", RADIO),
        ("Site,Lat,Lon\nMesa,37-19-12.0 N,113-03-00.0 W", RADIO),
        ("Site,lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir\nMesa,37,19,12,N,113,3,0,W", RADIO),
        (f"Site,Easting,Northing\nMesa,{EAST_M:.6f},{NORTH_M:.6f}", RADIO | {"sites_crs": "EPSG:32612"}),
        ("Ort,Y_WGS,X_WGS\nMesa,37.32,-113.05", RADIO | {"column": ["name=Ort", "lat=Y_WGS", "lon=X_WGS"]}),
        ("Site,Lat,Lon,Mast\nMesa,37.32,-113.05,100", RADIO | {"tx_height_m": 5, "column": "height_ft=Mast"}),
    ],
)
def test_tables(plan, is_the_mesa, text, options):
    assert is_the_mesa(plan(text, **options))


def test_map_files_and_archives(plan, is_the_mesa, tmp_path):
    (tmp_path / "sites.kml").write_text(KML)
    (tmp_path / "sites.gpx").write_text(GPX)
    with zipfile.ZipFile(tmp_path / "sites.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    frame = geopandas.GeoDataFrame({"name": ["Mesa"]}, geometry=[shapely.Point(EAST_M, NORTH_M)], crs=32612)
    frame.to_file(tmp_path / "masts.shp")
    with zipfile.ZipFile(tmp_path / "sites.zip", "w") as archive:
        for part in tmp_path.glob("masts.*"):
            archive.write(part, f"export/{part.name}")
    for suffix in ("kml", "kmz", "gpx", "zip"):
        assert is_the_mesa(plan(tmp_path / f"sites.{suffix}", **RADIO))


def test_a_longitude_from_a_wound_web_map(plan, is_the_mesa):
    result = plan("Site,Lat,Lon\nMesa,37.32,-473.05", **RADIO)
    assert is_the_mesa(result)
    assert "taken as -113.05" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("heading", "labels", "names"),
    [("Transmitter", ["Mesa_1", "Mesa_2"], ["Mesa_1", "Mesa_2"]), ("Remark", ["", ""], ["Mesa 1", "Mesa 2"])],
)
def test_rows_of_one_site_are_its_sectors(plan, heading, labels, names):
    rows = f"Mesa,{labels[0]},37.32,-113.05,90\nMesa,{labels[1]},37.32,-113.05,270"
    result = plan(f"Site,{heading},Lat,Lon,Azimuth\n{rows}", **RADIO, beamwidth_deg=65)
    assert result.site_names == names
    assert result["best-server"][12, [20, 4]].tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Site,Lat,Lon,Height\nMesa,37.32,-113.05,1230", RADIO, "above sea level, give 30 m"),
        ("Site,Lat,Lon,Bandwidth\nMesa,37.32,-113.05,12.5", RADIO, "kHz is likelier"),
    ],
)
def test_numbers_that_are_plausible_only_in_another_unit(plan, text, options, words):
    assert words in " ".join(plan(text, **options).warnings)


def test_following_the_advice_on_a_bandwidth(plan):
    text = "Site,Lat,Lon,Freq,Bandwidth\nA,37.32,-113.05,450,12.5\nB,37.32,-113.03,450.025,12.5"
    assert plan(text, **RADIO).summary().lost_km2.sum() > 1
    result = plan(text, **RADIO, column="bandwidth_khz=Bandwidth")
    assert result.summary().lost_km2.sum() == 0
    assert "kHz" not in " ".join(result.warnings)


def test_a_legacy_code_page(plan, tmp_path):
    (tmp_path / "old.csv").write_text("Site,Lat,Lon\nŁódź,37.32,-113.05", "cp1250")
    assert "encoding" in " ".join(plan(tmp_path / "old.csv", **RADIO).warnings)
    result = plan(tmp_path / "old.csv", **RADIO, encoding="cp1250")
    assert result.site_names == ["Łódź"]
    assert "encoding" not in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Site,Y_WGS,X_WGS\nMesa,37.32,-113.05", RADIO, ["Y_WGS: 37.32", "X_WGS: -113.05", "--column lat=HEADING"]),
        ("Site,Lat,Lon\nMesa,37.32,-113.05", {}, ["tx_height_m", "--tx-height-m"]),
        ("Site,Easting,Northing\nMesa,318000,4132000", RADIO, ["--sites-crs"]),
        ("Site,Lat,Lon\nMesa,37.32,-113.05", RADIO | {"column": "lat=Y"}, ["--column", "Site, Lat, Lon"]),
    ],
)
def test_refusals_name_the_option_that_helps(cli, dem, tmp_path, text, options, words):
    (tmp_path / "sites.csv").write_text(text)
    assert_refused(cli("network", sites=tmp_path / "sites.csv", dem=dem, **RULE | options, out=tmp_path / "x"), *words)
