"""The data of one group with their fits: crossings, slopes and power laws."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis
from loopworm._figures.canvas import (
    Plot,
    annotate,
    error_bars,
    logarithmic_y,
    panels,
    series_style,
    shared_legend,
    size_axis,
    size_style,
    symbol,
)
from loopworm._figures.choice import chosen, fits_by_observable
from loopworm._figures.observables import draw_observable
from loopworm._fitting.result import Result
from loopworm._fitting.settings import POWERS
from loopworm._fitting.table import X, level_name
from loopworm._input.columns import Floats, slope_name

_MAX_PANELS = 24
_BAND: dict[str, Any] = {"color": "0.5", "alpha": 0.35, "linewidth": 0.5, "zorder": 0}


def _fitted_x(joint: Result, L: int) -> Floats:
    """As far from this size's fixed value as data of any size lie from theirs."""
    fit, points = joint.fit, joint.points
    reach = min(1.1 * np.abs(fit.table.frame.s(points.x, points.L)).max() / fit.table.window, 1)
    centre = np.exp(fit.along(fit.table.quantity(X), L))
    return np.asarray(centre + np.linspace(-1, 1, 61) * max(reach, 0.3) * joint.half_width(L))


def draw_against_x(
    panel: Axes, analysis: Analysis, name: str, sizes: list[int] | None = None, whole: bool = False
) -> None:
    """With the joint fit's curves, if it has any. With a fit it shows the x that were fitted."""
    joint = analysis.joint if analysis.joint and name in analysis.joint.observables else None
    rows, shown = analysis.results.select(observable=name), None
    sizes = sizes or sorted(set(analysis.results["L"]))
    if analysis.joint:  # A search may have looked so far beyond that nothing else would show.
        rows = rows.select(rows["x"] < 2 * analysis.joint.estimates["x_c"].value)
        fitted = analysis.joint.points.x
        shown = whole | ((fitted.min() <= rows["x"]) & (rows["x"] <= fitted.max()))
    draw_observable(panel, rows, name, "x", joined=not joint, sizes=sizes, shown=shown)
    if joint:
        panel.set(xlim=panel.get_xlim(), ylim=panel.get_ylim())
        for size in joint.sizes:
            x = _fitted_x(joint, size)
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
    # The second largest size sets the range, so that more than one size has points in it.
    reach = max(np.abs(_fitted_x(joint, joint.sizes[-2]) - x_c.value).max(), 2 * x_c.total)
    edges = x_c.value + np.array([-reach, reach])
    heights = [joint.curve(name, x_c.value, size) for size in joint.sizes]
    largest, points = joint.sizes[-1], joint.points
    heights.append(joint.curve(name, _fitted_x(joint, largest)[15:-15], largest))
    heights.append(points.mean[np.abs(points.x - x_c.value) < reach, points.rows.index(name)])
    low, high = np.nanmin(np.concatenate(heights)), np.nanmax(np.concatenate(heights))
    panel.set_yscale("linear")
    panel.locator_params(axis="y", nbins=5)
    panel.locator_params(axis="x", nbins=3)
    panel.set(xlim=edges, ylim=(low - 0.05 * (high - low), high + 0.05 * (high - low)))


def crossings(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    ratios = [*analysis.dimensionless, *(check.observable for check in analysis.ratios)]
    if not (names := chosen(wanted, ratios, analysis.dimensionless[: 2 if analysis.joint else 3])):
        return None
    overview = names[:1] if analysis.joint and not wanted else []
    figure, axes = panels(len(overview) + len(names), analysis.group.title)
    for panel, name in zip(axes, overview, strict=False):
        draw_against_x(panel, analysis, name, whole=True)
    for panel, name in zip(axes[len(overview) :], names, strict=True):
        draw_crossing(panel, analysis, name)
    shared_legend(figure)
    caption = "The curves of different sizes cross at x_c."
    if analysis.joint:
        caption += (
            " Left: all data up to 2 x_c. Beside it: close-ups, where the grey bands are x_c and "
            "the universal value with their errors. The lines are the joint fit."
        )
    return Plot(caption, figure)


def observables(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    present = dict.fromkeys(analysis.results["observable"][np.isfinite(analysis.results["mean"])])
    slopes = set(map(slope_name, present))
    usual = [name for name in present if name not in slopes and not name.endswith("]")]
    if not (names := chosen(wanted, present, usual[:_MAX_PANELS])):
        return None
    figure, axes = panels(len(names), analysis.group.title)
    for panel, name in zip(axes, names, strict=True):
        draw_against_x(panel, analysis, name)
    shared_legend(figure)
    caption = "Every observable against x. Thin lines only join points; open symbols are flagged."
    return Plot(caption, figure)


def _span(result: Result) -> Floats:
    return np.asarray(np.geomspace(result.sizes[0], 1.1 * result.sizes[-1], 50))


def slopes(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    joint = analysis.joint
    if not (joint and joint.points.present[:, 1::2].any()):
        return _measured_slopes(analysis, wanted)
    figure, (growth, ratio) = panels(2, analysis.group.title)
    x_c, span, points = joint.fit.values["x_c"], _span(joint), joint.points
    sloped = np.array(points.observables)[points.present[:, 1::2].any(axis=0)].tolist()
    for index, name in enumerate(chosen(wanted, sloped, sloped)):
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
            error_bars(
                panel, L[clear] * 1.015**index, shown[clear], bars, label=symbol(name), **style
            )
            panel.plot(span, np.abs(curve / along), color=style["color"])
    logarithmic_y(growth)
    growth.set_ylabel(r"slope at $x_c$ / leading value")
    annotate(growth, {"y_t": joint.estimates["y_t"]} if joint.fixes_exponents else {})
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


def _measured_slopes(analysis: Analysis, wanted: Sequence[str]) -> Plot | None:
    results = analysis.results.select(np.isfinite(analysis.results["mean"]))
    present = dict.fromkeys(results["observable"])
    sloped = [name for name in present if slope_name(name) in present]
    if not (names := chosen(wanted, sloped, analysis.dimensionless[:3])):
        return None
    figure, axes = panels(len(names), analysis.group.title)
    for panel, name in zip(axes, map(slope_name, names), strict=True):
        rows = results.select(observable=name)
        error_bars(panel, rows["L"], rows["mean"], np.nan_to_num(rows["error"]), **series_style(0))
        panel.set_ylabel(symbol(name))
        size_axis(panel, sorted(set(rows["L"])))
    return Plot("The slopes at every x. Near x_c they grow as L^y_t.", figure)


def power_laws(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    """From the joint fit, or from single ones for an algorithm that has none."""
    fits = fits_by_observable(analysis)
    laws = [name for name in fits if fits[name].points.scaling[name] in POWERS]
    usual = analysis.joint.observables if analysis.joint else laws
    if not (names := chosen(wanted, laws, usual)):
        return None
    figure, axes = panels(len(names), analysis.group.title)
    for panel, name in zip(axes, names, strict=True):
        result, span = fits[name], _span(fits[name])
        L, mean, error = result.at_critical_point(name)
        error_bars(panel, L, mean, error, **series_style(0))
        panel.plot(span, result.curve(name, result.fit.values["x_c"], span), color="0.3", zorder=0)
        panel.set_ylabel(f"{symbol(name)} at $x_c$")
        logarithmic_y(panel)
        size_axis(panel, [int(size) for size in L])
        exponent = POWERS[result.points.scaling[name]][0]
        annotate(panel, {exponent: result.estimates[exponent]} if result.fixes_exponents else {})
    return Plot("The power laws. The fit has carried each point from its x to x_c.", figure)
