"""Charts: loss against distance, and predictions against measurements."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from rfcoverage.compiled import Array
from rfcoverage.export.layers import class_colour


def curves_figure(table: Array, heights_m: Sequence[float], title: str) -> Figure:
    """The columns are distance, free-space loss, and the loss at each height."""
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots()
    for number, (height_m, loss_db) in enumerate(zip(heights_m, table.T[2:], strict=True), 1):
        axes.semilogx(table[:, 0], loss_db, color=class_colour(number), label=f"{height_m:g} m")
    axes.semilogx(table[:, 0], table[:, 1], "k--", linewidth=1, label="Free space")
    axes.set(xlabel="Distance, km", ylabel="Basic median transmission loss, dB", title=title, xlim=table[[0, -1], 0])
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(which="both", alpha=0.3)
    axes.legend(title="Receiver")
    return figure


def comparison_figure(
    samples: Mapping[str, Array], statistics: Sequence[Mapping[str, Any]], unit: str, title: str
) -> Figure:
    figure = Figure(figsize=(13, 5), layout="constrained")
    levels, by_distance, by_group = figure.subplots(1, 3)
    faint, dots = samples["near_noise_floor"], {"s": 6, "alpha": 0.5, "linewidths": 0}
    levels.scatter(samples["predicted"][~faint], samples["measured"][~faint], color="#0072b2", **dots)
    if faint.any():
        levels.scatter(
            samples["predicted"][faint],
            samples["measured"][faint],
            color="#999999",
            label="Near the noise floor",
            **dots,
        )
    levels.axline((samples["predicted"].mean(),) * 2, slope=1, color="black", linewidth=1, label="Equal")
    levels.set(xlabel=f"Predicted, {unit}", ylabel=f"Measured, {unit}")
    levels.legend(markerscale=2)
    by_distance.scatter(samples["distance_km"], samples["residual_db"], color="#0072b2", **dots)
    by_distance.axhline(0, color="black", linewidth=1)
    by_distance.set(xlabel="Distance, km", ylabel="Measured minus predicted, dB")
    rows = [row for row in statistics if row["bias_db"] is not None]
    names = [f"{'held out: ' * (row['by'] == 'held out')}{row['group']} ({row['samples']:,})" for row in rows]
    by_group.errorbar(
        [row["bias_db"] for row in rows], names, xerr=[row["deviation_db"] for row in rows], fmt="o", color="#d55e00"
    )
    by_group.axvline(0, color="black", linewidth=1)
    by_group.set(xlabel="Bias ± standard deviation, dB", ylim=(len(rows) - 0.5, -0.5))
    figure.suptitle(title)
    return figure
