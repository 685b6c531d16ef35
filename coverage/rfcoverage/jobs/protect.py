"""`rfcoverage protect`: where a transmitter would disturb a fixed receiver.

Basic loss is the same in both directions, so one map made outward from the receiver serves every place at once.
"""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np

from rfcoverage.engine.entries import note_model_over
from rfcoverage.engine.planning import unwanted_conditions
from rfcoverage.engine.quantities import FIELD_STRENGTH
from rfcoverage.errors import OptionError, mention
from rfcoverage.export.layers import Raster, Site
from rfcoverage.jobs.predict import predict_outward
from rfcoverage.options.groups import Conditions, record_of
from rfcoverage.radio.entries import note_antenna, note_channel, note_power, note_receiver_gain
from rfcoverage.radio.rounding import rounded_db
from rfcoverage.radio.thresholds import field_over_power_db
from rfcoverage.radio.victim import as_transmitter, noise_dbm_of, peak_gain_dbi
from rfcoverage.records.maps import CoverageRecord, ProtectionRecord
from rfcoverage.records.run import Finished, conditions_caption
from rfcoverage.reports.folder import check_folder, write_outputs
from rfcoverage.reports.maps import protection_outputs
from rfcoverage.results.protection import ProtectionZone
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import notes_so_far, warn
from rfcoverage.runtime.reading import THE_RUN, Topic
from rfcoverage.settings.groups import Receiver
from rfcoverage.settings.keywords import ProtectKeywords
from rfcoverage.settings.maps import PredictionSettings, ProtectSettings
from rfcoverage.settings.public import public
from rfcoverage.settings.scenario import Scenario, gather_settings
from rfcoverage.sites.height_notes import note_height, note_masts
from rfcoverage.sites.heights import Mount, mount_of, on_the_ground, warn_if_no_surface
from rfcoverage.terrain.source import TerrainSource


def _at_other_end(option: str) -> str:
    """Of an option that describes one end of a path."""
    if option in ("tx_power_w", "tx_bandwidth_mhz"):
        return option
    return {"tx_": "rx_", "rx_": "tx_"}.get(option[:3], option[:3]) + option[3:]


def _outside_channel_db(tx_bandwidth_mhz: float | None, bandwidth_mhz: float | None) -> float:
    """How much of a wider signal misses the receiver's channel."""
    if not tx_bandwidth_mhz:
        return 0.0
    if not bandwidth_mhz:
        raise OptionError("tx_bandwidth_mhz", f"it needs the receiver's {mention('bandwidth_mhz')} too.")
    return max(0.0, 10 * math.log10(tx_bandwidth_mhz / bandwidth_mhz))


def _outward(settings: ProtectSettings) -> PredictionSettings:
    conditions = unwanted_conditions(settings.model, settings.conditions)
    return PredictionSettings(
        model=settings.model,
        radius_km=settings.radius_km,
        quantity=(FIELD_STRENGTH,),
        receiver=Receiver(
            rx_height_m=settings.transmitter.tx_height_m, rx_height_above=settings.transmitter.tx_height_above
        ),
        grid=settings.grid,
        conditions=Conditions({_at_other_end(name): value for name, value in conditions.values.items()}),
    )


def _warn_if_cut_short(ratio_db: Array, limit_db: float) -> None:
    is_unknown = np.pad(np.isnan(ratio_db), 1, constant_values=True)
    is_at_edge = is_unknown[:-2, 1:-1] | is_unknown[2:, 1:-1] | is_unknown[1:-1, :-2] | is_unknown[1:-1, 2:]
    if (ratio_db[is_at_edge] > limit_db).any():
        warn(
            "The zone reaches the edge of what was mapped, so the whole of it is larger. "
            f"Raise {mention('radius_km')}, with terrain that reaches as far."
        )


