"""Data collapses: as measured, and without the fitted corrections to scaling."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis
from loopworm._figures.canvas import (
    Plot,
    annotate,
    error_bars,
    panels,
    power_of_L,
    shared_legend,
    size_style,
    symbol,
)
from loopworm._figures.choice import chosen, fits_by_observable
from loopworm._fitting.result import Result
from loopworm._fitting.settings import POWERS


def corrected(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    caption = (
        "Data collapse, without the fitted corrections to scaling: each point keeps its distance "
        "from the fit. The line is the limit of large L."
    )
    return _collapse(analysis, wanted, True, caption)


def raw(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    caption = (
        "Data collapse of the points as measured. The line is the limit of large L, and the "
        "distance from it is the correction to scaling."
    )
    return _collapse(analysis, wanted, False, caption)


def _collapse(
    analysis: Analysis, wanted: Sequence[str], is_corrected: bool, caption: str
) -> Plot | None:
    fits = fits_by_observable(analysis)
    ratios = [name for name in dict.fromkeys((*analysis.dimensionless, *fits)) if name in fits]
    laws = [name for name in fits if fits[name].points.scaling[name] in POWERS]
    usual = [name for name in ratios if name not in laws][:2] + laws[:1]
    if not (names := chosen(wanted, fits, usual)):
        return None
    figure, axes = panels(len(names), analysis.group.title)
    sizes = sorted(set(analysis.results["L"]))
    for panel, name in zip(axes, names, strict=True):
        _draw(panel, fits[name], name, is_corrected, sizes)
    shared_legend(figure)
    return Plot(caption, figure)


def _draw(panel: Axes, result: Result, name: str, is_corrected: bool, sizes: list[int]) -> None:
    row = result.points.rows.index(name)
    points = result.points.where(result.points.present[:, row])
    x_c, y_t, power = result.fit.values["x_c"], result.fit.values["y_t"], result.power(name)
    mean, error = points.mean[:, row], points.error[:, row]
    if is_corrected:
        # On the scale of the fit, so that the correction of a power law is a factor.
        scale = points.scales[name]
        fitted, pure = (result.curve(name, points.x, points.L, one) for one in (True, False))
        h, slope, _ = scale.of(mean)
        mean = scale.inverse(h - scale.of(fitted)[0] + scale.of(pure)[0])
        error = error * np.abs(slope / scale.of(mean)[1])
    scaled, unit = np.log(points.x / x_c) * points.L**y_t, points.L**power
    for size in points.sizes:
        own, style = np.equal(points.L, size), size_style(size, sizes)
        bars = (error / unit)[own]
        error_bars(panel, scaled[own], (mean / unit)[own], bars, label=f"$L$ = {size}", **style)

    span, L = np.linspace(scaled.min(), scaled.max(), 50), result.sizes[-1]
    limit = result.curve(name, x_c * np.exp(span / L**y_t), L, corrections=False) / L**power
    panel.plot(span, limit, color="0.3", zorder=0)
    law = POWERS.get(points.scaling[name])
    label = symbol(name) + (f"$/{power_of_L(*law)}$" if law else "") + ", corrected" * is_corrected
    panel.set(xlabel=r"$\ln(x/x_c)\,L^{y_t}$", ylabel=label)
    shown = law[:1] if law else ("x_c", "y_t")[: 1 + result.fixes_exponents]
    annotate(panel, {one: result.estimates[one] for one in shown}, limit)
