"""The headings that positions, sites, paths and demand go by."""

from rfcoverage.text.units import split_name

_AXES = {"lat": ("lat", "latitude", "loc_lat"), "lon": ("lon", "long", "longitude", "loc_long")}
_PARTS = {
    "whole": ("deg", "degree", "degrees", "d"),
    "minutes": ("min", "minute", "minutes", "mins", "m"),
    "seconds": ("sec", "second", "seconds", "secs", "s"),
    "hemisphere": ("dir", "direction", "hem", "hemisphere", "ns", "ew"),
}
LATITUDE = ("latitude", "lat_n", "latitude_n", "lat_dd", "lat_wgs84")
LONGITUDE = ("longitude", "long", "lng", "lon_e", "longitude_e", "lon_dd", "lon_wgs84")
ONE_CELL_POSITIONS = {"lat_lon": (), "lon_lat": ("wkt",), "os_grid": (), "locator": ()}
POSITION_COLUMNS = {
    "lat": LATITUDE,
    "lon": LONGITUDE,
    **{
        f"{axis}_{part}": tuple(f"{start}_{end}" for start in starts for end in ends)
        for axis, starts in _AXES.items()
        for part, ends in _PARTS.items()
    },
}
GRID_COLUMNS = {"easting": ("eastings", "easting_m"), "northing": ("northings", "northing_m")}
OFFSET_COLUMNS = {"east_offset_m": (), "north_offset_m": ()}
PLACE_COLUMNS = POSITION_COLUMNS | GRID_COLUMNS | ONE_CELL_POSITIONS  # every way to give one
LOOSE_POSITIONS = {
    "easting": ("x", "x_m", "east"),
    "northing": ("y", "y_m", "north"),
    "lat": ("latitude_dd",),
    "lon": ("longitude_dd",),
}

OPTION_COLUMNS = {
    "name": ("site", "site_name", "station", "station_name", "link", "link_name"),
    "lat": (*LATITUDE, "tx_lat", "tx_latitude"),
    "lon": (*LONGITUDE, "tx_lon", "tx_longitude"),
    "rx_lat": ("rx_latitude",),
    "rx_lon": ("rx_longitude",),
    "tx_height_m": ("height_m", "height", "tx_height", "antenna_height", "antenna_height_m", "height_agl_m", "agl_m"),
    "height_amsl_m": ("height_amsl", "tx_height_amsl", "antenna_height_amsl", "antenna_amsl", "rcamsl"),
    "rx_height_m": ("rx_height",),
    "frequency_mhz": ("frequency", "freq", "freq_mhz", "f_mhz", "mhz"),
    "erp_w": ("erp_watts", "erp_watt"),
    "radius_km": ("radius", "range_km"),
    "distance_km": ("distance", "length_km"),
    "polarization": ("polarisation", "pol"),
    "antenna": ("antenna_file", "pattern", "antenna_pattern"),
    "azimuth_deg": ("azimuth", "bearing", "bearing_deg", "az"),
    "tilt_deg": ("tilt", "downtilt", "downtilt_deg", "mechanical_tilt", "mechanical_tilt_deg"),
    "beamwidth_deg": ("beamwidth",),
    "bandwidth_mhz": ("bandwidth", "bw_mhz", "bw"),
    "sfn": ("sfn_id", "sfn_name", "sfn_group"),
    "cost": ("price", "capex", "site_cost", *(f"cost_{money}" for money in ("eur", "usd", "gbp", "chf", "cad", "aud"))),
    "existing": ("built", "exists", "is_existing", "already_built"),
    "tx_height_above": ("height_above", "height_base"),
    "electrical_tilt_deg": ("electrical_tilt", "electrical_downtilt", "elec_tilt", "e_tilt"),
    "link_threshold": ("threshold", "threshold_dbuv_m"),
    "threshold": ("threshold_dbuv_m",),
    "threshold_dbm": ("sensitivity_dbm", "rx_sensitivity_dbm", "receiver_sensitivity_dbm", "rx_threshold_dbm"),
    "delay_us": ("delay", "sfn_delay_us"),
}
# A spelling that ends in a unit needs one stated; the others are in our own unit unless they state another.
LOOSE_OPTION_COLUMNS = {
    **LOOSE_POSITIONS,
    "tx_height_m": ("mast_height", "ant_height", "aerial_height", "antenna_ht", "ant_ht", "height_agl", "rcagl"),
    "frequency_mhz": ("tx_frequency", "tx_freq", "centre_frequency", "center_frequency", "frequency_assigned"),
    "erp_w": ("max_erp_w", "maximum_erp_w", "in_use_erp_w", "power_erp_w"),
    "eirp_dbm": ("max_eirp_dbm",),
    "tx_power_w": ("transmitter_power_w", "transmit_power_w", "output_power_w", "power_w", "max_power_w"),
    "gain_dbi": ("antenna_gain_dbi", "ant_gain_dbi"),
    "feeder_loss_db": ("feeder_loss", "cable_loss", "line_loss", "feedline_loss", "losses"),
    "azimuth_deg": ("antenna_azimuth",),
    "tilt_deg": ("mechanical_downtilt", "mech_tilt", "m_tilt"),
    "beamwidth_deg": ("horizontal_beamwidth", "h_beamwidth", "hbw"),
    "vertical_beamwidth_deg": ("vertical_beamwidth", "v_beamwidth", "vbw"),
    "bandwidth_mhz": ("channel_bandwidth", "channel_width"),
}

