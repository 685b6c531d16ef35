"""The groups of options that commands share. This package imports nothing heavy, so that `--help` answers at once."""

from rfcoverage.errors import mention
from rfcoverage.models.options import Polarized
from rfcoverage.models.registry import MODEL_NAMES
from rfcoverage.options.groups import Group
from rfcoverage.options.option import option, same_as
from rfcoverage.settings.band_plans import BAND_PLANS
from rfcoverage.settings.presets import PRESETS
from rfcoverage.text.coordinates import PACKED_FORMS
from rfcoverage.text.lines import SEPARATORS

QUANTITY_NAMES = ("field-strength", "basic-loss", "received-power", "line-of-sight", "dominant-mechanism")
HEIGHT_UNITS = ("m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium")
USUAL_RX_HEIGHT_M = 1.5
_MENDING = "Mending a raster"
_CLIMATE = "Sea and climate"
HEIGHT_BASES = ("ground", "surface", "sea")
_BASE_HELP = "what that height is measured from; the surface is the top of roofs and trees (default: ground)"
LAYOUT_NAMES = (  # the files in `publishers`
    *("anfr", "atoll", "cellmapper", "cloudrf", "fcc-tv", "fcc-tvstudy"),
    *("g-nettrack", "ofcom", "repeaterbook", "things-network"),
)
BEFORE_THE_ANTENNA = ("tx_power_w", "feeder_loss_db", "gain_dbi", "gain_dbd")


class TerrainSettings(Group):
    topic = "Terrain"
    dem: tuple[str, ...] = option(
        "raster", "elevation: files, a folder, a glob, or `copernicus`", many=True, required=True, words=("copernicus",)
    )
    dem_units: str | None = option(
        "text",
        "unit of the heights (default: as declared, else m)",
        choices=HEIGHT_UNITS,
    )
    surface_units: str | None = option(
        "text", f"the same of {mention('surface')} (default: as {mention('dem_units')})", choices=HEIGHT_UNITS
    )
    dem_crs: str | None = option("crs", "coordinate system of elevation files that declare none")
    missing_terrain: str | None = option(
        "text", "what a void or an absent tile means (default: nodata)", choices=("nodata", "sea", "fill", "error")
    )
    clutter: tuple[str, ...] = option(
        "raster",
        "land cover or clutter heights, or `worldcover` (default: bare terrain)",
        many=True,
        words=("worldcover",),
    )
    clutter_scheme: str | None = option(
        "table",
        "what its values mean: p1812, nlcd, worldcover, corine, heights, or a CSV of code and height_m",
        words=("p1812", "nlcd", "worldcover", "corine", "heights"),
    )
    clutter_crs: str | None = option("crs", "coordinate system of clutter files that declare none")
    surface: tuple[str, ...] = option(
        "raster",
        "a surface model, in place of clutter",
        many=True,
        displaces=("clutter", "clutter_scheme", "clutter_crs"),
    )
    dem_nodata: tuple[float, ...] = option(
        "number",
        "a height that stands for no data, though the file does not say so; repeatable",
        many=True,
        topic=_MENDING,
    )
    clutter_nodata: tuple[float, ...] = option("number", "the same of clutter heights", many=True, topic=_MENDING)
    dem_offset_m: float | None = option("number", "add this to every height of the DEM", topic=_MENDING)
    surface_offset_m: float | None = option("number", "the same of the surface model", topic=_MENDING)
    zones: str | None = option(
        "raster or shapes",
        "where the sea is: `auto`, `depths` for a DEM with its floor, polygons of land or sea, or a raster of zone "
        "codes (1 sea, 3 coastal, 4 inland)",
        words=("auto", "depths"),
        topic=_CLIMATE,
    )
    zones_are: str | None = option(
        "text", "what the polygons are (default: as the DEM shows)", choices=("land", "sea"), topic=_CLIMATE
    )
    refractivity_maps: str | None = option("path", "the folder with the ITU's DN50.TXT and N050.TXT", topic=_CLIMATE)


class OptionalTerrain(TerrainSettings):
    dem: tuple[str, ...] = same_as(TerrainSettings, "dem", required=False)


