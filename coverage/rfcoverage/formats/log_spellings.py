"""The headings that the columns of a drive test's log go by."""

LEVEL_COLUMNS = {
    "field_strength_dbuv_m": ("dbuv_m", "field_dbuv_m", "level_dbuv_m", "measured_dbuv_m", "e_dbuv_m"),
    "received_power_dbm": ("dbm", "power_dbm", "level_dbm", "measured_dbm", "signal_dbm"),
}
DBM_ENDINGS = ("rssi", "rsrp", "rscp")
VAGUE_LEVEL_COLUMNS = (
    "level",
    "signal",
    "signallevel",
    "signalstrength",
    "strength",
    "rxlevel",
    "rxlev",
    "rss",
    "rxpower",
)
NOTE_COLUMNS = ("name", "desc", "cmt", "description")  # of a point in GPX or KML
NOT_MEASURED_WORDS = ("tx", "transmit", "erp", "eirp", "noise", "threshold", "sensitivity", "predict")

AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "long", "longitude", "lng")}
RECEIVERS_POSITION = {
    axis: tuple(
        f"{whose}_{name}{unit}"
        for whose in ("rx", "receiver", "gps", "current")
        for name in names
        for unit in ("", "_deg")
    )
    for axis, names in AXES.items()
}
FIX_COLUMNS = ("fix", "gpsfix", "fixtype", "fixquality", "gpsstatus", "gpsvalid", "hasfix")

# Headings, as `key` writes them.
SERVER_KINDS = {
    "cells": (
        *("cellid", "cell", "cellname", "ci", "cid", "eci", "nci", "cgi", "ecgi", "rawcellid", "pci", "psc"),
        *("node", "nodeid", "enb", "enbid", "enodeb", "enodebid", "gnb", "sector", "sectorid"),
        *("site", "siteid", "sitename", "server", "servingcell", "station"),
    ),
    "senders": (
        *("from", "sender", "sendername", "senderid", "transmitter", "callsign"),
        *(
            "deveui",
            "devaddr",
            "gateway",
            "gatewayid",
            "gatewayeui",
            "gweui",
            "gwid",
            "gtwid",
            "bssid",
            "mac",
            "sourcemac",
        ),
    ),
    "frequencies": (
        *("frequency", "frequencymhz", "frequencyhz", "frequencykhz", "freq", "freqmhz", "mhz"),
        *("arfcn", "earfcn", "uarfcn", "nrarfcn", "band", "channel"),
    ),
}
OTHER_KINDS = {
    "technologies": ("networktech", "networkmode", "networktype", "nettype", "technology", "rat"),
}
HOPS_TAKEN_COLUMNS = ("hopsaway", "hopstaken", "hopsused")
HOP_LIMIT_COLUMNS = ("hoplimit", "hoplim")
HOP_START_COLUMNS = ("hopstart",)
LORA_COLUMNS = (
    *("sf", "spreadingfactor", "datr", "codr", "codingrate", "lsnr", "deveui", "devaddr", "fcnt", "gtwid"),
    *HOP_LIMIT_COLUMNS,
    *HOPS_TAKEN_COLUMNS,
)
GROUND_HEIGHT_COLUMNS = ("rxheight", "receiverheight", "rxantennaheight")  # a unit may follow

# Single words of headings.
SNR_WORDS = ("snr", "lsnr", "rxsnr", "lorasnr")
SIGNAL_ALONE_WORDS = ("signalrssi", "rssisignal", "esp", "corrected")
OTHER_RADIO_WORDS = (
    *("rsrp", "rsrq", "rscp", "sinr", "rssnr", "ecno", "cqi", "mcc", "mnc", "lac", "tac", "pci", "cellid"),
    *("arfcn", "earfcn", "uarfcn", "networktech", "lte", "lterssi", "ssid", "bssid", "mcs"),
)
ALTITUDE_WORDS = ("alt", "altitude", "ele", "elev", "elevation")
SEA_WORDS = ("amsl", "msl", "asl", "sea")
FIXED_END_WORDS = ("tx", "transmitter", "sender", "site", "gateway", "gateways", "gw", "gtw", "base", "bs", "cell")
NOT_ALTITUDE_WORDS = ("accuracy", "error", "angle", "deg", "terrain", "dem", "relative", "rel", "takeoff", "home")

# What the lines above a log's headings may state.
_SITE = ("", "site_", "tx_", "transmitter_")
TITLE_FACTS = {
    "lat": tuple(f"{whose}{name}{unit}" for whose in _SITE for name in ("lat", "latitude") for unit in ("", "_deg")),
    "lon": tuple(f"{whose}{name}{unit}" for whose in _SITE for name in ("lon", "longitude") for unit in ("", "_deg")),
    "frequency_mhz": ("tx_frequency_mhz", "centre_frequency_mhz", "freq_mhz"),
    "tx_height_m": ("tx_antenna_height_m", "transmitter_height_m", "mast_height_m"),
    "eirp_dbm": ("adjusted_eirp_dbm", "tx_eirp_dbm"),
    "erp_dbw": ("tx_erp_dbw",),
    "rx_height_m": ("rx_antenna_height_m", "receiver_height_m"),
    "noise_floor_dbm": ("system_noise_floor_dbm", "rx_noise_floor_dbm"),
    "noise_floor_dbuv_m": ("system_noise_floor_dbuv_m",),
}