SECTOR_COLUMNS = ("transmitter", "cell_name", "sector_name", "sector", "sector_id", "cell", "cell_id")
OTHER_NAME_COLUMNS = ("callsign", "site_id", "id")

WEIGHT_COLUMNS = ("weight", "weights", "demand", "population", "people", "households")

# These choose which unread columns a message shows first. No column is ever read by them.
HEIGHT_WORDS = (
    r"height|h[ei]?ght|hgt|\bht\b|_ht|agl|a[m]?sl|alt|elev|haut|h[oö]e?he|h[oøö]jd|hoogte|korkeus|wysoko|výšk|высот|高"
)
FREQUENCY_WORDS = r"fre?[qck]|[kmg]hz|czest|częst|kmito|taaju|qrg|output|downlink|частот|周波|频率"
POWER_WORDS = r"erp|eirp|pow|pwr|watt|db[mwk]|\bk?w\b|txw|puiss|leist|poten|\bmoc|\bpar\b|pire|vermogen|výkon|мощ|功率"
AZIMUTH_WORDS = r"az[iy]m|\baz\b|angle|bearing|direct|richt|orient|азимут|方位"
_POSITION_WORDS = (
    r"lat|lon|lng|coor|koor|^[xy]\b|east|north|breite|l[aä]nge|grid|ngr|locat|posit|wgs|geo|широт|долгот|[经纬緯経]度"
)
_OTHER_WORDS = rf"name|nom|call|{AZIMUTH_WORDS}|tilt|gain|pol|rss|rs[rc]p|level|signal|loss|snr"
WORDS_OF_INTEREST = "|".join([HEIGHT_WORDS, FREQUENCY_WORDS, POWER_WORDS, _POSITION_WORDS, _OTHER_WORDS])

_WORDS = {
    "lat": "the latitude",
    "lon": "the longitude",
    "rx_lat": "the receiver's latitude",
    "rx_lon": "the receiver's longitude",
    "lat_lon": "the latitude and longitude",
    "lon_lat": "the longitude and latitude",
    "os_grid": "the grid reference",
    "locator": "the Maidenhead locator",
    "tx_height_m": "the antenna's height above the ground",
    "height_amsl_m": "the antenna's height above the sea",
    "tx_height_above": "what the height is measured from",
    "rx_height_m": "the receiver's height",
    "erp_w": "the ERP",
    "erp_dbw": "the ERP",
    "eirp_dbm": "the EIRP",
    "tx_power_w": "the transmitter's power",
    "gain_dbi": "the antenna's gain",
    "gain_dbd": "the antenna's gain",
    "antenna": "the antenna's file",
    "sfn": "the single-frequency network",
    "existing": "whether it is built",
    "transmitter": "the sector's name",
    "id": "an identifier",
    **{f"{axis}_whole": f"the degrees of {word}" for axis, word in (("lat", "latitude"), ("lon", "longitude"))},
}


def words_for(column: str) -> str:
    """What a column holds, as a sentence would name it."""
    return _WORDS.get(column, f"the {split_name(column)[0].replace('_', ' ')}")
