"""One refusal settles a table. Each test completes the message's last line as the file's owner would, and runs it."""

import json
import shlex

import geopandas
import openpyxl
import pyproj
import pytest
import shapely

import rfcoverage
import scenes
from scenes import assert_refused

RADIO = {"tx_height_m": 30, "frequency_mhz": 600, "erp_w": 100}
MESA = {"lat": 37.32, "lon": -113.05}


@pytest.fixture
def dem(tmp_path):
    return scenes.flat_dem(tmp_path / "dem.tif", **MESA, half_deg=0.1, height_m=1967)


@pytest.fixture
def network(cli, dem, tmp_path):
    def run(sites, *words, **options):
        usual = {"dem": dem, "radius_km": 1, "resolution_m": 250, "threshold": 50, "interference": False}
        return cli("network", *words, sites=sites, **usual | options, preview=False, overwrite=True, out=tmp_path / "o")

    return run


def completed(result, **answers):
    """The words of a refusal's last line, with its capitals filled in."""
    assert_refused(result)
    line = result[2].splitlines()[-1]
    for blank, answer in answers.items():
        assert blank in line
        for one in answer if isinstance(answer, list) else [answer]:
            line = line.replace(blank, str(one), 1)
    return shlex.split(line)


def sites_run(result, tmp_path):
    """What the run's own record says that it used."""
    assert result[0] == 0, result[2]
    features = json.loads((tmp_path / "o/sites.geojson").read_bytes())["features"]
    sites = {one["properties"]["name"]: {axis: one["properties"][axis] for axis in MESA} for one in features}
    for entry in json.loads((tmp_path / "o/run.json").read_bytes())["reading"]:
        if entry["site"] and entry["topic"] == "Transmitter":
            sites[entry["site"]] |= entry["values"]
    return list(sites.values())


def assert_sites(sites, expected):
    assert len(sites) == len(expected)
    for site, values in zip(sites, expected, strict=True):
        assert {name: site[name] for name in values} == pytest.approx(values, abs=0.006)
        assert [site[axis] for axis in MESA if axis in values] == pytest.approx(
            [values[axis] for axis in MESA if axis in values], abs=1e-4
        )


FCC = {**MESA, "erp_dbw": 41.76, "above_ground_m": 60}
SECTORS = [MESA | {"azimuth_deg": 150, "height_m": 30.5}, MESA | {"azimuth_deg": 30, "height_m": 30.5}]
SHARED_CASES = {
    "sites_eirp_no_unit.csv": ({"UNIT": "dbm"}, [{"erp_dbw": 29.85, "height_m": 30}]),
    "sites_erp_in_kw.csv": ({"UNIT": "kw"}, [FCC]),
    "sites_site_height.csv": ({}, [{"height_m": 30, "erp_w": 2000}, {"height_m": 45, "erp_w": 760.001}]),
    "sites_packed_dms_west.csv": ({"FORM": "ddmmss", "UNIT": "kw"}, [FCC]),
    "sites_repeated_az.csv": ({"PLACE": 8, "UNIT": "kw", "DEGREES": 65}, [FCC | {"azimuth_deg": 130}]),
    "sites_semicolons_spaces.csv": ({"WATTS": 9, "DEGREES": 65}, SECTORS),
    "sites_records.json": ({"METRES": 20, "WATTS": 9}, [MESA | {"frequency_mhz": 145.17}, {"frequency_mhz": 146.9}]),
    "sites_one_bad_point.kml": ({"METRES": 20, "WATTS": 9}, [MESA, {"lat": 37.31, "lon": -113.04}]),
    "sites_model_name_and_codes.csv": ({}, [{"erp_w": 100, "frequency_mhz": 900}]),
}


@pytest.mark.parametrize("name", SHARED_CASES)
def test_the_shapes_of_published_site_lists(network, data, tmp_path, name):
    file, (answers, expected) = data / "cases/tables" / name, SHARED_CASES[name]
    words = completed(network(file, frequency_mhz=600), **answers)
    assert_sites(sites_run(network(file, *words, frequency_mhz=600), tmp_path), expected)


