"""An antenna's two cuts, side by side."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rfcoverage.errors import InputError
from rfcoverage.formats.cuts import HALF_POWER_DB, Cut
from rfcoverage.radio.antenna import Pattern, is_dish

_SHALLOWEST_DB, _DEEPEST_DB = 30.0, 40.0
_DEEPEST_OF_A_DISH_DB = 80.0
_SPOKES_DEG = range(0, 360, 30)


def _draw(axes: Any, cut: Cut, floor_db: float, title: str) -> None:
    angle_deg = np.unique([*np.arange(0, 360.1, 0.25), *(cut.angle_deg % 360)])
    angle_rad, level_db = np.radians(angle_deg), -np.minimum(cut.at(angle_deg), floor_db)
    axes.set_theta_direction(-1)
    axes.fill_between(angle_rad, -floor_db, level_db, color="#0072b2", alpha=0.15, linewidth=0)
    axes.plot(angle_rad, level_db, color="#0072b2", clip_on=False)
    axes.plot(angle_rad, np.full_like(angle_rad, -HALF_POWER_DB), ":", color="#555555", linewidth=0.8)
    axes.set(ylim=(-floor_db, 0), yticks=np.arange(-floor_db + 10, 0, 10), title=title)
    axes.set_rlabel_position(225)
    axes.tick_params(labelsize=8)
    axes.tick_params(axis="x", pad=8)
    axes.grid(alpha=0.4)


def _elevation_label(down_deg: int) -> str:
    up_deg = round(-np.degrees(np.arcsin(np.sin(np.radians(down_deg)))))
    return {0: "ahead", 180: "behind"}.get(down_deg, f"{up_deg:+d}°".replace("-", "−"))


def save_pattern_plot(pattern: Pattern, title: str, path: Path) -> None:
    deepest_db = _DEEPEST_OF_A_DISH_DB if is_dish(pattern) else _DEEPEST_DB
    floor_db = float(np.clip(10 * np.ceil(pattern.deepest_db / 10), _SHALLOWEST_DB, deepest_db))
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    from_above: Any
    from_the_side: Any
    from_above, from_the_side = figure.subplots(1, 2, subplot_kw={"projection": "polar"})
    _draw(from_above, pattern.horizontal, floor_db, "Horizontal cut, from above")
    from_above.set_theta_zero_location("N")
    from_above.set_thetagrids(_SPOKES_DEG)
    _draw(from_the_side, pattern.vertical, floor_db, "Vertical cut, from the side")
    from_the_side.set_thetagrids(_SPOKES_DEG, [_elevation_label(spoke) for spoke in _SPOKES_DEG])
    figure.suptitle(title, parse_math=False)
    figure.supxlabel("dB relative to the main beam. The dotted ring is half power.", fontsize=9)
    figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror}). Choose another place.") from None
