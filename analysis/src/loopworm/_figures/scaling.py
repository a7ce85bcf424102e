"""The data of one group with their fits: crossings, slopes, collapse and power laws."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis
from loopworm._figures.canvas import (
    Plot,
    logarithmic_y,
    panels,
    series_style,
    shared_legend,
    size_axis,
    size_style,
    symbol,
)
from loopworm._figures.observables import draw_observable
from loopworm._input.columns import slope_name
from loopworm._joint.ansatz import POWERS
from loopworm._joint.average import level_name
from loopworm._joint.fit import JointFit

_MAX_PANELS = 24
_BAND: dict[str, Any] = {"color": "0.5", "alpha": 0.35, "linewidth": 0.5, "zorder": 0}


def _reach(joint: JointFit, L: int) -> float:
    """How far from x_c the curve of this size has data of any size behind it."""
    return (
        2.2
        * max(joint.window.halved(joint.solution.data.points).bound, 0.1)
        / joint.window.bound
        * joint.half_width(L)
    )


def draw_against_x(
    panel: Axes, analysis: Analysis, name: str, sizes: list[int] | None = None
) -> None:
    """All its data, with the joint fit's curves if it has any."""
    joint = analysis.joint if analysis.joint and name in analysis.joint.observables else None
    rows, sizes = (
        analysis.results.select(observable=name),
        sizes or sorted(set(analysis.results["L"])),
    )
    if analysis.joint:  # A search may have looked so far beyond that nothing else would show.
        rows = rows.select(rows["x"] < 2 * analysis.joint.estimates["x_c"].value)
    draw_observable(panel, rows, name, "x", joined=not joint, sizes=sizes)
    if joint:
        x_c = joint.estimates["x_c"].value
        # Small sizes would stretch the axis far beyond their data.
        farthest = max(
            1.1 * np.abs(joint.solution.data.points.x - x_c).max(), _reach(joint, joint.sizes[-1])
        )
        for size in joint.sizes:
            x = x_c + np.linspace(-1, 1, 41) * min(_reach(joint, size), farthest)
            panel.plot(x, joint.curve(name, x, size), color=size_style(size, sizes)["color"])


def draw_crossing(
    panel: Axes, analysis: Analysis, name: str, sizes: list[int] | None = None
) -> None:
    """Close to x_c, if there is a fit."""
    draw_against_x(panel, analysis, name, sizes)
    joint = analysis.joint
    if joint is None or name not in joint.observables:
        return
    x_c, level = joint.estimates["x_c"], joint.estimates[level_name(name)]
    panel.axvspan(x_c.value - x_c.total, x_c.value + x_c.total, **_BAND)
    panel.axhspan(level.value - level.total, level.value + level.total, **_BAND)
    edges = x_c.value + np.array([-1, 1]) * max(_reach(joint, joint.sizes[-1]), 2 * x_c.total)
    heights = [joint.curve(name, edges, size) for size in joint.sizes]
    panel.set_yscale("linear")
    panel.locator_params(axis="y", nbins=5)
    panel.set(xlim=edges, ylim=(np.min(heights), np.max(heights)))


def crossings(analysis: Analysis) -> Plot | None:
    names = analysis.dimensionless[:3]
    if not names:
        return None
    close_ups = names[:2] if analysis.joint else []
    wide = names[:1] if analysis.joint else names
    figure, axes = panels(len(wide) + len(close_ups), analysis.group.title)
    for panel, name in zip(axes, wide, strict=False):
        draw_against_x(panel, analysis, name)
    for panel, name in zip(axes[len(wide) :], close_ups, strict=True):
        draw_crossing(panel, analysis, name)
    shared_legend(figure)
    caption = "The curves of different sizes cross at x_c."
    if analysis.joint:
        caption += (
            " Left: all data up to 2 x_c. Beside it: close-ups, where the grey bands are x_c and "
            "the universal value with their errors. The lines are the joint fit."
        )
    return Plot(caption, figure)


def observables(analysis: Analysis) -> Plot | None:
    present = dict.fromkeys(analysis.results["observable"][np.isfinite(analysis.results["mean"])])
    slopes = set(map(slope_name, present))
    names = [name for name in present if name not in slopes and not name.endswith("]")][
        :_MAX_PANELS
    ]
    if not names:
        return None
    figure, axes = panels(len(names), analysis.group.title)
    for panel, name in zip(axes, names, strict=True):
        draw_against_x(panel, analysis, name)
    shared_legend(figure)
    caption = "Every observable against x. Thin lines only join points; open symbols are flagged."
    return Plot(caption, figure)


def _span(joint: JointFit) -> Any:
    return np.geomspace(joint.sizes[0], 1.1 * joint.sizes[-1], 50)