def test_the_ground_and_the_aerial_without_a_layout(network, data, tmp_path):
    file = data / "cases/tables/sites_site_height.csv"
    message = network(file, frequency_mhz=600)[2]
    assert "did you mean" not in message
    assert "Site Height: 1967, 1900" in message
    result = network(file, frequency_mhz=600, column=["height_m=In-Use Ae Ht", "erp_kw=In-Use ERP Total"])
    assert_sites(sites_run(result, tmp_path), SHARED_CASES[file.name][1])


@pytest.mark.parametrize("step", [1, -1])
def test_sites_joined_with_their_transmitters(network, data, tmp_path, step):
    first, second = (data / f"cases/tables/atoll_{part}.txt" for part in ("sites", "transmitters")[::step])
    assert "easting?" not in network(first)[2]
    words = completed(network(first, second_table=second), CRS="EPSG:32612", MHZ=900, WATTS=9, DEGREES=65)
    sites = sites_run(network(first, *words, second_table=second), tmp_path)
    assert_sites(sites, [MESA | {"azimuth_deg": azimuth_deg, "tilt_deg": 2} for azimuth_deg in (0, 120)])


@pytest.mark.parametrize(
    ("name", "answers", "samples"),
    [
        ("log_no_headings.csv", {}, 40),
        ("log_one_impossible_level.txt", {}, 39),
        ("log_path_loss.csv", {"HEADING": "PLreal", "UNIT": "loss-db"}, 40),
        ("log_rx_power_and_rscp.csv", {"HEADING": 5}, 40),
    ],
)
def test_the_shapes_of_published_logs(cli, data, zion, tmp_path, name, answers, samples):
    options = {**MESA, **RADIO, "dem": zion["dem"], "measurements": data / "cases/tables" / name, "out": tmp_path}
    words = completed(cli("compare", **options), **answers)
    status, _, errors = cli("compare", *words, **options, preview=False)
    assert status == 0, errors
    assert len(json.loads((tmp_path / "residuals.geojson").read_bytes())["features"]) == samples


def test_the_end_that_moves_gives_a_nested_logs_positions(data):
    found = rfcoverage.inspect(data / "cases/tables/log_uplinks.json")
    assert (found["usable_rows"], found["first_rows"][1]["lon"]) == (40, -113.0448)


@pytest.mark.parametrize(
    ("text", "answers", "expected"),
    [
        ("Breite;Länge;Höhe\n37,32;-113,05;100", {"HEADING": ["Breite", "Länge"]}, [MESA]),
        ("Title\n\nA,37.32,-113.05\nB,37.33,-113.05", {"PLACE": [2, 3]}, [MESA, {"lat": 37.33}]),
        ('id,Where\n1,"37.32, -113.05"', {"ORDER": "lat_lon"}, [MESA]),
        ('id,Where\n1,"37.32,-113.05"', {"ORDER": "lat_lon"}, [MESA]),
        ("id,Shape\n1,POINT (-113.05 37.32)", {}, [MESA]),
        ('var masts = [{"B": 37.32, "L": -113.05}];\n', {"HEADING": ["B", "L"]}, [MESA]),
        ("id,locator\n1,DM37LH", {}, [{"lat": 37 + 18.75 / 60, "lon": -114 + 57.5 / 60}]),
        ("name,lat,lon\nA,-113.05,37.32", {}, [MESA]),
        ("A|37|19|12|-113|3|0\nB|37|20|6|-113|3|0", {"PLACE": [2, 3, 4, 5, 6, 7]}, [MESA, {"lat": 37.335}]),
        ("name,lat,a,b,lon,c,d\nA,37,19,12,-113,3,0", {}, [MESA]),
        ("id,X_UTM,Y_UTM\n1,318354,4132344", {"HEADING": ["X_UTM", "Y_UTM"], "CRS": 32612}, [MESA]),
        ("lat,lon,ERP\n37.32,-113.05,2 kW\n37.33,-113.05,50", {"UNIT": "w"}, [{"erp_w": 2000}, {"erp_w": 50}]),
        ("lat,lon,QTH\n?,?,DM37LH\n?,?,DM37LI\n?,?,DM37LG", {}, [{"lat": 37.3125}, {}, {}]),
        ("lat,lon\n37.32,-113.05\n0,0", {}, [MESA]),
        (
            "lat,lon,mast_height_m,mux.antenna_height_m\n37.32,-113.05,313,180",
            {"PLACE": 4},
            [{"height_m": 180}],
        ),
        ("id,Geo\n1,\"{'lon': -113.05, 'lat': 37.32}\"", {}, [MESA]),
        ("lat,lon,Datum\n37.32,-113.05,NAD27\n37.33,-113.05,WGS 84", {"CRS": 4326, "DATUM": "NAD27"}, [MESA]),
        ("lat,lon,ERP (mw)\n0.65135688,-1.97309472,1", {"UNIT": "milliwatts"}, [MESA]),
        ("name,lat,lon\nA,-37.32,-113.05", {}, [MESA]),
        ("name,lat,lon\nA,373200000,-1130500000", {"FORM": "e7"}, [MESA]),
        ("name,lat,lon\nA,3719.2,11303.0", {"FORM": "ddmm"}, [MESA]),
        ("name,lat,lon\nA,37.32,-113.05\nA,37.36,-113.05", {}, [MESA, {"lat": 37.36}]),
        ("name,lat,lon\nA,37.32,-113.05,1,2\nB,37.36,-113.05,3", {}, [MESA, {"lat": 37.36}]),
        ("name,lat,lon,freq\nA,37.32,-113.05,145170000", {"UNIT": "hz"}, [{"frequency_mhz": 145.17}]),
        ("name,lat,lon,Height,Ae Ht\nA,37.32,-113.05,1967,40", {"UNIT": "ft", "PLACE": 5}, [{"height_m": 12.192}]),
        ("name,lat,lon,ERP (mw)\nA,37.32,-113.05,500", {"UNIT": "milliwatts"}, [{"erp_w": 0.5}]),
        ("name,lat,lon,Power (W)\nA,37.32,-113.05,10", {"DBI": 12.15}, [{"erp_w": 100}]),
        ("name;lat;lon;erp_w\nA;37 19 12 N;113 3 W;1,250", {"MARK": "comma"}, [{"erp_w": 1.25}]),
        ("name,lat,lon,height\nA,37.32,-113.05,9\nB,37.33,-113.05,tall\nC,10,10,9", {}, [{"height_m": 9}]),
    ],
)
def test_one_line_settles_it(network, tmp_path, text, answers, expected):
    (file := tmp_path / "sites.csv").write_text(text, "utf-8")
    words = completed(network(file, **RADIO), **answers)
    assert_sites(sites_run(network(file, *words, **RADIO), tmp_path), expected)