def _note_both_ends(settings: ProtectSettings, outward: CoverageRecord, terrain: TerrainSource) -> None:
    """The site that the map was made from is the receiver, with the transmitter's frequency and power."""
    site, other = outward.site, settings.transmitter
    warn_if_no_surface("tx", other.tx_height_above, terrain.has_clutter)
    note_height(Mount("tx", THE_RUN, other.tx_height_m, other.tx_height_above, other.tx_height_m, None))
    note_channel(THE_RUN, other.frequency_mhz, other.polarization)
    note_power(site)
    note_masts([mount_of(site, terrain, "rx")], terrain)
    note_antenna(site, Topic.RECEIVER)
    note_model_over(terrain, outward.model)


def find_zone(settings: ProtectSettings) -> ProtectionRecord:
    victim, other = settings.victim, settings.transmitter
    noise_dbm = noise_dbm_of(victim)
    outside_db = _outside_channel_db(other.tx_bandwidth_mhz, victim.bandwidth_mhz)
    site = as_transmitter(victim, other)
    gain_dbi = peak_gain_dbi(victim, site)
    terrain = TerrainSource(settings.terrain)
    site = on_the_ground(site, terrain, "rx")
    is_gain_fixed = "rx_gain_dbi" in settings.conditions.stated
    try:
        outward = predict_outward(site, terrain, _outward(settings), None if is_gain_fixed else gain_dbi)
    except OptionError as error:
        raise OptionError(_at_other_end(error.option), error.cause) from None
    model, ratio_db = outward.model, outward.raster().values
    field_at_noise_dbuv_m = noise_dbm + outside_db + field_over_power_db(site.frequency_mhz, gain_dbi)
    ratio_db -= rounded_db(field_at_noise_dbuv_m)
    _warn_if_cut_short(ratio_db, victim.limit_db)
    _note_both_ends(settings, outward, terrain)
    noise = f"noise {noise_dbm:.1f} dBm, and a limit of {victim.limit_db:g} dB over it"
    THE_RUN.note(Topic.RECEIVER, "noise", noise, THE_RUN.source_of("limit_db"), noise_dbm=noise_dbm)
    note_receiver_gain(gain_dbi, THE_RUN.source_of("victim_gain_dbi", site.antenna))

    used = {_at_other_end(name): value for name, value in outward.run.used.items() if name != "quantity"}
    used = record_of(settings) | used | {"noise_dbm": noise_dbm, "victim_gain_dbi": gain_dbi}
    if model.takes_path_gains and not is_gain_fixed:
        used["rx_gain_dbi"] = None  # each pixel has its own
    radio = f"{other.frequency_mhz:g} MHz, {site.erp_dbw:.1f} dBW ERP at {other.tx_height_m:g} m"
    receiver = Receiver(rx_height_m=victim.rx_height_m, rx_height_above=victim.rx_height_above)
    caption = f"{radio}; limit {victim.limit_db:g} dB\n{conditions_caption(model, receiver=receiver)}"
    marker = Site("Receiver", victim.lat, victim.lon, "victim")
    run = replace(outward.run, used=used, caption=caption, sites=[marker], notes=notes_so_far())
    raster = Raster("interference_to_noise", "I/N at the receiver", "dB", ratio_db, outward.grid)
    return ProtectionRecord(run, {raster.name: raster}, victim.limit_db, model.time_percent or 50)


def run_protect(settings: ProtectSettings) -> Finished[ProtectionRecord, float]:
    """The summary is the area over the limit, in km²."""
    check_folder(settings.output, ["interference_to_noise.tif", "exclusion_area.geojson"], settings.grid.like)
    zone = find_zone(settings)
    if not settings.output.out:
        return Finished(zone, math.nan, [])
    area = zone.exclusion_area(settings.shaping)
    files = write_outputs(protection_outputs(zone, area), "protect", settings, settings.output)
    return Finished(zone, area.total_km2()[1], files)


@public(ProtectSettings)
def protect(scenario: Scenario = None, **options: Unpack[ProtectKeywords]) -> ProtectionZone:
    """Map where a transmitter would disturb a fixed receiver. Without `out`, nothing is written."""
    return ProtectionZone(run_protect(gather_settings("protect", scenario, options, ProtectSettings)).record)
