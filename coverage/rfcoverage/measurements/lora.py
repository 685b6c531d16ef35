"""LoRa is heard under the noise, where its RSSI is mostly the noise. The SNR tells how much of it is signal."""

from collections.abc import Sequence

import numpy as np

from rfcoverage.errors import InputError, OptionError, mention
from rfcoverage.formats.log_spellings import LORA_COLUMNS, OTHER_RADIO_WORDS, SIGNAL_ALONE_WORDS, SNR_WORDS
from rfcoverage.formats.rows import Table
from rfcoverage.measurements.columns import (
    NO_COLUMN,
    note_of_log,
    numbers_in,
    own_key,
    row_numbers,
    words_of,
)
from rfcoverage.measurements.logs import Log
from rfcoverage.runtime.compiled import Array
from rfcoverage.runtime.notes import warn
from rfcoverage.text.headings import key
from rfcoverage.text.units import DB, DBM

_BANDS_MHZ = ((433.0, 435.0), (470.0, 510.0), (779.0, 787.0), (863.0, 870.0), (902.0, 928.0))
_MOST_LORA_SNR_DB = 20.0  # the chips' estimates level off well under this
_LARGEST_SNR_DB = 60.0  # of either sign; beyond it are codes for no value
_UNDER_NOISE_DB = -5.0
_QUIETEST_NOISE_DBM = -126.0  # thermal noise in 62.5 kHz, which is half the usual channel
_FEWEST_ROWS = 10  # to judge a column by


def signal_dbm(rssi_dbm: Array, snr_db: Array) -> Array:
    """RSSI is S + N, and SNR is S / N."""
    return np.asarray(rssi_dbm + snr_db - 10 * np.log10(1 + 10 ** (snr_db / 10)))


def _snr_db(log: Log, place: int) -> Array:
    snr_db = numbers_in(log.rows, place, DB)
    return np.where(np.abs(snr_db) <= _LARGEST_SNR_DB, snr_db, np.nan)


def _snr_places(table: Table, log: Log) -> list[int]:
    """One that is named like the level's column, as "rx snr" is like "rx rssi", beats the others."""
    places = [place for place, heading in enumerate(table.header) if set(words_of(heading)) & set(SNR_WORDS)]
    places = [place for place in places if not np.isnan(_snr_db(log, place)).all()]
    twins = [place for place in places if key(table.header[place]).replace("snr", "rssi") == key(log.heading)]
    return twins or places


def _several_snrs(table: Table, places: Sequence[int]) -> InputError:
    columns = "; ".join(table.shown(place) for place in places)
    return InputError(
        f"{table.path}: several columns may be the SNR that goes with the RSSI: {columns}. Say which with "
        f"{mention('snr_column')}, or give {mention('snr_column', NO_COLUMN)}."
    )


def _reason_against(table: Table, log: Log, snr_db: Array, frequencies_mhz: Sequence[float]) -> str | None:
    """Why the levels should stand as they are, if they should."""
    if "rssi" not in key(log.heading) or any(word in own_key(log.heading) for word in SIGNAL_ALONE_WORDS):
        return f"'{log.heading}' is not named as a signal with its noise"
    for heading in table.header:
        if set(words_of(heading)) & set(OTHER_RADIO_WORDS) or own_key(heading) in OTHER_RADIO_WORDS:
            return f"'{heading}' belongs to another kind of radio than LoRa"
    known_db = snr_db[~np.isnan(snr_db) & ~np.isnan(log.level_db)]
    if not any(own_key(heading) in LORA_COLUMNS or "lora" in words_of(heading) for heading in table.header):
        if not all(any(low <= one <= high for low, high in _BANDS_MHZ) for one in frequencies_mhz):
            return "neither the headings nor the frequency show LoRa"
        if np.count_nonzero(known_db > _MOST_LORA_SNR_DB) > 0.05 * len(known_db):
            return "the SNR is higher than LoRa reports"
    if len(known_db) >= _FEWEST_ROWS and not np.ptp(known_db):
        return "the SNR never changes, so it was not measured"
    weak_dbm = log.level_db[(snr_db < _UNDER_NOISE_DB) & ~np.isnan(log.level_db)]
    if len(weak_dbm) and np.median(weak_dbm) < _QUIETEST_NOISE_DBM:
        return "its weak levels are under any receiver's noise, so they are the signal already"
    return None


def _corrected(table: Table, log: Log, place: int, snr_db: Array) -> Log:
    heading = table.header[place]
    table.other_uses[place] = "the SNR, in dB"
    level_db = np.where(np.isnan(snr_db), log.level_db, signal_dbm(log.level_db, snr_db))
    lowered_db = float(np.nanmean(log.level_db - level_db))
    text = (
        f"LoRa's signal without the noise, from '{log.heading}' and '{heading}', {lowered_db:.1f} dB lower on average"
    )
    note_of_log(table, "snr_column", text, heading, is_applied=True, lowered_db=round(lowered_db, 2))
    if lacking := [log.rows[at] for at in np.flatnonzero(np.isnan(snr_db) & ~np.isnan(log.level_db))]:
        warn(
            f"{table.path}: {len(lacking):,} of the readings have no SNR, so keep their noise: {row_numbers(lacking)}."
        )
    return log._replace(level_db=level_db)


def _left_alone(table: Table, log: Log, heading: str, reason: str) -> Log:
    note_of_log(table, "snr_column", f"no noise taken out by '{heading}', since {reason}", heading, is_applied=False)
    return log


def without_noise(table: Table, log: Log, snr_column: str | None, frequencies_mhz: Sequence[float]) -> Log:
    """A column that the user names is always applied."""
    if snr_column and snr_column.lower() != NO_COLUMN:
        if log.unit != DBM or log.is_loss:
            raise OptionError("snr_column", "it applies only to levels in dBm. Leave it out.")
        place = table.place_of(snr_column, "snr_column")
        return _corrected(table, log, place, _snr_db(log, place))
    if log.unit != DBM or log.is_loss or not (places := _snr_places(table, log)):
        return log
    heading, snr_db = table.header[places[0]], _snr_db(log, places[0])
    if snr_column:
        return _left_alone(table, log, heading, f"{mention('snr_column', NO_COLUMN)} was given")
    if reason := _reason_against(table, log, snr_db, frequencies_mhz):
        return _left_alone(table, log, heading, reason)
    if len(places) > 1:
        raise _several_snrs(table, places)
    warn(
        f"{table.path} was taken as a LoRa log, and the noise was taken out of '{log.heading}' by '{heading}'. If "
        f"that is the signal alone already, give {mention('snr_column', NO_COLUMN)}."
    )
    return _corrected(table, log, places[0], snr_db)
