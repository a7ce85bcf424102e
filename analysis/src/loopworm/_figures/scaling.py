"""The data of one group with their fits: crossings, collapse and power laws."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from loopworm._analysis import Analysis
from loopworm._figures.canvas import (
    Plot,
    logarithmic_y,
    panels,
    shared_legend,
    size_axis,
    size_style,
)
from loopworm._fitting.ansatz import CORRECTIONS
from loopworm._fitting.least_squares import Fit
from loopworm._fitting.measurements import Measurements
from loopworm._fitting.scan import FitScan
from loopworm._output.tables import SYMBOLS
from loopworm._output.text import printable, total


def title_of(analysis: Analysis) -> str:
    return printable(str(analysis.group))


def sizes_of(scans: list[FitScan]) -> list[int]:
    return sorted({size for scan in scans for size in scan.data.sizes})


def _values_at(data: Measurements, size: int) -> Measurements:
    return data.where(np.equal(data.L, size) & ~data.is_slope)


def crossings(analysis: Analysis) -> Plot | None:
    scans = [scan for scan in analysis.ratios if len(scan.data)]
    if not scans:
        return None
    close_ups = [scan for scan in scans if scan.fit]
    figure, axes = panels(len(scans) + len(close_ups), title_of(analysis))
    sizes = sizes_of(scans)
    for index, (panel, scan) in enumerate(zip(axes, scans + close_ups, strict=True)):
        for size in scan.data.sizes:
            points = _values_at(scan.data, size)
            style = size_style(size, sizes)
            if scan.fit and size not in scan.fit.data.sizes:
                style["markerfacecolor"] = "none"
            panel.errorbar(points.x, points.mean, points.error, label=f"$L$ = {size}", **style)
        if scan.fit:
            _draw_fitted_curves(panel, scan, sizes, close_up=index >= len(scans))
        panel.set(xlabel="$x$", ylabel=SYMBOLS[scan.observable])
        panel.xaxis.set_major_locator(MaxNLocator(4))
    shared_legend(figure)
    caption = (
        "The ratios against x, with the fitted curves, and again close to the crossing. The grey "
        "bands are x_c and the universal value with their errors. Open symbols lie below L_min."
    )
    return Plot("crossings", caption, figure)


def _draw_fitted_curves(panel: Axes, scan: FitScan, sizes: list[int], close_up: bool) -> None:
    fit = scan.fit
    assert fit
    x_c, level, y_t = scan.estimate("x_c"), scan.estimate("a0"), fit.values["y_t"]
    # A flat ratio would need a range of x far beyond its data to rise visibly.
    visible_rise = 0.0 if scan.borrowed else 0.03 / abs(fit.values["a1"])
    reach = 1.15 * max(np.max(np.abs(fit.data.x - x_c.value) * fit.data.L**y_t), visible_rise)
    for size in fit.data.sizes:
        x = x_c.value + np.linspace(-1, 1, 41) * reach / size**y_t
        panel.plot(x, fit.ansatz.curve(fit.values, x, size), color=size_style(size, sizes)["color"])
    band: dict[str, Any] = {"color": "0.5", "alpha": 0.35, "linewidth": 0.5, "zorder": 0}
    panel.axvspan(x_c.value - x_c.total, x_c.value + x_c.total, **band)
    panel.axhspan(level.value - level.total, level.value + level.total, **band)
    if close_up:
        width = max(reach / fit.data.sizes[-1] ** y_t, 3 * x_c.total)
        edges = np.array([x_c.value - width, x_c.value + width])
        heights = [fit.ansatz.curve(fit.values, edges, size) for size in fit.data.sizes]
        panel.set(xlim=edges, ylim=(np.min(heights), np.max(heights)))


def _without_corrections(fit: Fit) -> dict[str, float]:
    return fit.values | dict.fromkeys((*CORRECTIONS, "c"), 0.0)


def collapse(analysis: Analysis) -> Plot | None:
    fitted = [(scan, scan.fit) for scan in analysis.ratios if scan.fit]
    if not fitted:
        return None
    figure, axes = panels(len(fitted), title_of(analysis))
    sizes = sizes_of(analysis.ratios)
    for panel, (scan, fit) in zip(axes, fitted, strict=True):
        x_c, y_t, pure = fit.values["x_c"], fit.values["y_t"], _without_corrections(fit)
        for size in fit.data.sizes:
            points = _values_at(fit.data, size)
            corrections = fit.ansatz.curve(fit.values, points.x, size)
            corrections -= fit.ansatz.curve(pure, points.x, size)
            scaled, style = (points.x - x_c) * size**y_t, size_style(size, sizes)
            panel.errorbar(
                scaled, points.mean - corrections, points.error, label=f"$L$ = {size}", **style
            )
        span = np.linspace(*panel.get_xlim(), 50)
        panel.plot(span, fit.ansatz.curve(pure, x_c + span, 1.0), color="0.3", zorder=0)
        panel.set_xlabel(r"$(x - x_c)\,L^{y_t}$")
        panel.set_ylabel(f"{SYMBOLS[scan.observable]} $-$ corrections")
        panel.xaxis.set_major_locator(MaxNLocator(5))
        _annotate(panel, scan, ("x_c", "y_t"))
    shared_legend(figure)
    caption = "Data collapse, after subtracting the fitted corrections to scaling."
    return Plot("collapse", caption, figure)


def _annotate(panel: Axes, scan: FitScan, names: tuple[str, ...]) -> None:
    lines = [f"{SYMBOLS[name]} = {total(scan.estimate(name))}" for name in names]
    panel.text(0.05, 0.94, "\n".join(lines), transform=panel.transAxes, va="top", size=9)


def power_laws(analysis: Analysis) -> Plot | None:
    scans = [scan for scan in analysis.power_laws if len(scan.data)]
    if not scans:
        return None
    figure, axes = panels(len(scans), title_of(analysis))
    for panel, scan in zip(axes, scans, strict=True):
        label = SYMBOLS[scan.observable]
        if fit := scan.fit:
            points, x_c = fit.data.where(~fit.data.is_slope), fit.values["x_c"]
            shift = fit.ansatz.curve(fit.values, x_c, points.L)
            shift /= fit.ansatz.curve(fit.values, points.x, points.L)
            span = np.geomspace(points.L.min() / 1.1, points.L.max() * 1.1, 50)
            panel.plot(span, fit.ansatz.curve(fit.values, x_c, span), color="0.3")
            _annotate(panel, scan, tuple(scan.estimates))
            label += " at $x_c$"
        else:
            points = scan.data.where(~scan.data.is_slope & (scan.data.mean > 0))
            shift = np.ones(len(points))
        panel.errorbar(
            points.L, points.mean * shift, points.error * shift, fmt="o", color="#0072B2"
        )
        if len(points):
            panel.set_ylabel(label)
            logarithmic_y(panel)
            size_axis(panel, points.sizes)
    caption = "The power laws. Where there is a fit, it has moved each point from its x to x_c."
    return Plot("power-laws", caption, figure)