class Position(Group):
    topic = "Transmitter"
    lat: float = option("lat", "latitude: degrees north, or as 37°19'12\"N", required=True, least=-90, most=90)
    lon: float = option("lon", "longitude: degrees east, or as 113°03'00\"W", required=True, least=-180, most=180)


class RadioWithoutTerrain(Group):
    topic = "Transmitter"
    tx_height_m: float = option("positive", "transmitting antenna's height above the ground", required=True)
    frequency_mhz: float = option("positive", "frequency", required=True)
    polarization: str | None = same_as(Polarized, "polarization", default=None, help="(default: vertical)")


class Radio(RadioWithoutTerrain):
    tx_height_above: str | None = option("text", _BASE_HELP, choices=HEIGHT_BASES)


class RadiatedPower(Group):
    topic = "Power"
    erp_w: float | None = option(
        "positive",
        "effective radiated power in the main beam; give one power only",
        displaces=("erp_dbw", "eirp_dbm", *BEFORE_THE_ANTENNA),
    )
    erp_dbw: float | None = option("number", "the same in dBW", displaces=("eirp_dbm", *BEFORE_THE_ANTENNA))
    eirp_dbm: float | None = option("number", "isotropic radiated power in the main beam", displaces=BEFORE_THE_ANTENNA)


class Power(RadiatedPower):
    tx_power_w: float | None = option("positive", "transmitter power, before feeder and antenna; also as 30dBm")
    feeder_loss_db: float | None = option("number", f"with {mention('tx_power_w')} (default: 0)", least=0)
    gain_dbi: float | None = option(
        "number", f"antenna gain, with {mention('tx_power_w')} (default: from the antenna file)"
    )
    gain_dbd: float | None = option("number", "the same over a dipole", displaces=("gain_dbi",))


_SECTOR = ("beamwidth_deg", "vertical_beamwidth_deg", "front_to_back_db")


class Antenna(Group):
    topic = "Antenna"
    antenna: str | None = option(
        "table",
        "pattern: MSI, .adf, .pafx, Atoll, .pat, NEC, .ant, .az and .el, or a table; FILE#NAME picks one of several "
        "(default: omnidirectional)",
        displaces=_SECTOR,
    )
    antenna_horizon_deg: float | None = option(
        "number", "where the file's vertical cut has the horizon ahead: 0, 90 or 270", displaces=_SECTOR
    )
    beamwidth_deg: float | None = option("positive", "a sector's horizontal half-power beamwidth, in place of a file")
    vertical_beamwidth_deg: float | None = option("positive", "a sector's vertical half-power beamwidth")
    front_to_back_db: float | None = option("positive", "a sector's greatest attenuation (default: 30)")
    azimuth_deg: float | None = option(
        "number", "where the antenna points, clockwise from true north", least=-360, most=360
    )
    tilt_deg: float | None = option("number", "mechanical tilt; down is positive (default: 0)", least=-90, most=90)
    electrical_tilt_deg: float | None = option(
        "number", "lowers the beam all round, beyond any tilt in the file (default: 0)", least=-45, most=45
    )


class TransmitterSettings(Group):
    position: Position
    radio: Radio
    power: Power
    antenna: Antenna


class PartialTransmitter(Group):
    """What a file or a table's row may complete."""

    topic = "Transmitter"
    tx_height_m: float | None = same_as(Radio, "tx_height_m", required=False)
    tx_height_above: str | None = same_as(Radio, "tx_height_above")
    frequency_mhz: float | None = same_as(Radio, "frequency_mhz", required=False)
    polarization: str | None = same_as(Radio, "polarization")
    power: Power
    antenna: Antenna


class Service(Group):
    topic = "Receiver"
    preset: str | None = option("text", "a service's usual receiver and transmitter", choices=tuple(PRESETS))
    band_plan: str | None = option("text", "the region, for a mesh or LoRa preset's radio", choices=BAND_PLANS)


