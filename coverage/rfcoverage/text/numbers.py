"""Numbers with either decimal mark, and coordinates in degrees, minutes and seconds."""

import math
import re
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_SAME_AS = str.maketrans({"−": "-", "–": "-", "‐": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


def _grouped(text: str, mark: str) -> bool:
    """Whether a mark in this text could separate thousands."""
    return bool(re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+([^\d{mark}]\d+)?", text))


class NumberStyle:
    """How one file writes numbers. `1,250` is read only if other numbers in the file show what the comma means."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self.decimal_marks: set[str] = set()
        for cell in cells:
            match = re.fullmatch(r"[+-]?[\d.,' ]*([.,])\d+(e[+-]?\d+)?", text := _tidy(cell), re.IGNORECASE)
            if match and not _grouped(text, match[1]) and text.count(match[1]) == 1:
                self.decimal_marks.add(match[1])

    def read(self, cell: str) -> float:
        """Raises ValueError with a phrase that says what is wrong."""
        text = _tidy(cell)
        for mark in " '":
            text = text.replace(mark, "") if _grouped(text, mark) else text
        for mark, other in (",.", ".,"):
            if not _grouped(text, mark):
                continue
            if other in text or text.count(mark) > 1 or (mark == "," and self.decimal_marks == {"."}):
                text = text.replace(mark, "")
            elif self.decimal_marks != {mark} and (mark == "," or self.decimal_marks == {","}):
                whole, decimal = text.replace(mark, ""), text.replace(mark, other) + "0"
                raise ValueError(f"'{cell.strip()}' is ambiguous: write {whole} or {decimal}")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise ValueError(f"'{cell.strip()}' is not a number" if text else "a number is missing")
        return float(text)


def _tidy(cell: str) -> str:
    return cell.translate(_SAME_AS).strip().lstrip("'")


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,]*\d[.,]?(e[+-]?\d+)?", _tidy(cell), re.IGNORECASE | re.ASCII))


def read_degrees(cell: str, hemispheres: str) -> float:
    """`-113.05`, `113°03'00"W`, `W 113 3.0` or `113:03:00W`. `hemispheres` is "NS" or "EW"."""
    text = _tidy(cell).replace(",", ".")
    if _PLAIN.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    text = re.sub(r"(\d)\s*d\s*([\d.]+)\s*m(?:\s*([\d.]+)\s*s)?", r"\1 \2 \3", text, flags=re.IGNORECASE).upper()
    letters, parts = re.findall("[A-Z]", text), re.findall(r"[0-9]+(?:\.[0-9]*)?", text)
    negative, leftover = text.startswith("-"), re.sub(r"^[+-]|[0-9]+(\.[0-9]*)?|[A-Z°º˚′″'\"”“:\s]", "", text)
    well_formed = (
        1 <= len(parts) <= 3
        and not leftover
        and len(letters) <= 1 - negative
        and all(letter in hemispheres for letter in letters)
        and not any("." in part for part in parts[:-1])
        and all(float(part) < 60 for part in parts[1:])
    )
    if not well_formed:
        example = "37.32 or 37°19'12\"N" if hemispheres == "NS" else "-113.05 or 113°03'00\"W"
        raise ValueError(
            f"'{cell.strip()}' is not a {'latitude' if hemispheres == 'NS' else 'longitude'} such as {example}"
        )
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if negative or letters == [hemispheres[1]] else degrees
