"""A run never changes what it reads, and its outputs appear all together or not at all."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import pytest

import rfcoverage
import scenes
from rfcoverage.cli.main import COMMANDS
from scenes import assert_refused

SITE = {"dem": "jacksboro_dem.tif", "lat": 36.5858, "lon": -84.2667, **scenes.RADIO}
COARSE = {"radius_km": 2, "resolution_m": 250}
MESH = {"dem": "jacksboro_dem.tif", "radius_km": 8, "threshold": "-110dBm"}
NETWORK = {**MESH, **COARSE, "interference": False}
COVER = {"clutter": "synthetic_clutter.tif", "clutter_scheme": "p1812"}
DRIVE = {**SITE, **COVER, "measurements": "synthetic_drive_test.csv", "noise_floor": 35, "fit": True}
# For each command that writes, a job that writes all that it can.
JOBS = {
    "demo": {"out": "out"},
    "map": {**SITE, **COARSE, "threshold": "-80dBm", "export": ["gpkg", "kmz"], "out": "out"},
    "network": {
        "sites": "mesh_nodes.csv",
        **NETWORK,
        "location_percent": 90,
        "regions": "district.geojson",
        "out": "out",
    },
    "choose": {"candidates": "mesh_nodes.csv", **MESH, **COARSE, "count": 2, "out": "out"},
    "links": {"sites": "mesh_nodes.csv", **MESH, "out": "out"},
    "protect": {**SITE, **COARSE, "rx_height_m": 2, "noise_dbm": -60, "limit_db": -6, "out": "out"},
    "compare": {**DRIVE, "model": ["p1812", "p452"], "out": "out"},
    "path": {**SITE, "rx_lat": 36.6, "rx_lon": -84.2, "csv": "out/path.csv", "plot": "out/picture/path.png"},
    "curves": {"frequency_mhz": 100, "tx_height_m": 10, "rx_height_m": 10, "out": "out"},
    "qgis-plugin": {"out": "out/plugin.zip"},
    "view": {"open": False},
    "inspect": {"save_layout": "out/run.json"},
}
WRITERS = [command for command in COMMANDS if any(option.name == "overwrite" for option in command.options)]
PATTERN = "azimuth_deg,attenuation_db\n0,0\n90,10\n180,20\n270,10\n"


@pytest.fixture(autouse=True)
def in_the_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(scenes.SAMPLES, tmp_path / "plan"))


def contents(folder="."):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def hold_open(monkeypatch, held):
    """As Windows has it: the file can be neither moved, replaced nor removed."""

    def refusing(function):
        def call(*paths, **more):
            if any(Path(path).absolute() == Path(held).absolute() for path in paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            return function(*paths, **more)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def test_every_command_that_writes_has_overwrite():
    for command in COMMANDS:
        writes = any(option.is_written and option.name != "cache" for option in command.options)
        assert command in WRITERS or not writes


@pytest.mark.long
@pytest.mark.parametrize("command", WRITERS, ids=lambda command: command.name)
def test_no_command_replaces_an_input_or_leaves_a_mixture(cli, monkeypatch, command):
    job, words = JOBS[command.name], [command.name]
    if command.name == "view":
        assert cli("map", **SITE, **COARSE, preview=False, out="out")[0] == 0
        words.append("out")
    if command.name == "inspect":
        job, words = {"save_layout": "out/mine.toml"}, [*words, "mesh_nodes.csv"]
    earlier = contents("out")
    assert cli(*words, **job)[0] == 0
    outputs = [path for path, content in contents("out").items() if content and path not in earlier]
    assert outputs
    for output in outputs:
        if output.name != "run.json":
            output.write_text("earlier")
    before = contents()

    with monkeypatch.context() as patch:
        patch.setattr("rfcoverage.terrain.source.TerrainSource.scene", lambda *_: pytest.fail("it began to compute"))
        for output in outputs:
            patch.setenv("RFCOVERAGE_ALSO_READ", str(output))
            assert_refused(cli(*words, **job, overwrite=True), output.name, "this run reads", "another")
    assert contents() == before

    with monkeypatch.context() as patch:
        hold_open(patch, held := min(outputs))
        assert_refused(cli(*words, **job, overwrite=True), held.name, "Close it")
    assert contents() == before


@pytest.mark.parametrize("command", WRITERS, ids=lambda command: command.name)
def test_the_file_of_every_option_counts_as_an_input(cli, command):
    job = JOBS[command.name]
    clash = Path(job.get("csv", "out/run.json"))
    clash.parent.mkdir()
    clash.write_text("mine")
    for option in command.options:
        if option.is_file and not option.is_written and job.keys().isdisjoint(option.displaces):
            words = ["mesh_nodes.csv"] if command.name == "inspect" else []
            assert_refused(
                cli(command.name, *words, **job | {option.name: clash}, overwrite=True), "this run reads", clash.name
            )
    assert contents("out") == {clash: b"mine"}


def by_symbolic_link(file):
    Path("alias.csv").symlink_to(file.absolute())
    return "alias.csv", "mesh"


def by_hard_link(file):
    Path("alias.csv").hardlink_to(file)
    return "alias.csv", "mesh"


def by_linked_folder(file):
    Path("alias").symlink_to("mesh", target_is_directory=True)
    return file, "alias"


@pytest.mark.long
@pytest.mark.parametrize(
    "spelt",
    [
        lambda file: (file, "mesh"),
        lambda file: (file.absolute(), "mesh/../mesh/."),
        lambda file: (file, "mesh/new/.."),
        by_symbolic_link,
        by_hard_link,
        by_linked_folder,
    ],
)
@pytest.mark.parametrize("overwrite", [True, None])
def test_no_spelling_hides_a_clash_and_the_remedy_works(cli, spelt, overwrite):
    Path("mesh").mkdir()
    sites, out = spelt(Path(shutil.copy("mesh_nodes.csv", "mesh/nodes.csv")))
    before = contents()
    refusal = cli("links", sites=sites, **MESH, out=out, overwrite=overwrite)
    assert_refused(refusal, "nodes.csv", "Give another --out, such as")
    assert contents() == before
    assert (
        cli("links", sites=sites, **MESH, preview=False, out=refusal[2].rpartition("such as ")[2].strip()[:-1])[0] == 0
    )


def test_a_table_of_paths_is_not_replaced_by_its_answers(cli):
    table = scenes.write_csv(Path("rx.csv"), [{"rx_lat": 36.6, "rx_lon": -84.2}])
    before = contents()
    assert_refused(cli("path", **SITE, links=table, csv=table, overwrite=True), "--csv", "rx_2.csv")
    assert_refused(cli("path", **SITE, rx_lat=36.6, rx_lon=-84.2, csv="a.png", plot="./a.png"), "the same file")
    assert contents() == before


def test_files_that_other_inputs_name_are_spared(cli):
    Path("out").mkdir()
    Path("out/summary.csv").write_text(PATTERN)
    sites = scenes.write_sites(Path("a.csv"), {"lat": 36.6, "lon": -84.2, "antenna": "out/summary.csv", "azimuth": 0})
    scenes.write_vrt(Path("inner.vrt"), shutil.copy(SITE["dem"], "out/field_strength.tif"))
    scenes.write_vrt(Path("outer.vrt"), "inner.vrt")
    geopandas.GeoDataFrame(geometry=geopandas.points_from_xy([-84.2], [36.6]), crs=4326).to_file("paths.shp")
    Path("pair.az").write_text("0\n" + "".join(f"{angle} 1.0\n" for angle in range(360)))
    Path("pair.el").write_text("0 0\n" + "".join(f"{angle} 1.0\n" for angle in range(-10, 91)))
    Path("out/project.qgs").write_text("radius_km = 2")
    before = contents()
    far_end = {"rx_lat": 36.5, "rx_lon": -84.2}
    for words, options, spared in [
        (["network"], {"sites": sites, **NETWORK, "out": "out"}, "summary.csv"),
        (["map"], {**SITE, **COARSE, "dem": "outer.vrt", "out": "out"}, "field_strength.tif"),
        (["map", "out/project.qgs"], {**SITE, "out": "out"}, "project.qgs"),
        (["path"], {**SITE, **far_end, "links": "paths.shp", "csv": "paths.dbf"}, "paths.dbf"),
        (["path"], {**SITE, **far_end, "antenna": "pair.az", "csv": "pair.el"}, "pair.el"),
    ]:
        assert_refused(cli(*words, **options, overwrite=True), "this run reads", spared)
    assert contents() == before


def test_a_result_is_not_saved_over_what_it_was_made_from():
    Path("pattern.csv").write_text(PATTERN)
    terrain, site = rfcoverage.Terrain(SITE["dem"]), scenes.sample_site(antenna="pattern.csv", azimuth_deg=0)
    result, before = rfcoverage.predict(site, terrain, 1), contents()
    for file in (SITE["dem"], "pattern.csv"):
        with pytest.raises(rfcoverage.InputError, match=f"this run reads {file}"):
            result.to_geotiff(file)
    assert contents() == before


def test_chosen_sites_are_kept_when_they_are_the_next_input(cli):
    assert cli("choose", **JOBS["choose"], preview=False)[0] == 0
    chosen = Path("out/chosen_sites.csv").read_bytes()
    assert cli("network", sites="out/chosen_sites.csv", **NETWORK, preview=False, out="out", overwrite=True)[0] == 0
    assert not Path("out/coverage_by_count.csv").exists()
    assert cli("network", "out/run.json", overwrite=True)[0] == 0
    assert Path("out/chosen_sites.csv").read_bytes() == chosen


def test_a_calibration_is_kept_when_it_is_the_next_input(cli):
    assert cli("compare", **DRIVE, preview=False, out="drive")[0] == 0
    fitted = Path("drive/calibration.json").read_bytes()
    calibrated = {**SITE, **COVER, **COARSE, "calibration": "drive/calibration.json", "preview": False}
    assert cli("map", **calibrated, out="drive", overwrite=True)[0] == 0
    assert Path("drive/calibration.json").read_bytes() == fitted
    assert not Path("drive/residuals.geojson").exists()


@pytest.mark.parametrize("held", ["field_strength.tif", "service_area.geojson", "run.json", "hillshade.tif.aux.xml"])
def test_any_file_that_is_held_open_leaves_the_folder_as_it_was(cli, monkeypatch, held):
    job = {**SITE, **COARSE, "preview": False, "out": "out"}
    assert cli("map", **job, threshold=60)[0] == 0
    Path("out/hillshade.tif.aux.xml").write_text("<PAMDataset/>")
    before = contents()
    hold_open(monkeypatch, f"out/{held}")
    refusal = cli("map", **job | {"erp_w": 1}, overwrite=True)
    assert_refused(refusal, held, "Close it")
    assert "space" not in refusal[2]
    assert contents() == before


def test_earlier_files_that_cannot_go_back_are_kept(cli, monkeypatch):
    job = {**SITE, **COARSE, "preview": False, "out": "out"}
    assert cli("map", **job)[0] == 0
    earlier, replace = Path("out/run.json").read_bytes(), os.replace

    def refusing(source, target):
        if Path(target) == Path("out/run.json"):
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    refusal = cli("map", **job | {"erp_w": 1}, overwrite=True)
    (kept,) = Path("out").glob("*/run.json")
    assert_refused(refusal, kept.parent)
    assert kept.read_bytes() == earlier


@pytest.mark.skipif(os.name != "posix", reason="needs the modes of POSIX")
def test_outputs_are_written_in_a_folder_that_is_not_private(cli, monkeypatch):
    modes, replace = set(), os.replace

    def watching(source, target):
        modes.update(folder.stat().st_mode for folder in Path(source).parents if ".partial-" in str(folder))
        replace(source, target)

    monkeypatch.setattr(os, "replace", watching)
    assert cli("curves", **JOBS["curves"])[0] == 0
    assert modes == {Path("out").stat().st_mode}


@pytest.mark.long
@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file size")
@pytest.mark.parametrize("most_kib", [60, 107, 160])
def test_a_disk_that_fills_during_an_export(most_kib):
    import resource

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in SITE.items()]
    job = ["map", *flags, "--radius-km=3", "--threshold=40", "--export=gpkg", "--no-preview", "--out=out"]
    done = subprocess.run(
        [sys.executable, "-m", "rfcoverage", *job],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * most_kib,) * 2),
        capture_output=True,
        text=True,
    )
    assert_refused((done.returncode, "", done.stderr), "--out", "space")
    assert "Traceback" not in done.stderr
    assert not Path("out").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such names")
def test_names_that_are_not_utf_8(cli):
    folder = Path(shutil.copytree(".", Path.cwd().parent / os.fsdecode(b"caf\xe9")))
    (folder / "pattern.csv").write_text(PATTERN)
    job = {**SITE, **COARSE, "out": "out"}
    for name, file in (("dem", SITE["dem"]), ("like", SITE["dem"]), ("out", "out")):
        grid = {"resolution_m": None} if name == "like" else {}
        assert_refused(cli("map", **job | grid | {name: folder / file}), "not valid UTF-8", "Rename")
    assert not (folder / "out").exists()
    assert cli("map", **job, antenna=folder / "pattern.csv", azimuth_deg=0)[0] == 0
    assert json.loads(Path("out/run.json").read_bytes())["given"]["antenna"] == str(folder / "pattern.csv")
    assert cli("view", "out", open=False)[0] == 0


def test_places_that_cannot_be_written_to(cli):
    for out in ("sites.csv/maps", "x" * 300):
        assert_refused(cli("map", **SITE, **COARSE, out=out), "--out", "Choose another")
