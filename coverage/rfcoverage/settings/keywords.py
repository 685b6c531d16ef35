"""The settings as keywords, for editors and type checkers, which cannot derive them. A test keeps the two in step."""

from typing import TypedDict

from rfcoverage.models.options import BuildingKeywords, LocationKeywords, TimeKeywords
from rfcoverage.models.registry import (
    ModelKeywords,
    ModelLocationKeywords,
    ModelNoTerrainKeywords,
    ModelPathKeywords,
    TerrainFreeModelKeywords,
)
from rfcoverage.options.python_types import (
    Count,
    Crs,
    File,
    Files,
    Number,
    Numbers,
    Pair,
    Raster,
    RasterOrShapes,
    Rasters,
    Switch,
    Table,
    Text,
    Texts,
)


class TerrainKeywords(TypedDict, total=False):
    dem_units: Text
    surface_units: Text
    dem_nodata: Numbers
    clutter_nodata: Numbers
    dem_offset_m: Number
    surface_offset_m: Number
    dem_crs: Crs
    missing_terrain: Text
    clutter: Rasters
    clutter_scheme: Table
    clutter_crs: Crs
    surface: Rasters
    zones: RasterOrShapes
    zones_are: Text
    refractivity_maps: File


class _WholeTerrain(TerrainKeywords, total=False):
    dem: Rasters


class _Position(TypedDict, total=False):
    lat: Number
    lon: Number


class _Polarization(TypedDict, total=False):
    polarization: Text


class _Radio(TypedDict, total=False):
    tx_height_m: Number
    frequency_mhz: Number


class _RadiatedPower(TypedDict, total=False):
    erp_w: Number
    erp_dbw: Number
    eirp_dbm: Number


class _Antenna(TypedDict, total=False):
    antenna: Table
    antenna_horizon_deg: Number
    beamwidth_deg: Number
    vertical_beamwidth_deg: Number
    front_to_back_db: Number
    azimuth_deg: Number
    tilt_deg: Number
    electrical_tilt_deg: Number


class TransmitterKeywords(_Polarization, _RadiatedPower, _Antenna, total=False):
    tx_height_above: Text
    tx_power_w: Number
    feeder_loss_db: Number
    gain_dbi: Number
    gain_dbd: Number


class _WholeTransmitter(_Position, _Radio, TransmitterKeywords):
    pass


class _Receiver(TypedDict, total=False):
    rx_height_m: Number
    rx_height_above: Text
    receiver_gain_db: Number


class _Model(ModelKeywords, total=False):
    model: Text


class _Statistics(TimeKeywords, ModelLocationKeywords, BuildingKeywords):
    pass


class _Stepping(TypedDict, total=False):
    step_m: Number
    threads: Count


class _Grid(_Stepping, total=False):
    resolution_m: Number
    crs: Crs
    like: Raster
    method: Text


class _TableHints(TypedDict, total=False):
    column: Texts
    layout: Files
    skip_bad_rows: Switch
    where: Texts
    second_table: Table
    join_on: Text
    replace: Texts
    west_positive: Switch
    south_positive: Switch
    packed_degrees: Text
    heading_row: Number
    ignore_extra_cells: Switch
    sheet: Text
    separator: Text
    decimal_mark: Text
    encoding: Text


class _Shaping(TypedDict, total=False):
    simplify_m: Number
    min_patch_km2: Number


class DemoKeywords(TypedDict, total=False):
    overwrite: Switch
    quiet: Switch


class _Output(DemoKeywords, total=False):
    out: File
    preview: Switch


class _MapOutput(_Output, _Shaping, total=False):
    export: Texts


class PredictKeywords(_Model, _Statistics, _Receiver, _Grid, total=False):
    quantity: Texts
    calibration: File


class MapKeywords(_WholeTerrain, _WholeTransmitter, PredictKeywords, _MapOutput, total=False):
    radius_km: Number
    threshold: Numbers
    preset: Text
    band_plan: Text


class BorderKeywords(_WholeTerrain, _WholeTransmitter, _Model, _Statistics, _Receiver, _Stepping, total=False):
    border: Table
    trigger_dbuv_m: Number
    radius_km: Number
    resolution_m: Number


class _Disturber(_Radio, _Polarization, _RadiatedPower, total=False):
    tx_height_above: Text
    tx_bandwidth_mhz: Number


class ProtectKeywords(
    _WholeTerrain, _Position, _Antenna, _Disturber, _Model, TimeKeywords, _Grid, _MapOutput, total=False
):
    radius_km: Number
    rx_height_m: Number
    rx_height_above: Text
    limit_db: Number
    noise_dbm: Number
    noise_figure_db: Number
    bandwidth_mhz: Number
    victim_gain_dbi: Number
    dish_pattern: Text
    dish_diameter_m: Number
    elevation_deg: Number


class ViewKeywords(TypedDict, total=False):
    basemap: Pair
    open: Switch
    overwrite: Switch