def test_everything_is_named_at_once_and_nothing_is_supplied(network, tmp_path):
    (file := tmp_path / "sites.csv").write_text(
        "Call,Lat,Lon,Pol,Mast,EIRP\nA,37.32,113.05,3,30,62\nB,x,113.05,3,45,60"
    )
    result = network(file)
    assert_refused(result, "'Lon' (113.05) as the longitude", "'EIRP' (62, 60)", "Mast: 30, 45", "row 3, column 'Lat'")
    assert result[2].splitlines()[-1].strip() == (
        "--tx-height-m METRES --frequency-mhz MHZ --column eirp_UNIT=EIRP --column polarization= --west-positive "
        "--skip-bad-rows"
    )
    assert_refused(network(file, column="eirp_UNIT=EIRP"), "still to be completed")
    assert_refused(network(file, column="eirp=EIRP"), "eirp_UNIT=EIRP")


def test_python_gets_a_line_that_it_can_run(dem, tmp_path):
    (file := tmp_path / "sites.csv").write_text("B,L\n37.32,-113.05")
    with pytest.raises(rfcoverage.InputError) as caught:
        rfcoverage.network(sites=file, dem=dem, threshold=50, **RADIO)
    assert str(caught.value).endswith('column=["lat=HEADING", "lon=HEADING"], radius_km="KILOMETRES"')


def test_the_reading_and_the_first_warning(network, tmp_path):
    (file := tmp_path / "sites.csv").write_text("Site,Lat,Lon,Height,ERP\nA,37.32,-113.05,30,15\nB,37.33,-113.05,0,2")
    status, printed, warnings = network(file, frequency_mhz=600, erp_w=100, skip_bad_rows=True)
    first, second = warnings.splitlines()[:2]
    assert status == 0
    assert "--erp-w, while these columns are not known, and were not used: ERP" in first
    assert "row 3, column 'Height'" in second
    assert "'Height' as the antenna's height above the ground, assumed to be in m" in " ".join(printed.split())