class Receiver(Group):
    topic = "Receiver"
    rx_height_m: float = option("positive", "receiving antenna's height above the ground", USUAL_RX_HEIGHT_M)
    rx_height_above: str | None = option("text", _BASE_HELP, choices=HEIGHT_BASES)
    receiver_gain_db: float | None = option(
        "number", "the receiving antenna's gain less cable loss, for dBm (default: 0)", unit_symbol="dBi"
    )


class ModelChoice(Group):
    model: str = option(
        "text", "propagation model; `rfcoverage models` describes each", "p1812", choices=MODEL_NAMES, topic="Model"
    )


class Calibrated(Group):
    calibration: str | None = option(
        "path", f"the correction that `compare {mention('fit', True)}` wrote", topic="Model"
    )


class Linking(Group):
    topic = "Links"
    cross_polarization_db: float | None = option(
        "number", "what a link loses between a horizontal and a vertical antenna (default: 20)", least=0
    )


class Stepping(Group):
    topic = "Grid and method"
    step_m: float | None = option(
        "positive", "spacing of profile points (default: to suit the cells of the terrain and the surface)"
    )
    threads: int | None = option("count", "(default: all cores)")


class GridSettings(Stepping):
    resolution_m: float | None = option("positive", "pixel size (default: the DEM's cell size, within 30 to 250 m)")
    crs: str | None = option("crs", "coordinate system of the map (default: the local UTM zone)")
    like: str | None = option("raster", "a raster whose grid the map takes", displaces=("crs", "resolution_m"))
    method: str | None = option("text", "(default: sweep, where the model has one)", choices=("sweep", "exact"))


class TableHints(Group):
    topic = "Reading the table"
    column: tuple[str, ...] = option(
        "text",
        "which column is which: NAME=HEADING as in lat=Y_WGS, or by its place as in lat=3; repeatable",
        (),
        many=True,
    )
    layout: tuple[str, ...] = option(
        "path",
        f"these choices for one publisher's tables: a file from `inspect`, or one of {', '.join(LAYOUT_NAMES)}",
        many=True,
        words=LAYOUT_NAMES,
    )
    skip_bad_rows: bool = option("switch", "leave bad rows out, and name them", False)
    where: tuple[str, ...] = option("text", "COLUMN=VALUE: keep only such rows; repeatable", (), many=True)
    second_table: str | None = option("table", "another table to join, as sites are joined with their transmitters")
    join_on: str | None = option(
        "text", "the column to join on, or HEADING=SECOND_HEADING (default: the one they share)"
    )
    replace: tuple[str, ...] = option(
        "text", "what a cell stands for: HEADING:CELL=MEANING, as in Pol:1=vertical; repeatable", many=True
    )
    west_positive: bool = option("switch", "longitudes without a letter are degrees west", False)
    south_positive: bool = option("switch", "latitudes without a letter are degrees south", False)
    packed_degrees: str | None = option("text", "how positions are packed, as 371912 is ddmmss", choices=PACKED_FORMS)
    heading_row: float | None = option(
        "number", "the row that holds the headings, or 0 for none (default: found)", least=0
    )
    ignore_extra_cells: bool = option("switch", "rows may run on beyond the last heading", False)
    sheet: str | None = option("text", "a workbook's sheet, a vector file's layer, or the key of a list in JSON")
    separator: str | None = option("text", "between the cells (default: found)", choices=tuple(SEPARATORS))
    decimal_mark: str | None = option("text", "(default: as the numbers show)", choices=("point", "comma"))
    encoding: str | None = option("encoding", "the table's code page, if it is not Unicode (default: cp1252)")


class Shaping(Group):
    topic = "Polygons"
    simplify_m: float | None = option("positive", "simplify polygons to this tolerance")
    min_patch_km2: float | None = option("positive", "drop patches smaller than this")


class Output(Group):
    topic = "Output"
    out: str | None = option("path", "folder for the outputs", is_written=True)
    preview: bool = option("switch", "draw preview.png", True)
    overwrite: bool = option("switch", "replace existing outputs", False)
    quiet: bool = option("switch", "print only warnings and errors", False)


class MapOutput(Output):
    export: tuple[str, ...] = option(
        "text", "also write coverage.gpkg or coverage.kmz; repeatable", (), choices=("gpkg", "kmz"), many=True
    )
