"""The link budget of the NTIA Handbook of Radio Wave Propagation Loss, with the loss terms of its section 3."""

from typing import NamedTuple


class Link(NamedTuple):
    power_dbm: float
    tx_line_loss_db: float
    tx_gain_dbi: float
    basic_loss_db: float
    rx_gain_dbi: float
    rx_line_loss_db: float
    free_space_db: float | None


def link_terms(link: Link) -> dict[str, float]:
    """Antennas are taken as lossless, which makes the system loss equal to the transmission loss."""
    transmission_db = link.basic_loss_db - link.tx_gain_dbi - link.rx_gain_dbi
    total_db = transmission_db + link.tx_line_loss_db + link.rx_line_loss_db
    terms = {"transmitter_power_dbm": link.power_dbm, "basic_transmission_loss_db": link.basic_loss_db}
    if link.free_space_db is not None:
        terms["free_space_basic_transmission_loss_db"] = link.free_space_db
        terms["loss_relative_to_free_space_db"] = link.basic_loss_db - link.free_space_db
    terms |= {"transmission_loss_db": transmission_db, "system_loss_db": transmission_db, "total_loss_db": total_db}
    return terms | {"receiver_input_dbm": link.power_dbm - total_db}  # equations 2-1 and 2-3


def compatibility(
    signal_dbm: float, interference_dbm: float | None, noise_dbm: float | None, threshold_db: float | None
) -> dict[str, float | bool]:
    """Equations 2-2 and 2-4: the ratios that the given levels allow."""
    ratios: dict[str, float | bool] = {"signal_dbm": signal_dbm}
    if noise_dbm is not None:
        ratios["signal_to_noise_db"] = signal_dbm - noise_dbm
    if interference_dbm is not None:
        ratios |= {"interference_dbm": interference_dbm, "signal_to_interference_db": signal_dbm - interference_dbm}
        if noise_dbm is not None:
            ratios["interference_to_noise_db"] = interference_dbm - noise_dbm
        if threshold_db is not None:
            ratios |= {"threshold_db": threshold_db, "acceptable": signal_dbm - interference_dbm > threshold_db}
    return ratios
