"""A user's own clutter scheme: the height of each land-cover code."""

from rfcoverage.models.clutter_heights import TALLEST_M

MOST_CODE = 65535
_COLUMNS = {
    "code": ("value", "class", "class_code", "clutter_code", "gridcode"),
    "height_m": ("height", "clutter_height", "clutter_height_m", "r", "r_m"),
}


def read_clutter_heights_m(path: str) -> dict[int, float]:
    """In the order of the codes."""
    from rfcoverage.formats.tables import read_table  # a map with a built-in scheme reads no table

    table = read_table(path, _COLUMNS, list(_COLUMNS))
    heights_m: dict[int, float] = {}
    for row in table.rows:
        code, height_m = row.number("code"), row.number("height_m")
        if code is not None and (not 0 <= code <= MOST_CODE or code != int(code)):
            row.fault("code", f"a code is a whole number from 0 to {MOST_CODE}")
        if height_m is not None and not 0 <= height_m <= TALLEST_M:
            row.fault("height_m", f"a height is from 0 to {TALLEST_M:g} m")
        if row.sound and heights_m.setdefault(int(code), height_m) != height_m:
            row.fault("code", f"{code:g} already has another height")
    table.raise_faults()
    return dict(sorted(heights_m.items()))
