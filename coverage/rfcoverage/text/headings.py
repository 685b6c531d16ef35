"""Which column a heading means, and in which unit."""

import re
import unicodedata
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from rfcoverage.errors import nearest
from rfcoverage.text.units import DB, DBI, Unit, find_unit, split_name

Spellings = Mapping[str, Sequence[str]]  # each column's other names

_SHORTEST_MISTYPED = 5
_ENOUGH_WITHOUT_UNIT = ("lat", "lon", "polarization")
_OTHER_END = re.compile("rx|receiv|input|uplink", re.IGNORECASE)
_WORD = r"(?<![a-z])(?:{})(?![a-z])"
_ABOVE_GROUND = re.compile(_WORD.format(r"(m?)a\.?g\.?l\.?|above[ _]ground(?:[ _]level)?"), re.IGNORECASE)
_ABOVE_SEA = re.compile(
    _WORD.format(r"msl|(m?)a\.?(?:m\.?)?s\.?l\.?|aod|above[ _](?:mean[ _])?sea(?:[ _]level)?"), re.IGNORECASE
)
# How closely a heading matches. Of two that mean one column, the closer is used.
CHOSEN, AS_LISTED, IN_ANOTHER_UNIT, LOOSELY, NESTED = range(5)


class Meaning(NamedTuple):
    column: str
    closeness: int
    unit: Unit | None = None  # if the heading states one
    needs_unit: bool = False  # a bare number under it could be in any unit


def key(heading: str) -> str:
    """A heading without case, accents, spaces or punctuation: "Height (m)" is "heightm"."""
    plain = unicodedata.normalize("NFKD", heading.lower().replace("µ", "u").replace("μ", "u"))
    return "".join(filter(str.isalnum, plain))


def _with_datum_first(heading: str) -> str:
    """ "Height (ft AMSL)" becomes "amsl Height (ft )". Above the ground is what a height means anyway."""
    heading, above_sea = _ABOVE_SEA.subn(lambda match: match[1] or "", heading)
    heading = _ABOVE_GROUND.sub(lambda match: match[1] or "", heading) if key(heading)[:3] != "agl" else heading
    return f"amsl {heading}" if above_sea else heading


def stated_units(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to part a heading into a name and what could be its unit, the longest unit first."""
    for at in range(1, len(heading)):
        name, rest = heading[:at], heading[at:]
        is_joined = name[-1].isalpha() and rest[0].isalpha()
        if not is_joined or len(key(rest)) > 1 or (name[-1].islower() and rest[0].isupper()):
            yield name, re.sub(r"^\W*in[ _]", "", rest, flags=re.IGNORECASE)


def fits(unit: Unit, column: str) -> bool:
    own = split_name(column)[1]
    return own is not None and (unit.kind == own.kind or (unit, own) == (DB, DBI))


class Headings:
    """The headings that a kind of table may have. A `loose` spelling gives way to any other."""

    def __init__(self, columns: Spellings, loose: Spellings) -> None:
        self.columns = list(columns)
        self._whole: dict[str, Meaning] = {}
        self._stems: dict[str, list[Meaning]] = {}
        for column, others in columns.items():
            for spelling in (column, *others):
                self._add(spelling, column, AS_LISTED)
        for column in columns:
            for spelling in loose.get(column, ()):
                self._add(spelling, column, LOOSELY)

    def _add(self, spelling: str, column: str, closeness: int) -> None:
        stem, unit = split_name(spelling)
        unit = unit if unit and fits(unit, column) else None
        self._whole.setdefault(key(spelling), Meaning(column, closeness, unit))
        if split_name(column)[1]:
            stem = key(_with_datum_first(stem if unit else spelling))
            self._stems.setdefault(stem, []).append(Meaning(column, closeness, needs_unit=unit is not None))

    def nearest_spelling(self, heading: str, taken: Container[str]) -> str | None:
        """For a mistyped heading. One that only resembles a heading of ours may mean anything."""
        typed = key(heading)
        alike = [one for one in self._whole if abs(len(one) - len(typed)) <= 1 and one[:1] == typed[:1]]
        spelling = nearest(typed, alike, least_likeness=0.85) if len(typed) >= _SHORTEST_MISTYPED else None
        if spelling is None or spelling.startswith(typed) or (column := self._whole[spelling].column) in taken:
            return None
        return split_name(column)[0]

    def _with_unit(self, heading: str, case_is_kept: bool) -> Meaning | None:
        for name, rest in stated_units(heading):
            if key(name) not in self._stems or not (unit := find_unit(rest, case_is_kept)):
                continue
            fitting = [meaning for meaning in self._stems[key(name)] if fits(unit, meaning.column)]
            for meaning in fitting:
                if split_name(meaning.column)[1] == unit:
                    return Meaning(meaning.column, max(meaning.closeness, IN_ANOTHER_UNIT), unit)
            if fitting:
                return Meaning(fitting[0].column, max(fitting[0].closeness, IN_ANOTHER_UNIT), unit)
        return None

    def meaning(self, heading: str, case_is_kept: bool = True) -> Meaning | None:
        """Raises AmbiguousUnitError."""
        plain = _with_datum_first(heading)
        whole, with_unit = self._whole.get(key(heading)), self._with_unit(plain, case_is_kept)
        if whole and with_unit and with_unit.column == whole.column:
            return whole._replace(unit=with_unit.unit)
        if whole or with_unit:
            return whole or with_unit
        bare = min(self._stems.get(key(plain), ()), key=lambda meaning: meaning.needs_unit, default=None)
        return bare._replace(closeness=LOOSELY) if bare and key(plain) else self._nested(heading, case_is_kept)

    def _nested(self, heading: str, case_is_kept: bool) -> Meaning | None:
        """Of a key such as `location.latitude`. Its last part must be enough, which `site.height` is not."""
        parent, _, last = heading.rpartition(".")
        if not parent or not (meaning := self.meaning(last, case_is_kept)):
            return None
        states_enough = meaning.unit and not key(last).startswith("height") and not _OTHER_END.search(parent)
        return meaning._replace(closeness=NESTED) if states_enough or meaning.column in _ENOUGH_WITHOUT_UNIT else None