def slopes(analysis: Analysis) -> Plot | None:
    joint = analysis.joint
    points = joint.average.data.points if joint else None
    if not (joint and points and points.present[:, 1::2].any()):
        return _measured_slopes(analysis)
    figure, (growth, ratio) = panels(2, analysis.group.title)
    x_c, span = joint.solution.values["x_c"], _span(joint)
    for index, name in enumerate(np.array(points.observables)[points.present[:, 1::2].any(axis=0)]):
        slope, style = slope_name(name), series_style(index)
        L, mean, error = joint.at_critical_point(slope)
        curve = joint.curve(slope, x_c, span)
        for panel, unit in ((growth, name), (ratio, slope)):
            at_sizes, along = (
                joint.curve(unit, x_c, size, corrections=False) for size in (L, span)
            )
            shown = np.abs(mean / at_sizes) if panel is growth else mean / at_sizes
            clear = error < np.abs(mean) / 3
            bars = np.abs(error / at_sizes)[clear]
            panel.errorbar(L[clear] * 1.015**index, shown[clear], bars, label=symbol(name), **style)
            panel.plot(span, np.abs(curve / along), color=style["color"])
    logarithmic_y(growth)
    growth.set_ylabel(r"slope at $x_c$ / leading value")
    _annotate(growth, analysis, "y_t")
    ratio.axhline(1, color="0.3", zorder=0)
    ratio.set_ylabel(r"slope / leading power of $L$")
    ratio.set_ylim(*np.clip(ratio.get_ylim(), 0.4, 1.6))
    for panel in (growth, ratio):
        size_axis(panel, points.sizes)
    shared_legend(figure)
    caption = (
        "The slopes, carried to x_c along the fit, grow as L^y_t. On the right that power is "
        "divided out, which leaves the corrections. Points with errors above a third are not shown."
    )
    return Plot(caption, figure)


def _measured_slopes(analysis: Analysis) -> Plot | None:
    results = analysis.results.select(np.isfinite(analysis.results["mean"]))
    names = [
        name for name in map(slope_name, analysis.dimensionless) if name in results["observable"]
    ]
    if not names:
        return None
    figure, axes = panels(len(names[:3]), analysis.group.title)
    for panel, name in zip(axes, names, strict=False):
        rows = results.select(observable=name)
        panel.errorbar(rows["L"], rows["mean"], np.nan_to_num(rows["error"]), **series_style(0))
        panel.set_ylabel(symbol(name))
        size_axis(panel, sorted(set(rows["L"])))
    return Plot("The slopes at every x. Near x_c they grow as L^y_t.", figure)


def collapse(analysis: Analysis) -> Plot | None:
    joint = analysis.joint
    if joint is None:
        return None
    names = [name for name in analysis.dimensionless if name in joint.observables][:2]
    figure, axes = panels(len(names), analysis.group.title)
    sizes, points = sorted(set(analysis.results["L"])), joint.solution.data.points
    x_c, y_t = joint.solution.values["x_c"], joint.solution.values["y_t"]
    for panel, name in zip(axes, names, strict=True):
        row = points.rows.index(name)
        pure = points.mean[:, row] - joint.curve(name, points.x, points.L)
        pure += joint.curve(name, points.x, points.L, corrections=False)
        scaled = np.log(points.x / x_c) * points.L**y_t
        for size in points.sizes:
            own, style = np.equal(points.L, size) & points.present[:, row], size_style(size, sizes)
            panel.errorbar(
                scaled[own], pure[own], points.error[own, row], label=f"$L$ = {size}", **style
            )
        span, L = np.linspace(*panel.get_xlim(), 50), joint.sizes[-1]
        curve = joint.curve(name, x_c * np.exp(span / L**y_t), L, corrections=False)
        panel.plot(span, curve, color="0.3", zorder=0)
        panel.set(xlabel=r"$\ln(x/x_c)\,L^{y_t}$", ylabel=f"{symbol(name)} $-$ corrections")
    _annotate(axes[0], analysis, "x_c", "y_t")
    shared_legend(figure)
    return Plot("Data collapse, after subtracting the fitted corrections to scaling.", figure)


def _annotate(panel: Axes, analysis: Analysis, *names: str) -> None:
    lines = [f"{symbol(name)} = {row}" for name in names if (row := analysis.get(name))]
    panel.text(0.05, 0.95, "\n".join(lines), transform=panel.transAxes, va="top")


def power_laws(analysis: Analysis) -> Plot | None:
    """From the joint fit, or from single ones for an algorithm that has none."""
    curves = []
    if joint := analysis.joint:
        x_c, span = joint.solution.values["x_c"], _span(joint)
        for name, kind in joint.solution.ansatz.scaling.items():
            if kind in POWERS:
                data = joint.at_critical_point(name)
                curves.append((name, POWERS[kind][0], data, span, joint.curve(name, x_c, span)))
    for scan in () if joint else analysis.power_laws:
        if fit := scan.fit:
            points, x_c = fit.data.where(~fit.data.is_slope), fit.values["x_c"]
            shift = fit.ansatz.curve(fit.values, x_c, points.L)
            shift /= fit.ansatz.curve(fit.values, points.x, points.L)
            span = np.geomspace(points.L.min(), 1.1 * points.L.max(), 50)
            data, line = (
                (points.L, points.mean * shift, points.error * shift),
                fit.ansatz.curve(fit.values, x_c, span),
            )
            curves.append((scan.observable, next(iter(scan.estimates)), data, span, line))
    if not curves:
        return None
    figure, axes = panels(len(curves), analysis.group.title)
    for panel, (name, exponent, data, span, line) in zip(axes, curves, strict=True):
        panel.errorbar(*data, **series_style(0))
        panel.plot(span, line, color="0.3", zorder=0)
        panel.set_ylabel(f"{symbol(name)} at $x_c$")
        logarithmic_y(panel)
        size_axis(panel, [int(size) for size in np.unique(data[0])])
        _annotate(panel, analysis, exponent)
    return Plot("The power laws. The fit has carried each point from its x to x_c.", figure)
