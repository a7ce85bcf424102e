"""How well the joint fit holds: its residuals, and its stability against L_min."""

import numpy as np

from loopworm._analysis import Analysis
from loopworm._figures.canvas import Plot, panels, series_style, shared_legend, size_axis, symbol

#: A stability panel shows this many total errors on each side of the result.
_VISIBLE_ERRORS = 6


def residuals(analysis: Analysis) -> Plot | None:
    """Also of a refused fit, where they show what went wrong."""
    fit = analysis.joint.solution if analysis.joint else analysis.misfit
    if fit is None:
        return None
    points = fit.data.points
    pulls = (points.mean - fit.ansatz.model(fit.parameters, points.x, points.L)[0]) / points.error
    limit = max(3.5, 1.1 * float(np.nanmax(np.abs(pulls))))
    kinds = ("values", "slopes")[: 1 + int(points.present[:, 1::2].any())]
    figure, axes = panels(len(kinds), analysis.group.title + " (refused)" * (not analysis.joint))
    for row, (panel, kind) in enumerate(zip(axes, kinds, strict=True)):
        for index, name in enumerate(points.observables):
            L = points.L * 1.025 ** (index - len(points.observables) / 2)
            panel.plot(L, pulls[:, 2 * index + row], label=symbol(name), **series_style(index))
        panel.axhspan(-1, 1, color="0.9", zorder=0)
        panel.set(ylabel=f"{kind}: residual / error", ylim=(-limit, limit))
        size_axis(panel, points.sizes)
    shared_legend(figure)
    return Plot("Data minus fit, in error bars. The residuals of one point are correlated.", figure)


def stability(analysis: Analysis) -> Plot | None:
    joint = analysis.joint
    if joint is None:
        return None
    names = [name for name in ("x_c", "y_t", "y_h", "y_l") if name in joint.estimates]
    choices = list(dict.fromkeys((one.terms, one.loose) for one in joint.variants))
    figure, axes = panels(len(names), analysis.group.title)
    for panel, name in zip(axes, names, strict=True):
        for index, (terms, loose) in enumerate(choices):
            own = [one for one in joint.variants if (one.terms, one.loose) == (terms, loose)]
            x = np.array([one.L_min for one in own]) * 1.03 ** (index - (len(choices) - 1) / 2)
            y = np.array([one.solution.values[name] for one in own])
            heavy, style = np.array([one.weight > 0.05 for one in own]), series_style(index)
            panel.errorbar(x, y, [one.solution.error(name) for one in own], mfc="white", **style)
            label = "loose exponents" if loose else " ".join(terms) or "no corrections"
            panel.plot(x[heavy], y[heavy], label=label, zorder=3, **style)
        value, error = joint.estimates[name].value, joint.estimates[name].total
        panel.axhspan(value - error, value + error, color="0.88", zorder=0)
        panel.set_ylim(value - _VISIBLE_ERRORS * error, value + _VISIBLE_ERRORS * error)
        panel.set_ylabel(symbol(name))
        size_axis(panel, sorted({one.L_min for one in joint.variants}), r"$L_\mathrm{min}$")
    shared_legend(figure)
    caption = (
        "The joint fits against L_min, for each set of correction terms. Filled symbols weigh more "
        "than 5% in the average, which the band shows with its total error."
    )
    return Plot(caption, figure)