def test_skipping_is_refused_if_it_would_leave_nothing(network, tmp_path):
    (file := tmp_path / "sites.csv").write_text("name,lat,lon\nA,37.32,113.05")
    assert completed(network(file, **RADIO, skip_bad_rows=True)) == ["--west-positive"]


def first_rows(file, **options):
    found = rfcoverage.inspect(file, as_="sites", **RADIO | options)
    assert found["missing"] == []
    return found["first_rows"]


@pytest.mark.parametrize(
    ("cell", "name", "lat", "lon"),
    [("NN 166 712", "os_grid", 56.797, -5.0035), ("J357276", "os_grid", 54.180, -5.921)],  # Ben Nevis, Slieve Donard
)
def test_grid_references(tmp_path, cell, name, lat, lon):
    (file := tmp_path / "a.csv").write_text(f"name,NGR\nA,{cell}")
    (row,) = first_rows(file, column=f"{name}=NGR")
    assert (row["lat"], row["lon"]) == pytest.approx((lat, lon), abs=0.002)


def test_codes_rows_and_offsets(tmp_path):
    (file := tmp_path / "a.csv").write_text("name,lat,lon,Ch,Area,dy\nA,0,10,14,N,1106\nB,0,11,15,S,0\nC,0,12,15,n,0")
    columns = ["frequency_mhz=Ch", "north_offset_m=dy"]
    rows = first_rows(file, column=columns, replace=["Ch:14=473", "Ch:15=479"], where="Area=N")
    assert [(row["name"], row["frequency_mhz"]) for row in rows] == [("A", 473), ("C", 479)]
    assert rows[0]["lat"] == pytest.approx(0.01, abs=1e-5)  # a degree is 110.574 km there


