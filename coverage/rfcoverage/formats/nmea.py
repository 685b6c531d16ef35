"""A log of NMEA 0183 sentences, with what a receiver wrote beside them, as a table."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import reduce
from itertools import takewhile
from operator import xor
from pathlib import Path
from typing import NamedTuple

from rfcoverage.formats.tracks import NOT_WRITTEN
from rfcoverage.runtime.notes import warn
from rfcoverage.text.lines import Line
from rfcoverage.text.numbers import is_number


class _Fields(NamedTuple):
    """Their places in a sentence, whose own name is at 0."""

    time: int
    lat: int  # its hemisphere, the longitude and that one's hemisphere follow
    status: int
    fewest: int  # of its fields that a position needs
    end: int  # without the letters that later editions add


_KINDS = {"GGA": _Fields(1, 2, 6, 7, 15), "RMC": _Fields(1, 3, 2, 7, 12), "GLL": _Fields(5, 1, 6, 5, 7)}
_GGA_ALTITUDE = 9
_NAME = r"\$[A-Z]{2}(?:GGA|RMC|GLL),"
_SENTENCE = re.compile(rf"(?P<body>{_NAME}[^*$\s;|\"]*)(?:\*(?P<checksum>[0-9A-Fa-f]{{2}}))?")
_ANY_SENTENCE = re.compile(r"[$!][A-Z]{4,6},")
_LABELLED = re.compile(r"([A-Za-z][\w()/µ]*)\s*[:=]\s*([-+−]?\d[\d.]*(?: ?dB[\wµ/]*)?)")
_SENTENCE_HEADING = re.compile("nmea|gps|gnss|gga|rmc|gll|sentence|message", re.IGNORECASE)
_LATITUDE_HEADING = re.compile(r"(?<![a-z])lat(itude)?(?![a-z])", re.IGNORECASE)
_CHARACTERS_SEARCHED = 20_000
_SEPARATORS = "\t;,| "


@dataclass
class _Fix:
    line: int
    kinds: set[str]
    own: dict[str, str]  # what the sentence says
    beside: dict[str, str] = field(default_factory=dict)


def _degrees(packed: str, hemisphere: str, hemispheres: tuple[str, str]) -> str:
    """From ddmm.mmmm or dddmm.mmmm. Empty if it is neither."""
    match = re.fullmatch(r"(\d{0,3})([0-5]\d(?:\.\d*)?)", packed, re.ASCII)
    if not match or hemisphere not in hemispheres:
        return ""
    degrees = int(match[1] or 0) + float(match[2]) / 60
    return f"{-degrees if hemisphere == hemispheres[1] else degrees:.8f}"


def _is_damaged(sentence: re.Match[str]) -> bool:
    """The checksum is the exclusive or of all between the $ and the *. With none, a sentence must be whole."""
    body, checksum = sentence["body"], sentence["checksum"]
    if not checksum:
        return body.count(",") + 1 < _KINDS[body[3:6]].fewest
    return reduce(xor, body[1:].encode()) != int(checksum, 16)


def _fields_and_rest(sentence: re.Match[str]) -> tuple[list[str], str]:
    """With no checksum to end it, a sentence runs on into any columns that commas part."""
    fields, rest = sentence["body"].split(","), sentence.string[sentence.end() :]
    if sentence["checksum"]:
        return fields, rest
    end = _KINDS[fields[0][3:]].end
    while end < len(fields) and re.fullmatch("[A-Z]", fields[end]):
        end += 1
    return fields[:end], "".join(f",{cell}" for cell in fields[end:]) + rest


def _said_by(fields: list[str], is_damaged: bool) -> dict[str, str]:
    kind = fields[0][3:]
    places = _KINDS[kind]
    fields = fields + [""] * places.end
    lat, north_south, lon, east_west = fields[places.lat : places.lat + 4]
    lat, lon = _degrees(lat, north_south, ("N", "S")), _degrees(lon, east_west, ("E", "W"))
    is_void = fields[places.status] in ("0", "V") or fields[places.end] == "N"
    if is_damaged or is_void or not lat or not lon:
        return {"lat": "", "lon": "", "fix": "0", "utc": fields[places.time]}
    altitude = {"altitude_m": fields[_GGA_ALTITUDE]} if kind == "GGA" else {}
    return {"lat": lat, "lon": lon, "fix": "1", "utc": fields[places.time]} | altitude


def _separator(sentences: list[re.Match[str]]) -> str:
    """Whichever mostly stands next to a sentence."""
    neighbours: Counter[str] = Counter()
    for sentence in sentences:
        before, after = sentence.string[: sentence.start()], _fields_and_rest(sentence)[1]
        neighbours.update([before.rstrip(' "')[-1:], after.lstrip(' "')[:1]])
    return max(" \t;,|", key=lambda one: neighbours[one])


def _cells(text: str, separator: str) -> list[str]:
    if separator == " ":  # a unit stays with its number or its heading
        return re.findall(r"\S+(?: +(?:[(\[]\S*[)\]]|dB\S*))?", text.replace('"', " ").rstrip(",; "))
    return [cell.strip(' "') for cell in text.split(separator)]


def _cells_beside(sentence: re.Match[str], separator: str) -> tuple[list[str], list[str]]:
    before = _cells(sentence.string[: sentence.start()], separator)
    after = _cells(_fields_and_rest(sentence)[1], separator)
    return before[:-1] if before[-1:] == [""] else before, after[1:] if after[:1] == [""] else after


def _headings_beside(headings: list[str], before: int, after: int, fields: int) -> list[str]:
    """For the cells before and after a sentence. Those with no heading are numbered."""
    numbered = [f"value {number}" for number in range(1, before + after + 1)]
    if len(headings) - before - after in (0, 1, fields):
        found = headings[:before] + headings[len(headings) - after :]
    elif len(headings) > after and _SENTENCE_HEADING.search(headings[-after - 1]):
        found = numbered[:before] + headings[len(headings) - after :]
    else:
        found = numbered
    return [one if one and found.count(one) == 1 else other for one, other in zip(found, numbered, strict=True)]


def _values_beside(sentence: re.Match[str], separator: str, headings: list[str]) -> dict[str, str]:
    fields, rest = _fields_and_rest(sentence)
    if labelled := _LABELLED.findall(f"{sentence.string[: sentence.start()]} {rest}"):
        return dict(labelled)
    before, after = _cells_beside(sentence, separator)
    names = _headings_beside(headings, len(before), len(after), len(fields))
    return {name: cell for name, cell in zip(names, before + after, strict=True) if cell}


def _is_same_reading(last: _Fix, fix: _Fix) -> bool:
    is_same_moment = last.own["utc"] == fix.own["utc"] and last.kinds.isdisjoint(fix.kinds)
    return is_same_moment and all(last.beside.get(name, cell) == cell for name, cell in fix.beside.items())


def _add_sentence(fixes: list[_Fix], fix: _Fix) -> None:
    """A GPS tells of one moment in several sentences. They make one row, unless the values beside them differ."""
    if not fixes or not _is_same_reading(last := fixes[-1], fix):
        fixes.append(fix)
        return
    last.kinds |= fix.kinds
    last.beside |= fix.beside
    last.own = last.own | fix.own if fix.own["fix"] == "1" else last.own


def _add_line_of_values(fixes: list[_Fix], number: int, text: str) -> None:
    """A level on a line of its own belongs to the fix above it."""
    values = {"value": text.strip()} if is_number(text) else dict(_LABELLED.findall(text))
    if values.keys().isdisjoint(fixes[-1].beside):
        fixes[-1].beside |= values
    else:
        fixes.append(_Fix(number, set(fixes[-1].kinds), fixes[-1].own, values))


def _heading_line(texts: list[str]) -> str:
    """Of the lines with words above the first sentence, the last that names the sentences, or else the last."""
    above = takewhile(lambda text: not _ANY_SENTENCE.search(text), texts)
    worded = [text.lstrip("#/% ") for text in above if re.search("[A-Za-z]", text) and "*" not in text]
    return max(reversed(worded), key=lambda text: bool(_SENTENCE_HEADING.search(text)), default="")


def is_nmea(text: str) -> bool:
    """Not so a table that has its own column of latitudes, and keeps each sentence in one cell."""
    top = text[:_CHARACTERS_SEARCHED].split("\n")
    if not (sentence := _SENTENCE.search(text, 0, _CHARACTERS_SEARCHED)):
        return False
    heading_line = _heading_line(top)
    has_heading_for_each_field = heading_line.count(",") >= sentence["body"].count(",")
    is_quoted = text[: sentence.start()].endswith('"')
    return not _LATITUDE_HEADING.search(heading_line) or (has_heading_for_each_field and not is_quoted)


def nmea_lines(path: str | Path, text: str) -> list[Line]:
    """The headings, then a row for each fix, which has the number of its line in the file."""
    texts = text.split("\n")
    sentences = [_SENTENCE.search(one) for one in texts]
    separator = _separator([one for one in sentences if one][:200])
    heading_line = _heading_line(texts)
    headings = _cells(heading_line, next((one for one in separator + _SEPARATORS if one in heading_line), " "))
    fixes: list[_Fix] = []
    damaged = []
    for number, (line, sentence) in enumerate(zip(texts, sentences, strict=True), 1):
        if sentence:
            fields = _fields_and_rest(sentence)[0]
            damaged += [number] * (is_damaged := _is_damaged(sentence))
            beside = _values_beside(sentence, separator, headings)
            _add_sentence(fixes, _Fix(number, {fields[0]}, _said_by(fields, is_damaged), beside))
        elif re.search("GGA|RMC|GLL", line) and "$" in line:
            damaged.append(number)
        elif fixes and not _ANY_SENTENCE.search(line):
            _add_line_of_values(fixes, number, line)
    if damaged:
        warn(f"{path}: {len(damaged):,} of its sentences are damaged or fail their checksum: line {damaged[0]} first.")
    own = list(dict.fromkeys(name for fix in fixes for name in fix.own))
    others = list(dict.fromkeys(name for fix in fixes for name in fix.beside))
    rows = [
        Line(fix.line, [fix.own.get(name, "") for name in own] + [fix.beside.get(name, NOT_WRITTEN) for name in others])
        for fix in fixes
    ]
    return [Line(0, own + others), *rows]
