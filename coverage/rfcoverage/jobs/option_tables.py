"""Tables whose columns are options: sites and links."""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rfcoverage.errors import InputError, OptionError
from rfcoverage.option_values import Option, read_value
from rfcoverage.text.tables import LATITUDE, LONGITUDE, Row

SPELLINGS = {
    "name": ("site", "site_name", "station", "station_name", "link", "link_name"),
    "lat": (*LATITUDE, "tx_lat", "tx_latitude"),
    "lon": (*LONGITUDE, "tx_lon", "tx_longitude"),
    "rx_lat": ("rx_latitude",),
    "rx_lon": ("rx_longitude",),
    "tx_height_m": ("height_m", "height", "tx_height", "antenna_height", "antenna_height_m", "height_agl_m", "agl_m"),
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
    "delay_us": ("delay", "sfn_delay_us"),
}


def _cell(row: Row, option: Option, folder: Path) -> Any:
    if option.kind in ("lat", "lon") and row.text(option.name):
        return row.degrees(option.name, "NS" if option.kind == "lat" else "EW")
    if option.kind not in ("text", "path"):
        return row.number(option.name, option.required)
    text = row.cells.get(option.name) or None if option.required else row.text(option.name)  # "NA" may be a name
    if text is None:
        return row.fault(option.name, "a value is missing") if option.required else None
    if option.kind == "path":
        return None if text.lower() in ("omni", "none") else folder.absolute() / text.replace("\\", "/")
    return next((choice for choice in option.choices if choice[0] == text.lower()), text.replace("\u00a0", " "))


def row_options(row: Row, options: Iterable[Option], folder: Path) -> dict[str, Any]:
    """The cells that are filled in and sound. Paths start from `folder`, and a choice may be its first letter."""
    values = {}
    for option in options:
        try:
            if (value := _cell(row, option, folder)) is not None:
                values[option.name] = read_value(option, value)
        except ValueError as error:
            row.fault(option.name, str(error))
    return values


@contextmanager
def reported_in_row(row: Row, columns: Container[str]) -> Iterator[None]:
    """Turn bad input into a fault of this row. An option that is no column is wrong for all rows, and is raised."""
    try:
        yield
    except OptionError as error:
        if error.option not in columns:
            raise
        row.fault(error.option, error.cause)
    except InputError as error:
        row.fault(None, str(error))