def test_sheets_layers_separators_and_heading_rows(tmp_path):
    book = openpyxl.Workbook()
    for title, lat in (("Old", 1), ("New", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["lat", "lon"])
        sheet.append([lat, 5])
        frame = geopandas.GeoDataFrame({"name": ["A"]}, geometry=[shapely.Point(5, lat)], crs=4326)
        frame.to_file(tmp_path / "a.gpkg", layer=title)
    book.save(tmp_path / "a.xlsx")
    record = {title: [{"lat": lat, "lon": 5}] for title, lat in (("Old", 1), ("New", 2))}
    (tmp_path / "a.json").write_text(json.dumps(record | {"count": 2}))
    for suffix in ("xlsx", "gpkg", "json"):
        assert first_rows(tmp_path / f"a.{suffix}", sheet="New")[0]["lat"] == 2
    (file := tmp_path / "a.txt").write_text("lat:lon:name:height\nN:E\n2:5")
    assert first_rows(file, separator="colon", heading_row=2, column=["lat=N", "lon=E"])[0]["lat"] == 2


def test_a_join_asks_for_its_columns_and_names_rows_without_a_partner(tmp_path):
    (sites := tmp_path / "a.csv").write_text("Key,lat,lon\n007,1,5\n8,2,5\n9,3,5")
    (radios := tmp_path / "b.csv").write_text("Mast,freq\n7,400\n7,450\n8,500\n6,550")
    with pytest.raises(rfcoverage.InputError, match="The values meet in: Key=Mast"):
        rfcoverage.inspect(sites, second_table=radios)
    found = rfcoverage.inspect(sites, second_table=radios, join_on="Key=Mast", skip_bad_rows=True, **RADIO)
    assert [(row["lat"], row["frequency_mhz"]) for row in found["first_rows"]] == [(1, 400), (1, 450), (2, 500)]
    assert "matches row 4" in found.warnings[0]
    assert "row 5, column 'Mast': no row" in found.warnings[1]
    radios.write_text("key,freq\n8,500")
    assert first_rows(radios, second_table=sites, column="name=Key")[0]["name"] == "8"


def test_bad_rows_are_left_out_of_paths_links_and_logs(dem, tmp_path):
    (file := tmp_path / "a.csv").write_text("name,distance_km\nA,5\nB,far")
    reports = rfcoverage.path(links=file, model="smooth-earth", **RADIO, skip_bad_rows=True)
    assert [report["name"] for report in reports] == ["A"]
    file.write_text("name,lat,lon\nA,37.32,-113.05\nOff,10,10\nB,37.33,-113.05")
    mesh = rfcoverage.links(sites=file, dem=dem, **RADIO, threshold=50, radius_km=5, skip_bad_rows=True)
    assert "row 3" in " ".join(mesh.warnings)
    file.write_text("lat,lon,rssi\n37.33,113.05,-70\n37.34,113.05,loud\n37.35,113.05,-80\n37.36,113.05,-84")
    with pytest.raises(rfcoverage.InputError, match=r"west_positive=True, skip_bad_rows=True$"):
        rfcoverage.compare(measurements=file, dem=dem, **MESA, **RADIO)
    result = rfcoverage.compare(measurements=file, dem=dem, **MESA, **RADIO, west_positive=True, skip_bad_rows=True)
    assert result.statistics[0]["samples"] == 3


def test_a_height_that_the_file_does_not_place(network, tmp_path):
    (file := tmp_path / "sites.csv").write_text("lat,lon,Alt\n37.32,-113.05,2027")
    radio = {"frequency_mhz": 600, "erp_w": 1}
    words = completed(network(file, **radio), BASE="amsl", UNIT="m", HEADING="Alt")
    assert_sites(sites_run(network(file, *words, **radio), tmp_path), [{"above_ground_m": 60}])
    (row,) = first_rows(file, column="height_agl_ft=Alt")
    assert row["tx_height_m"] == pytest.approx(2027 * 0.3048)


def test_records_under_numbered_keys_are_rows(tmp_path):
    site = {"lat": 1, "lon": 2, "antennas": {"0": {"frequency_mhz": 700}, "1": {"frequency_mhz": 800}}}
    (file := tmp_path / "a.json").write_text(json.dumps([site]))
    assert [row["frequency_mhz"] for row in first_rows(file)] == [700, 800]


@pytest.mark.parametrize(("cell", "options"), [(127, {"level_unit": "minus-dbm"}), (13, {"level_offset_db": -140})])
def test_levels_that_are_counted_otherwise(tmp_path, cell, options):
    (file := tmp_path / "a.csv").write_text(f"lat,lon,rssi\n40,5,{cell}")
    assert rfcoverage.inspect(file, as_="measurements", **options)["first_rows"][0]["level_dbm"] == -127


def test_a_mark_before_the_decimals_and_nested_keys_that_state_their_unit(tmp_path):
    (file := tmp_path / "a.csv").write_text(
        "lat;lon;mux.erp_kw;site.height_m\n37º 10' 20\" ,700 N;8º 6',5 W;2;900", "utf-8"
    )
    (row,) = first_rows(file)
    assert (row["lat"], row["lon"]) == pytest.approx((37 + 10 / 60 + 20.7 / 3600, -8 - 6.5 / 60))
    assert (row["erp_dbw"], row["tx_height_m"]) == (33.01, RADIO["tx_height_m"])


def test_a_long_table_is_settled_with_its_bad_rows(network, tmp_path):
    (file := tmp_path / "sites.csv").write_text("B,L\n" + "".join(f"37.3{n:02},-113.05\n" for n in range(20)) + "9,9")
    words = completed(network(file, **RADIO), HEADING=["B", "L"])
    assert len(sites_run(network(file, *words, **RADIO), tmp_path)) == 20


def test_values_within_text_and_columns_that_are_lined_up(tmp_path):
    lines = [
        "Call sign            lat    lon  Notes",
        "K2AX-FM 97.1 MHz.    37.32  5    a mast of 30 m",
        "B 98 MHz  38  5  9m",
    ]
    (file := tmp_path / "a.txt").write_text("\n".join(lines))
    rows = first_rows(file, column=["frequency_mhz=Call sign", "height_m=Notes"])
    assert [(row["lat"], row["frequency_mhz"], row["tx_height_m"]) for row in rows] == [(37.32, 97.1, 30), (38, 98, 9)]


def test_skipping_bad_rows_keeps_sites_that_only_share_a_name(tmp_path):
    (file := tmp_path / "a.csv").write_text("name,lat,lon\nA,40,5\nA,41,5")
    assert [row["name"] for row in first_rows(file, skip_bad_rows=True)] == ["A", "A (2)"]


def test_a_frequency_with_two_marks_and_a_file_without_line_breaks(tmp_path):
    (file := tmp_path / "a.csv").write_text("lat;lon;QRG\n45;7;145.600,0")
    missing = rfcoverage.inspect(file, column="frequency_mhz=QRG", tx_height_m=9, erp_w=1)["missing"]
    assert "as 145,600 MHz" in missing[0]
    assert 'If it is 145.6000, add decimal_mark="point"' in " ".join(missing)
    assert first_rows(file, column="frequency_mhz=QRG", decimal_mark="point")[0]["frequency_mhz"] == 145.6
    file.write_text("KSFH 87.9 37.3 " * 3000)
    with pytest.raises(rfcoverage.InputError, match="line breaks"):
        rfcoverage.inspect(file, as_="sites")


def test_a_first_row_that_is_no_heading_and_coordinates_as_text(tmp_path):
    (file := tmp_path / "a.csv").write_text("145.230-,123,A,N 32 34 50 W 80 09 35\n145.390+,None,B,N 33 0 0 W 80 0 0")
    rows = first_rows(file, column=["frequency_mhz=1", "lat_lon=4"])
    assert [(row["frequency_mhz"], round(row["lat"], 4)) for row in rows] == [(145.23, 32.5806), (145.39, 33)]
    point = {
        "type": "Feature",
        "properties": {"name": "A"},
        "geometry": {"type": "Point", "coordinates": ["7", "-6.5"]},
    }
    (file := tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [point]}))
    assert first_rows(file)[0]["lat"] == -6.5


