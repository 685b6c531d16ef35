"""Numbers with either decimal mark and any unit, and coordinates in degrees, minutes and seconds."""

import math
import re
from collections.abc import Iterable

from rfcoverage.errors import mention
from rfcoverage.runtime.notes import warn
from rfcoverage.text.units import DB, DBI, DBM, DBUV_M, Unit, convert, find_unit, read_unit, split_quantity

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_MARKS = {"point": ".", "comma": ","}
_GROUPED_DECIMALS = re.compile(r"[+-]?\d+\.\d{3}(,\d{3})*,\d{1,3}", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3},\d{3}", re.ASCII)
_SAME_AS = str.maketrans({"−": "-", "–": "-", "‐": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


def _grouped(text: str, mark: str) -> bool:
    """Whether a mark in this text could separate thousands."""
    return mark in text and bool(re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^\d{mark}]\d+)?", text))


class AmbiguousNumberError(ValueError):
    """Its mark may be the decimal one, or may part thousands."""


class NumberStyle:
    """How one file writes numbers. `1,250` is read only if other numbers in the file show what the comma means."""

    def __init__(self, cells: Iterable[str] = (), decimal_mark: str | None = None) -> None:
        """`decimal_mark` is "point" or "comma", if the user has said which."""
        self.decimal_marks = {_MARKS[decimal_mark]} if decimal_mark else set()
        self.groups_decimals = decimal_mark == "point"  # as in 2.000,000, for 2
        for cell in () if decimal_mark else cells:
            match = re.fullmatch(r"[+-]?[\d.,' ]*([.,])\d+(e[+-]?\d+)?", text := _tidy(cell), re.IGNORECASE)
            if _GROUPED_DECIMALS.fullmatch(text) and not _grouped(text, "."):
                self.groups_decimals = True
            elif match and not _grouped(text, match[1]) and text.count(match[1]) == 1 and not _TWO_WAYS.fullmatch(text):
                self.decimal_marks.add(match[1])

    def read(self, cell: str) -> float:
        """Raises ValueError with a phrase that says what is wrong."""
        text = _tidy(cell)
        if self.groups_decimals and _GROUPED_DECIMALS.fullmatch(text):
            return float(text.replace(",", ""))
        if self.decimal_marks == {"."} and _TWO_WAYS.fullmatch(text):
            small, large = text.replace(",", ""), text.replace(".", "").replace(",", ".")
            raise AmbiguousNumberError(f"'{cell.strip()}' is ambiguous: write {small} or {large}")
        for mark in " '":
            text = text.replace(mark, "") if _grouped(text, mark) else text
        for mark, other in (",.", ".,"):
            if not _grouped(text, mark):
                continue
            if other in text or text.count(mark) > 1 or (mark == "," and self.decimal_marks == {"."}):
                text = text.replace(mark, "")
            elif self.decimal_marks != {mark} and (mark == "," or self.decimal_marks == {","}):
                whole, decimal = text.replace(mark, ""), text.replace(mark, other) + "0"
                raise AmbiguousNumberError(f"'{cell.strip()}' is ambiguous: write {whole} or {decimal}")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise ValueError(f"'{cell.strip()}' is not a number" if text else "a number is missing")
        return float(text)

    def read_quantity(self, cell: str, to: Unit | None, usual: Unit | None = None, case_is_kept: bool = True) -> float:
        """In the unit `to`. A bare number is in the `usual` unit, or else in `to` already."""
        is_bare = _PLAIN.fullmatch(cell)  # as nearly all cells of a long table are
        number, written = (cell, "") if is_bare else split_quantity(cell)
        if to is None or not (is_bare or is_number(re.sub("[ ']", "", _tidy(number)))):
            return self.read(cell)
        unit = usual or to
        if written and not (usual and written.lower() == usual.symbol.lower() == "mw" and written not in ("mW", "MW")):
            unit = DBI if to == DBI and find_unit(written) == DB else read_unit(written, [to.kind], case_is_kept)
        return convert(self.read(number), to if (unit, to) == (DB, DBI) else unit, to)

    def read_level(self, cell: str) -> tuple[float, Unit | None]:
        """A field strength or a power, and its unit if it has one."""
        number, written = split_quantity(cell)
        value = self.read(number)
        if not written:
            return value, None
        unit = read_unit(written, [DBUV_M.kind, DBM.kind])
        convert(value, unit, DBM if unit.kind == DBM.kind else DBUV_M)  # it refuses what has no decibels
        return value, unit


def _tidy(cell: str) -> str:
    return cell.translate(_SAME_AS).strip().lstrip("'")


def has_grouped_decimals(cell: str) -> bool:
    """Whether it could be read so, as 2.000,000 could for 2."""
    return bool(_GROUPED_DECIMALS.fullmatch(_tidy(cell)))


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,]*\d[.,]?(e[+-]?\d+)?", _tidy(cell), re.IGNORECASE | re.ASCII))


