"""The reading's entries for a radio: its frequency, power and antenna, and a receiver's threshold."""

from typing import Any

from rfcoverage.formats.antennas import offers
from rfcoverage.options.groups import stated
from rfcoverage.options.level import Level
from rfcoverage.radio.antenna import source_of
from rfcoverage.radio.emitter import Emitter
from rfcoverage.radio.levels import dbw, eirp_dbm
from rfcoverage.radio.power import antenna_gain_dbi, name_of_the_one_power
from rfcoverage.radio.thresholds import field_over_power_db, threshold_dbuv_m
from rfcoverage.runtime.reading import BY_DEFAULT, THE_RUN, Source, Subject, Topic


def _watts(power_w: float) -> str:
    return f"{power_w:,.0f} W" if power_w >= 100 else f"{power_w:.3g} W"


def _note_parts_of_power(site: Emitter) -> str:
    """Returns the sum."""
    subject, power = site.subject, site.given.power
    gain_dbi = antenna_gain_dbi(power, site.antenna.pattern.gain_dbi if site.antenna else None) or 0.0
    feeder_db = power.feeder_loss_db or 0.0
    gain_option = next((name for name in ("gain_dbi", "gain_dbd") if name in stated(power)), "antenna")
    text, source = f"antenna gain {gain_dbi:g} dBi", subject.source_of(gain_option, gain_dbi)
    subject.note(Topic.TRANSMITTER, "gain_dbi", text, source, "antenna gain {} dBi", gain_dbi=gain_dbi)
    source = subject.source_of("feeder_loss_db", power.feeder_loss_db)
    text = f"feeder loss {feeder_db:g} dB"
    subject.note(Topic.TRANSMITTER, "feeder_loss_db", text, source, "feeder loss {} dB", feeder_loss_db=feeder_db)
    return f"{dbw(power.tx_power_w or 1) + 30:.1f} dBm − {feeder_db:g} dB + {gain_dbi:g} dBi = "


def note_power(site: Emitter) -> None:
    option = name_of_the_one_power(site.given.power)
    working = _note_parts_of_power(site) if option == "tx_power_w" else ""
    erp_w, isotropic_dbm = 10 ** (site.erp_dbw / 10), eirp_dbm(site.erp_dbw)
    text = f"{working}{isotropic_dbm:.1f} dBm EIRP, or {_watts(erp_w)} ERP"
    if option.startswith("erp"):
        text = f"{_watts(erp_w)} ERP, or {isotropic_dbm:.1f} dBm EIRP"
    source = site.subject.source_of(option, site.erp_dbw)
    values = {"erp_w": erp_w, "erp_dbw": site.erp_dbw, "eirp_dbm": isotropic_dbm, "worked_out_from": option}
    site.subject.note(Topic.TRANSMITTER, "power", text, source, "{} W ERP", **values)


def _name_of(source: offers.Source | None) -> str:
    if source is None:
        return "an ideal pattern"
    return f"the pattern {source.file_name}#{source.label}" if source.label else f"the pattern {source.file_name}"


def note_antenna(site: Emitter, topic: Topic = Topic.TRANSMITTER) -> None:
    subject, given = site.subject, site.given.antenna
    if site.antenna is None:
        return subject.note(topic, "antenna", "the same gain in all directions", BY_DEFAULT)
    option = next(iter(stated(given)), "dish_pattern")
    kind = _name_of(source_of(site.antenna.pattern))
    azimuth_deg, tilt_deg = site.antenna.azimuth_deg, site.antenna.tilt_deg
    aim = f"aimed at {azimuth_deg:g}°" if site.antenna.pattern.is_directional or tilt_deg else "all round"
    text = f"{kind}, {aim}, tilted down {tilt_deg:g}°"
    if given.electrical_tilt_deg:
        text += f" mechanically and {given.electrical_tilt_deg:g}° electrically"
    values = {"azimuth_deg": azimuth_deg, "tilt_deg": tilt_deg, "electrical_tilt_deg": given.electrical_tilt_deg or 0.0}
    return subject.note(topic, "antenna", text, subject.source_of(option, kind), kind, **values)


def note_channel(subject: Subject, frequency_mhz: float, polarization: str | None) -> None:
    text, source = f"{frequency_mhz:.9g} MHz", subject.source_of("frequency_mhz", frequency_mhz)
    subject.note(Topic.TRANSMITTER, "frequency_mhz", text, source, "{} MHz", frequency_mhz=frequency_mhz)
    source, polarization = subject.source_of("polarization", polarization), polarization or "vertical"
    subject.note(Topic.TRANSMITTER, "polarization", f"{polarization} polarization", source, polarization=polarization)


def note_radio(site: Emitter) -> None:
    note_channel(site.subject, site.frequency_mhz, site.given.radio.polarization)
    note_power(site)
    note_antenna(site)


def note_receiver_gain(gain_db: float | None, source: Source, subject: Subject = THE_RUN) -> None:
    text = f"gain less cable loss {gain_db or 0:g} dBi"
    subject.note(
        Topic.RECEIVER, "receiver_gain_db", text, source, "gain less cable loss {} dBi", gain_db=gain_db or 0.0
    )


def threshold_values(level: Level, frequency_mhz: float, gain_db: float | None) -> dict[str, Any]:
    """In both units."""
    field_dbuv_m = threshold_dbuv_m(level, frequency_mhz, gain_db)
    return {"dbuv_m": field_dbuv_m, "dbm": field_dbuv_m - field_over_power_db(frequency_mhz, gain_db)}


def threshold_text(level: Level, frequency_mhz: float, gain_db: float | None) -> str:
    values = threshold_values(level, frequency_mhz, gain_db)
    other = f"{values['dbuv_m']:.1f} dB(µV/m)" if level.is_power else f"{values['dbm']:.1f} dBm"
    return f"threshold {level}, or {other} at {frequency_mhz:.9g} MHz"


def note_threshold(
    level: Level,
    frequency_mhz: float,
    gain_db: float | None,
    source: Source,
    subject: Subject = THE_RUN,
    name: str = "threshold",
) -> None:
    text, values = threshold_text(level, frequency_mhz, gain_db), threshold_values(level, frequency_mhz, gain_db)
    subject.note(Topic.RECEIVER, name, text, source, f"threshold {level}", **values)
