"""Positions in forms that a number alone does not reveal: packed degrees, pairs, grid references and locators.

Each function raises ValueError with a phrase that says what is wrong.
"""

import math
import re

from rfcoverage.text.embedded import labelled_degrees

_PARTS_IN_A_DEGREE = {"seconds": 3600.0, "e5": 1e5, "e6": 1e6, "e7": 1e7, "radians": math.pi / 180}
PACKED_FORMS = ("ddmmss", "ddmm", "dd.mmss", *_PARTS_IN_A_DEGREE)
_SIGNED = re.compile(r"([+-]?)([NSEW]?) ?([0-9]+)(?:[.,]([0-9]*))? ?([NSEW]?)")
_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?\(\s*(\S+)\s+([^\s)]+)[^)]*\)", re.IGNORECASE)
_GRID_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"  # five by five, from the north-west
_GRID_REFERENCE = re.compile(r"([A-Z]?)([A-HJ-Z])((?:[0-9]{2}){2,5})")
_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}[A-X]{2}(?:[0-9]{2}(?:[A-X]{2})?)?")
_LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)


def _sexagesimal_parts(form: str, whole: str, fraction: str) -> tuple[str, str, str]:
    if form == "dd.mmss":
        digits = fraction.ljust(4, "0")
        return whole, digits[:2], f"{digits[2:4]}.{digits[4:]}0"
    digits = whole.zfill(5)
    if form == "ddmm":
        return digits[:-2], f"{digits[-2:]}.{fraction}0", "0"
    return digits[:-4], digits[-4:-2], f"{digits[-2:]}.{fraction}0"


def unpacked_degrees(cell: str, form: str) -> float:
    """`form` is one of `PACKED_FORMS`."""
    match = _SIGNED.fullmatch(cell.strip().upper().replace("−", "-"))
    if not match:
        raise ValueError(f"'{cell}' is not packed as {form}")
    minus, whole, fraction = match[1], match[3], match[4] or ""
    sign = -1 if minus == "-" or match[2] + match[5] in ("S", "W") else 1
    if form in _PARTS_IN_A_DEGREE:
        return sign * float(f"{whole}.{fraction}0") / _PARTS_IN_A_DEGREE[form]
    degrees, minutes, seconds = map(float, _sexagesimal_parts(form, whole, fraction))
    if minutes >= 60 or seconds > 60:  # a rounded 59.6 is written as 60
        raise ValueError(f"'{cell}' is not packed as {form}, since it has 60 minutes or seconds or more")
    return sign * (degrees + minutes / 60 + seconds / 3600)


def well_known_point(cell: str) -> tuple[str, str] | None:
    """The x and y of `POINT (x y)`, or of a point whose coordinates have labels."""
    lon, lat = labelled_degrees(cell, "lon"), labelled_degrees(cell, "lat")
    if lon and lat:
        return lon, lat
    match = _POINT.fullmatch(cell.strip())
    return (match[1], match[2]) if match else None


def split_pair(cell: str) -> tuple[str, str]:
    """Two coordinates in one cell. A third number, which is an altitude, is passed over."""
    text = cell.strip("()[]{} ")
    for pattern in (r"\s*[;/|]\s*", r"\s*,\s+", ","):
        if len(parts := re.split(pattern, text)) in (2, 3) and not (pattern == "," and " " in text and len(parts) == 3):
            return parts[0], parts[1]
    words = text.split()
    if len(words) == 3 and all("." in word for word in words[:2]):
        return words[0], words[1]
    if not words or len(words) % 2:
        raise ValueError(f"'{cell}' is not a pair of coordinates")
    return " ".join(words[: len(words) // 2]), " ".join(words[len(words) // 2 :])


def _square_km(letter: str, side_km: int) -> tuple[int, int]:
    """East and north of the lettered square's corner, within its five by five."""
    row, column = divmod(_GRID_LETTERS.index(letter), 5)
    return column * side_km, (4 - row) * side_km


def grid_reference(cell: str) -> tuple[str, float, float]:
    """The coordinate system, easting and northing of the middle of a British or Irish grid square."""
    match = _GRID_REFERENCE.fullmatch(re.sub(r"\s", "", cell.upper()))
    if not match or match[1] not in ("", *"IHNOST"):
        raise ValueError(f"'{cell}' is not a grid reference such as TQ 339 712")
    east_km, north_km = _square_km(match[2], 100)
    is_irish = match[1] in ("", "I")
    if not is_irish:
        major_km, origin_km = _square_km(match[1], 500), _square_km("S", 500)
        east_km, north_km = east_km + major_km[0] - origin_km[0], north_km + major_km[1] - origin_km[1]
    count = len(match[3]) // 2
    side_m = 10 ** (5 - count)
    east_m, north_m = ((int(digits) + 0.5) * side_m for digits in (match[3][:count], match[3][count:]))
    return "EPSG:29903" if is_irish else "EPSG:27700", 1000 * east_km + east_m, 1000 * north_km + north_m


def locator_centre(cell: str) -> tuple[float, float]:
    """The latitude and longitude of the middle of a Maidenhead square."""
    text = cell.strip().upper()
    if not _LOCATOR.fullmatch(text):
        raise ValueError(f"'{cell}' is not a locator of six characters or more, such as DM37LH")
    east, north, side = 0.0, 0.0, 1.0  # as shares of the whole earth
    for at, divisions in zip(range(0, len(text), 2), _LOCATOR_DIVISIONS, strict=False):
        side /= divisions
        first = ord("0" if divisions == 10 else "A")
        east += (ord(text[at]) - first) * side
        north += (ord(text[at + 1]) - first) * side
    return 180 * (north + side / 2) - 90, 360 * (east + side / 2) - 180