def _unpacked(text: str, hemispheres: str) -> str:
    """Licence databases run the parts together, as in 371912N, 3719.2N, 37N1912 or 37-19-12.0 N."""
    text = re.sub(r"(?<=\d)-(?=\d)", " ", text)
    if match := re.fullmatch(rf"(\d{{1,3}}) ?([{hemispheres}]) ?(\d\d) ?(\d\d(?:\.\d*)?)?", text):
        return f"{match[1]} {match[3]} {match[4] or ''} {match[2]}"
    if match := re.fullmatch(rf"(\d{{1,3}})([{hemispheres}])(\d\d)(\d\d)(\d\d)", text):  # with hundredths of a second
        return f"{match[1]} {match[3]} {match[4]}.{match[5]} {match[2]}"
    match = re.fullmatch(r"([NSEW]?) ?(\d{4,7})(\.\d*)? ?([NSEW]?)", text)
    if not match:
        return text
    digits, fraction, letters = match[2], match[3] or "", match[1] + match[4]
    if len(digits) == 5 and hemispheres == "EW" and not fraction and int(digits[1:3]) < 60 and digits[:2] != "00":
        raise ValueError(f"'{text}' may end in minutes or in seconds: put spaces between its parts")
    if len(digits) <= (4 if hemispheres == "NS" else 5):
        return f"{digits[:-2]} {digits[-2:]}{fraction} {letters}"
    return f"{digits[:-4]} {digits[-4:-2]} {digits[-2:]}{fraction} {letters}"


def checked_degrees(axis: str, degrees: float) -> float:
    """A "lat" or a "lon" from −180 to 180. Raises ValueError with a phrase that says what is wrong."""
    if abs(degrees) > (180 if axis == "lat" else 540):
        raise ValueError(
            f"{degrees:.10g} is not in degrees. Write degrees, minutes and seconds with their letter, as in 371912N; "
            f"a table of sites in eastings and northings needs {mention('sites_crs')}"
        )
    if axis == "lat" and abs(degrees) > 90:
        raise ValueError(f"{degrees:g} is outside -90 to 90. Are latitude and longitude swapped?")
    wrapped = degrees if abs(degrees) <= 180 else degrees - math.copysign(360, degrees)
    if not -180 <= degrees <= 360:
        wrapped = round(wrapped, 10)
        warn(f"The longitude {degrees:.10g} has gone once round the earth, and was taken as {wrapped:.10g}.")
    return wrapped


def read_degrees(cell: str, hemispheres: str) -> float:
    """`-113.05`, `113°03'00"W`, `W 113 3.0` or `1130300W`. `hemispheres` is "NS" or "EW"."""
    text = re.sub(r"(?<=\d)\s*([°º′″'\"”]+)\s*(\.\d+)", r"\2\1", _tidy(cell).replace(",", "."))  # surveyors write 12".5
    if _PLAIN.fullmatch(text) and math.isfinite(float(text)) and not re.fullmatch(r"\d{1,3}E\d{4}(\.\d*)?", text):
        return float(text)
    text = re.sub(r"(\d)\s*d\s*([\d.]+)\s*m(?:\s*([\d.]+)\s*s)?", r"\1 \2 \3", text, flags=re.IGNORECASE).upper()
    text = _unpacked(text, hemispheres)
    letters, parts = re.findall("[A-Z]", text), re.findall(r"[0-9]+(?:\.[0-9]*)?", text)
    negative, leftover = text.startswith("-"), re.sub(r"^[+-]|[0-9]+(\.[0-9]*)?|[A-Z°º˚′″'\"”“:\s]", "", text)
    well_formed = (
        1 <= len(parts) <= 3
        and not leftover
        and len(letters) <= 1 - negative
        and all(letter in hemispheres for letter in letters)
        and not any("." in part for part in parts[:-1])
        and all(float(part) < 60 for part in parts[1:2])
        and all(float(part) <= 60 for part in parts[2:])  # a rounded 59.6 is written as 60
    )
    if not well_formed:
        example = "37.32 or 37°19'12\"N" if hemispheres == "NS" else "-113.05 or 113°03'00\"W"
        raise ValueError(
            f"'{cell.strip()}' is not a {'latitude' if hemispheres == 'NS' else 'longitude'} such as {example}"
        )
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if negative or letters == [hemispheres[1]] else degrees