def test_one_of_several_lists_within_each_record(tmp_path):
    area = {"sites": [{"lat": 40, "lon": n / 10} for n in range(100)], "samples": {"all": [{"rsrp": -90}] * 300}}
    (file := tmp_path / "a.json").write_text(json.dumps({"North": area | {"n": 1}, "South": area | {"n": 2}}))
    with pytest.raises(rfcoverage.InputError, match='sheet="KEY": sites or samples'):
        rfcoverage.inspect(file, as_="sites")
    assert rfcoverage.inspect(file, as_="sites", sheet="sites")["row_count"] == 200


def test_blank_heights_are_filled_and_the_others_kept(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,lat,lon,height_m\nA,37.32,-113.05,\nB,37.33,-113.05,\nC,37.34,-113.05,45\n", "utf-8")
    radio = {"frequency_mhz": 600, "erp_w": 100}
    words = completed(network(sites, **radio), METRES=12)
    assert [site["height_m"] for site in sites_run(network(sites, *words, **radio), tmp_path)] == [12, 12, 45]


def test_a_column_of_well_known_points_is_offered_before_other_decimals(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,exposure,share,geom\nA,11.705,1.412,Point (-113.05 37.32)\n", "utf-8")
    words = completed(network(sites, **RADIO))
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path), [MESA])


def test_kml_with_no_root_and_spaces_in_its_coordinates(network, tmp_path):
    point = "<Point><coordinates>-113.05, 37.32 ,0</coordinates></Point>"
    (tmp_path / "sites.kml").write_text(
        f" \n<Document><Placemark><name>A</name>{point}</Placemark></Document>", "utf-8"
    )
    assert_sites(sites_run(network(tmp_path / "sites.kml", **RADIO), tmp_path), [MESA])


def test_a_grid_whose_x_runs_north(network, tmp_path):
    east_m, north_m = pyproj.Transformer.from_crs(4326, 32612, always_xy=True).transform(MESA["lon"], MESA["lat"])
    sites = tmp_path / "sites.csv"
    sites.write_text(f"name,x,y\nA,{north_m},{east_m}\n", "utf-8")
    assert "add --column easting=y --column northing=x" in network(sites, **RADIO)[2]
    refused = network(sites, **RADIO, sites_crs="EPSG:32612")
    assert "only if 'x' is the northing" in refused[2]
    assert_sites(sites_run(network(sites, *completed(refused), **RADIO, sites_crs="EPSG:32612"), tmp_path), [MESA])