class _SiteDefaults(_TableHints, _Radio, TransmitterKeywords, _WholeTerrain, _Model, total=False):
    sites_crs: Crs
    rename_repeats: Switch
    radius_km: Number
    bandwidth_mhz: Number
    preset: Text
    band_plan: Text
    threshold: Number


class _ManySites(_SiteDefaults, _Receiver, ModelLocationKeywords, BuildingKeywords, _Grid, _MapOutput, total=False):
    calibration: File
    population: Raster
    population_unit: Text
    scheduler: Text
    cache: File
    cache_limit_gb: Number


class ChooseKeywords(_ManySites, total=False):
    candidates: Table
    peak_count: Count
    peak_spacing_km: Number
    area: Table
    demand: Table
    demand_weight: Text
    count: Count
    budget: Number
    target_percent: Number
    redundancy: Count
    connected: Switch
    link_radius_km: Number
    cross_polarization_db: Number
    time_limit_s: Number
    gap_percent: Number


class LinksKeywords(_SiteDefaults, TimeKeywords, _Stepping, _Output, total=False):
    sites: Table
    receiver_gain_db: Number
    link_radius_km: Number
    cross_polarization_db: Number
    calibration: File


class NetworkKeywords(_ManySites, total=False):
    sites: Table
    interference: Switch
    protection_ratio_db: Number
    protection_table: Table
    interference_time_percent: Number
    guard_interval_us: Number
    symbol_us: Number
    equalization_us: Number
    interferers: Text
    rx_antenna: Table
    rx_beamwidth_deg: Number
    rx_front_to_back_db: Number
    cross_polarization_db: Number
    regions: Table
    region_field: Text


class CompareKeywords(
    _TableHints,
    _WholeTerrain,
    _WholeTransmitter,
    ModelKeywords,
    TimeKeywords,
    BuildingKeywords,
    _Stepping,
    _Output,
    total=False,
):
    model: Texts
    measurements: Table
    measurements_crs: Crs
    level_column: Text
    level_unit: Text
    level_offset_db: Number
    noise_floor: Number
    blank_level: Text
    average_m: Number
    measurement_gain_db: Number
    rx_height_above: Text
    rx_height_m: Number
    height_column: Text
    height_unit: Text
    snr_column: Text
    keep_relayed: Switch
    keep_impossible: Switch
    radius_km: Number
    fit: Switch
    block_km: Number
    sites: Table
    sites_crs: Crs
    rename_repeats: Switch
    server_column: Text


class PathKeywords(
    _WholeTerrain,
    _WholeTransmitter,
    _Receiver,
    ModelKeywords,
    _Statistics,
    ModelPathKeywords,
    ModelNoTerrainKeywords,
    _TableHints,
    total=False,
):
    model: Texts
    rx_lat: Number
    rx_lon: Number
    rx_qth: File
    rx_polarization: Text
    cross_polarization_db: Number
    calibration: File
    tx_coast_km: Number
    rx_coast_km: Number
    profile: Table
    distance_km: Number
    threshold: Number
    preset: Text
    band_plan: Text
    step_m: Number
    links: Table
    csv: File
    plot: File
    overwrite: Switch


class BudgetKeywords(_Model, TimeKeywords, ModelNoTerrainKeywords, _Polarization, total=False):
    """`tx_gain_dbi` and `rx_gain_dbi` are among the models' keywords."""

    tx_power_w: Number
    tx_power_dbm: Number
    tx_line_loss_db: Number
    tx_loss_db: Number
    tx_distance_km: Number
    tx_profile: Table
    tx_height_m: Number
    interferer_power_w: Number
    interferer_power_dbm: Number
    interferer_line_loss_db: Number
    interferer_gain_dbi: Number
    interferer_loss_db: Number
    interferer_distance_km: Number
    interferer_profile: Table
    interferer_height_m: Number
    interferer_rx_gain_dbi: Number
    rx_line_loss_db: Number
    noise_dbm: Number
    threshold_db: Number
    frequency_mhz: Number
    lat: Number
    rx_height_m: Number


class CurvesKeywords(
    _Radio, _Polarization, TerrainFreeModelKeywords, TimeKeywords, LocationKeywords, ModelNoTerrainKeywords, total=False
):
    model: Text
    rx_height_m: Numbers
    from_km: Number
    to_km: Number
    out: File
    overwrite: Switch


class InspectKeywords(_TableHints, _Radio, TransmitterKeywords, _WholeTerrain, total=False):
    as_: Text
    sites_crs: Crs
    rename_repeats: Switch
    measurements_crs: Crs
    level_column: Text
    level_unit: Text
    level_offset_db: Number
    blank_level: Text
    height_column: Text
    height_unit: Text
    rx_height_above: Text
    snr_column: Text
    keep_relayed: Switch
    keep_impossible: Switch
    radius_km: Number
    bandwidth_mhz: Number
    save_layout: File
    plot: File
    overwrite: Switch
