"""Choose among the patterns of one file, or the ways to read it. `FILE#NAME` gives the user's own choice."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from rfcoverage.errors import InputError, nearest
from rfcoverage.formats.antennas.offers import Offer
from rfcoverage.runtime.notes import warn

_MOST_LISTED = 20


class UnsettledError(InputError):
    """The user must choose. `choices` holds all that may follow the #, each with what it stands for."""

    def __init__(self, path: Path, doubt: str, choices: Sequence[tuple[str, str]]) -> None:
        self.choices = [f"#{label}  {remark}".strip() for label, remark in choices]
        listed = self.choices[:_MOST_LISTED]
        if hidden := len(choices) - len(listed):
            listed.append(f"and {hidden} more, which `rfcoverage inspect` lists")
        self.question = f"{doubt} Add one of these to the file's name, as in {path.name}#NAME:"
        super().__init__("\n  ".join([f"{path}: {self.question}", *listed]))


def file_and_choice(given: str | Path) -> tuple[Path, str]:
    """A # may also be part of a file's or a folder's own name."""
    text = str(given)
    if not os.path.exists(text):  # noqa: PTH110 (Path raises for a name that is too long)
        for mark in reversed(list(re.finditer("#", text))):
            if os.path.isfile(text[: mark.start()]):  # noqa: PTH113
                return Path(text[: mark.start()]), text[mark.end() :].strip()
    return Path(given), ""


def _plain(name: str) -> str:
    """As it is after a journey through a path or a spreadsheet."""
    return re.sub(r"[\s/\\]+", " ", name).strip().casefold()


def labels_of(offers: Sequence[Offer]) -> list[tuple[str, str]]:
    """What picks each one, which is its name or else its place in the file, and what it stands for."""
    counts = Counter(_plain(offer.name) for offer in offers)
    labels = []
    for place, offer in enumerate(offers, 1):
        is_named = bool(offer.name) and counts[_plain(offer.name)] == 1 and not _is_place(offer.name, offers)
        remarks = "" if is_named else offer.name, str(offer.band or ""), offer.remark
        labels.append((offer.name if is_named else str(place), ", ".join(filter(None, remarks))))
    return labels


def _is_place(choice: str, offers: Sequence[Offer]) -> bool:
    return choice in map(str, range(1, len(offers) + 1))


def _named(path: Path, offers: Sequence[Offer], choice: str) -> list[int]:
    if _is_place(choice, offers):
        return [int(choice) - 1]
    names = [_plain(offer.name) for offer in offers]
    if places := [place for place, name in enumerate(names) if name == _plain(choice)]:
        return places
    close = nearest(_plain(choice), names)
    hint = f" The nearest name is '{offers[names.index(close)].name}'." if close else ""
    raise UnsettledError(path, f"it has no pattern '{choice}'.{hint}", labels_of(offers))


def _distance_mhz(offer: Offer, frequency_mhz: float) -> float:
    return abs((offer.measured_mhz or (offer.band.middle_mhz if offer.band else 0.0)) - frequency_mhz)


def _suited(offers: Sequence[Offer], places: list[int], frequency_mhz: float | None, polarization: str) -> list[int]:
    """Those that the run's frequency and polarization leave. Frequency never decides between tilts or models."""
    places = [place for place in places if not offers[place].is_cross_polar] or places
    if frequency_mhz:
        bands = {place: offers[place].band for place in places}
        places = [place for place, band in bands.items() if not band or band.holds(frequency_mhz)] or places
        if len({offers[place].variant for place in places}) == 1:
            distances_mhz = [_distance_mhz(offers[place], frequency_mhz) for place in places]
            are_known = all(offers[place].band for place in places)
            if are_known or offers[places[0]].has_equals:
                best = offers[places[distances_mhz.index(min(distances_mhz))]]
                places = [place for place in places if _distance_mhz(offers[place], 0) == _distance_mhz(best, 0)]
    alike = [place for place in places if offers[place].polarization == polarization]
    are_all_plain = all(offers[place].polarization in ("horizontal", "vertical") for place in places)
    return alike if alike and (are_all_plain or offers[alike[0]].has_equals) else places


def chosen_place(
    path: Path, offers: Sequence[Offer], choice: str, frequency_mhz: float | None, polarization: str
) -> int:
    """Counted from 0."""
    named = _named(path, offers, choice) if choice else list(range(len(offers)))
    if len(named) == 1:
        return named[0]
    places, labels = _suited(offers, named, frequency_mhz, polarization), labels_of(offers)
    first = offers[places[0]]
    are_equals = first.has_equals and frequency_mhz and len({offers[place].variant for place in places}) == 1
    if len(places) > 1 and not are_equals:
        doubt = f"it holds {len(offers)} patterns"
        if len(places) < len(offers):
            doubt += f", and {len(places)} of them would fit"
        raise UnsettledError(path, f"{doubt}.", [labels[place] for place in places])
    label, remark = labels[places[0]]
    warn(
        f"{path.name} holds {len(offers)} patterns. By frequency and polarization, #{label} was taken"
        f"{f' ({remark})' if remark else ''}. To choose for yourself, add a name, as in {path.name}#{label}."
    )
    return places[0]