def test_a_refusal_also_asks_about_a_bandwidth_that_looks_like_kilohertz(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,lat,lon,frequency,erp_w,Bandwidth\nA,37.32,-113.05,147.3,50,25\n", "utf-8")
    result = network(sites, *completed(network(sites), METRES=30, UNIT="khz"))
    assert "'Bandwidth' as the bandwidth, in kHz" in " ".join((result[1] + result[2]).split())


AWKWARD_LISTS = {
    "fixed.txt": "NAME     ST LAT   LON     NOTE\n-------- -- ----- ------- ----\nMESA TOP    37.32 -113.05 a, c\n",
    "unclosed.json": '{"sites": [{"name": "MESA TOP", "lat": 37.32, "lon": -113.05}]\n',
    "escaped.csv": "name,note,lat,lon\nMESA TOP,a\\, b\\, c,37.32,-113.05\nB,a\\, b,37.33,-113.05\nC,a,37.34,-113.05\n",
}


@pytest.mark.parametrize("name", AWKWARD_LISTS)
def test_awkward_lists_load_as_they_are(network, tmp_path, name):
    (tmp_path / name).write_text(AWKWARD_LISTS[name], "utf-8")
    assert_sites(sites_run(network(tmp_path / name, **RADIO), tmp_path)[:1], [MESA])
    assert "MESA TOP" in (tmp_path / "o/sites.geojson").read_text("utf-8")


def test_json_that_is_cut_within_its_list_is_refused(network, tmp_path):
    (tmp_path / "cut.json").write_text('{"sites": [{"lat": 37.32, "lon": -113.05, "bands": [2]', "utf-8")
    assert_refused(network(tmp_path / "cut.json", **RADIO), "cut short")


def test_a_wide_title_is_not_taken_for_unknown_headings(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text(
        "Logger-1.4,release=2,brand=x\nOrt,Breit,Lang,Typ\nA,37.32,-113.05,B\nC,37.33,-113.05,B\n", "utf-8"
    )
    words = completed(network(sites, **RADIO), HEADING=["Breit", "Lang"])
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path)[:1], [MESA])


def test_one_mirrored_row_does_not_make_all_longitudes_west_positive(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,lat,lon,pol\nA,37.32,-113.05,D\nB,37.33,-113.05,D\nC,37.34,113.05,D\n", "utf-8")
    words = completed(network(sites, frequency_mhz=600, erp_w=100), METRES=30)
    assert "--west-positive" not in words
    assert len(sites_run(network(sites, *words, frequency_mhz=600, erp_w=100), tmp_path)) == 2


def test_rows_of_numbers_that_end_in_free_text(network, tmp_path):
    sites = tmp_path / "sites.dat"
    rows = "".join(f"2 37.3{n + 2} -113.05 {'BIG ' * n}HILL\n" for n in range(5))
    sites.write_text(f"I\n\n{rows}", "utf-8")
    words = completed(network(sites, **RADIO), PLACE=[2, 3])
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path)[:1], [MESA])


@pytest.mark.parametrize("headings", ["", "name,utmX(m),utmY(m),heading(rad),speed\n"])
def test_large_numbers_are_offered_as_a_grid(network, tmp_path, headings):
    east_m, north_m = pyproj.Transformer.from_crs(4326, 32612, always_xy=True).transform(MESA["lon"], MESA["lat"])
    others = "0.2572,1.2345" if headings else "27.4,3"
    sites = tmp_path / "sites.csv"
    sites.write_text(f"{headings}A,{east_m},{north_m},{others}\nB,{east_m},{north_m + 500},{others}\n", "utf-8")
    words = completed(network(sites, **RADIO), **{"HEADING" if headings else "PLACE": [2, 3]}, CRS="EPSG:32612")
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path)[:1], [MESA])


def test_a_beamwidth_with_no_azimuth_is_settled_in_the_first_round(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,site_lat,site_lon,beamwidth\nA,37.32,-113.05,1.7\n", "utf-8")
    words = completed(network(sites, **RADIO), HEADING=[2, 3])
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path), [MESA])


def test_a_quoted_pair_on_each_line(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text('"[37.32, -113.05]"\n"[37.33, -113.05]"\n"[37.34, -113.05]"\n', "utf-8")
    words = completed(network(sites, **RADIO), ORDER="lat_lon")
    assert_sites(
        sites_run(network(sites, *words, **RADIO), tmp_path), [MESA | {"lat": lat} for lat in (37.32, 37.33, 37.34)]
    )


def test_columns_of_lettered_degrees_are_offered_before_a_locator(network, tmp_path):
    sites = tmp_path / "sites.csv"
    sites.write_text("name,Locator,Breite,Länge\nA,DM37lh,37°19'12\"N,113°03'W\n", "utf-8")
    words = completed(network(sites, **RADIO), HEADING=["Breite", "Länge"])
    assert_sites(sites_run(network(sites, *words, **RADIO), tmp_path), [MESA])
