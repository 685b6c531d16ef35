"""What kind of input a file looks like."""

from contextlib import suppress

from rfcoverage.errors import InputError
from rfcoverage.inspection.antennas import looks_like_antenna
from rfcoverage.inspection.rasters import raster_kind
from rfcoverage.measurements.levels import may_hold_levels
from rfcoverage.measurements.logs import open_log
from rfcoverage.options.groups import Values, built
from rfcoverage.runtime.notes import without_warnings
from rfcoverage.runtime.reading import apart_from_the_reading
from rfcoverage.settings.layouts import fitting_layout, is_given, read_layout
from rfcoverage.settings.measurements import LogSettings

_OF_A_LOG = ("level_column", "level_unit", "measurements_crs", "snr_column", "height_column")
_OF_SITES = ("sites_crs", "rename_repeats", "second_table")


def _looks_like_a_log(path: str, given: Values) -> bool:
    """Columns that the user names may be those of a site list, so they are passed over if a log has none such."""
    settings = built(LogSettings, {**given, "measurements": path})
    with suppress(InputError), without_warnings(), apart_from_the_reading():
        table, _ = open_log(settings, shares_hints=True)
        return bool(fitting_layout(table, settings, "measurements")) or may_hold_levels(table)
    return False


def kind_of(path: str, given: Values) -> str:
    """The options that were given tell first, and then the file."""
    for layout in map(read_layout, given.get("layout", ())):
        return "measurements" if layout.kind == "measurements" else "sites"
    if any(is_given(given.get(name)) for name in _OF_A_LOG):
        return "measurements"
    if any(is_given(given.get(name)) for name in _OF_SITES):
        return "sites"
    if not given.get("column"):
        if looks_like_antenna(path):
            return "antenna"
        if kind := raster_kind(path):
            return "clutter" if "clutter_scheme" in given else kind
    return "measurements" if _looks_like_a_log(path, given) else "sites"
