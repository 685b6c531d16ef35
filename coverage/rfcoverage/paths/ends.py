"""The two antennas of a path: how high they stand, and what the reading and the verdict say of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rfcoverage.errors import OptionError, mention
from rfcoverage.models.paths import Profile
from rfcoverage.paths.repeats import RepeatedEntries
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.entries import note_radio, note_receiver_gain, note_threshold
from rfcoverage.runtime.notes import warn
from rfcoverage.runtime.reading import BY_DEFAULT, Origin, Source, Subject, Topic, other_remedy_for
from rfcoverage.settings.groups import USUAL_RX_HEIGHT_M
from rfcoverage.settings.paths import LinkSettings
from rfcoverage.sites.height_notes import cover_words, note_height, note_masts
from rfcoverage.sites.heights import NOTABLE_DEPTH_M, End, Footing, Mount, above_ground_m, warn_if_no_surface
from rfcoverage.terrain.source import TerrainSource

_HANDHELD_UP_TO_M = 2.0  # to be among the clutter is ordinary for such a receiver

FootingOf = Callable[[End], Footing]


class Ends(NamedTuple):
    tx: Mount
    rx: Mount


def footing_on(profile: Profile, end: End) -> Footing:
    at = 0 if end == "tx" else -1
    return Footing(float(profile.ground_m[at]), float(profile.clutter_m[at]))


def note_profile(profile: Profile, path: str, subject: Subject) -> None:
    lowest_m, highest_m = float(profile.ground_m.min()), float(profile.ground_m.max())
    step_m = 1000 * float(np.diff(profile.distance_km).max())
    clutter = "its own clutter" if profile.clutter_m.any() else "no clutter"
    text = f"heights of {lowest_m:,.0f} to {highest_m:,.0f} m, up to {step_m:,.0f} m apart, with {clutter}"
    values = {"step_m": step_m, "lowest_m": lowest_m, "highest_m": highest_m}
    subject.note(Topic.TERRAIN, "profile", text, Source(Origin.FILE, path), text, **values)


def _mount(end: End, given_m: float, base: str | None, subject: Subject, footing_of: FootingOf | None) -> Mount:
    if base in (None, "ground"):
        return Mount(end, subject, given_m, base, given_m, None)
    if footing_of is None:
        raise OptionError(f"{end}_height_above", "a bare distance has no terrain to measure from. Leave it out.")
    return Mount(end, subject, given_m, base, above_ground_m(end, given_m, base, footing_of(end)), None)


def ends_for(link: LinkSettings, subject: Subject, footing_of: FootingOf | None, has_clutter: bool) -> Ends:
    """The terrain is looked at only for a height that is not above the ground."""
    transmitter = link.transmitter
    rx_height_m = USUAL_RX_HEIGHT_M if link.rx_height_m is None else link.rx_height_m
    tx = _mount("tx", transmitter.tx_height_m or 0.0, transmitter.tx_height_above, subject, footing_of)
    ends = Ends(tx, _mount("rx", rx_height_m, link.rx_height_above, subject, footing_of))
    for mount in ends:
        warn_if_no_surface(mount.end, mount.base, has_clutter)
    return ends


def note_ends(
    ends: Ends, site: Emitter, link: LinkSettings, terrain: TerrainSource | None, repeated: RepeatedEntries
) -> None:
    subject = ends.tx.subject
    note_masts([ends.tx], terrain)
    given = link.transmitter
    radio = site.frequency_mhz, given.polarization, *vars(given.power).values(), *vars(given.antenna).values()
    repeated.note(subject, ("radio", radio), lambda: note_radio(replace(site, subject=subject)))
    note_height(ends.rx)
    receiver = link.receiver_gain_db, link.threshold, link.rx_polarization, site.frequency_mhz, site.polarization
    repeated.note(subject, ("receiver", receiver), lambda: _note_receiver(subject, site, link))


def _note_receiver(subject: Subject, site: Emitter, link: LinkSettings) -> None:
    gain_db = link.receiver_gain_db
    note_receiver_gain(gain_db, subject.source_of("receiver_gain_db", gain_db), subject)
    if link.threshold:
        note_threshold(link.threshold, site.frequency_mhz, gain_db, subject.source_of("threshold", True), subject)
    polarization = link.rx_polarization or site.polarization
    text = f"aimed at the transmitter, with {polarization} polarization"
    source = subject.source_of("rx_polarization", link.rx_polarization)
    subject.note(Topic.RECEIVER, "rx_polarization", text, source, polarization=polarization)


def provisos_of_verdict(ends: Ends, terrain: TerrainSource | None) -> list[str]:
    """What must be said beside it. Each comes with a warning if it is probably not what the user meant."""
    provisos = []
    if ends.tx.subject.sources.get("erp_dbw") == BY_DEFAULT:
        provisos.append("at the default power of 1 kW ERP")
        remedy = f"Give {mention('erp_w')} or another power.{other_remedy_for('erp_w')}"
        warn(f"No power was given, so the verdict is for the default of 1 kW ERP. {remedy}")
    if (depth_m := ends.rx.depth_m) >= NOTABLE_DEPTH_M:
        under = f"{depth_m:.0f} m under {cover_words(bool(terrain and terrain.settings.surface))}"
        provisos.append(f"the receiver is {under}")
        if ends.rx.height_m > _HANDHELD_UP_TO_M and not ends.rx.subject.name:
            warn(
                f"The receiver is {under}, and the verdict may miss the nearest of them. If it stands higher, give "
                f"{mention('rx_height_above', 'surface')}."
            )
    return provisos
