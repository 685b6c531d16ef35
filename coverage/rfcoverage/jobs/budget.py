"""The job of `rfcoverage budget`: signal, noise and interference at one receiver."""

from collections.abc import Mapping
from typing import Any

from rfcoverage.errors import InputError, OptionError, flag
from rfcoverage.jobs.single_path import predict_path
from rfcoverage.models.line_of_sight import free_space_db
from rfcoverage.models.registry import model_class
from rfcoverage.models.tn101.attenuation import FREE_SPACE_CONSTANT_DB
from rfcoverage.option_values import checked, pick
from rfcoverage.options import BUDGET, BUDGET_CONDITIONS, PATH
from rfcoverage.radio.budget import Link, compatibility, link_terms
from rfcoverage.radio.levels import dbw


def _predicted(given: Mapping[str, Any], own: Mapping[str, Any], side: str) -> dict[str, Any]:
    if not own["height_m"] and not own["profile"]:
        raise OptionError(f"{side}_height_m", "a predicted loss needs it. Give it.")
    options = pick(given, BUDGET_CONDITIONS) | {"tx_height_m": own["height_m"]}
    options |= {"distance_km": own["distance_km"], "profile": own["profile"]}
    if model_class(given["model"]).takes("tx_gain_dbi", 0):
        options |= {"tx_gain_dbi": own["gain_dbi"], "rx_gain_dbi": own["rx_gain_dbi"]}
    try:
        first, *others = predict_path(checked(options, PATH), None)
    except OptionError as error:
        ours = {"tx_height_m": f"{side}_height_m", "distance_km": f"{side}_distance_km"}
        raise OptionError(ours.get(error.option, error.option), error.cause) from None
    if any(other.report != first.report for other in others):
        raise OptionError(f"{side}_profile", "its cases differ. Choose one with options such as --time-percent.")
    return first.report


def _link(given: Mapping[str, Any], side: str) -> dict[str, float]:
    own = {name.removeprefix(f"{side}_"): value for name, value in given.items() if name.startswith(f"{side}_")}
    own["rx_gain_dbi"] = given["rx_gain_dbi"] if own.get("rx_gain_dbi") is None else own["rx_gain_dbi"]
    for names in (("power_w", "power_dbm"), ("loss_db", "distance_km", "profile")):
        if sum(own[name] is not None for name in names) != 1:
            raise InputError(f"Give exactly one of {', '.join(flag(f'{side}_{name}') for name in names)}.")
    loss_db, free_db = own["loss_db"], None
    if loss_db is None:
        report = _predicted(given, own, side)
        loss_db = report["basic_loss_db"]
        free_db = free_space_db(report["frequency_mhz"] / 1000, report["distance_km"], FREE_SPACE_CONSTANT_DB)
    power_dbm = own["power_dbm"] if own["power_w"] is None else dbw(own["power_w"]) + 30
    sent = power_dbm, own["line_loss_db"] or 0.0, own["gain_dbi"] or 0.0
    return link_terms(Link(*sent, loss_db, own["rx_gain_dbi"] or 0.0, given["rx_line_loss_db"] or 0.0, free_db))


def budget(**options: Any) -> dict[str, Any]:
    """The ratios, with the loss terms of the `wanted` link and the `interferer`'s. Options as `rfcoverage budget`."""
    given = checked(options, BUDGET)
    for name, value in given.items():
        if name.endswith("line_loss_db") and (value or 0) < 0:
            raise OptionError(name, "a loss is positive. Leave out the minus sign.")
    links = {"wanted": _link(given, "tx")}
    if any(value is not None for name, value in given.items() if name.startswith(("interferer_", "threshold"))):
        links["interferer"] = _link(given, "interferer")
    interference_dbm = links.get("interferer", {}).get("receiver_input_dbm")
    return links | compatibility(
        links["wanted"]["receiver_input_dbm"], interference_dbm, given["noise_dbm"], given["threshold_db"]
    )
