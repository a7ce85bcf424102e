"""How well the chosen fits hold: their residuals, and their stability against L_min."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from loopworm._analysis import Analysis
from loopworm._figures.canvas import Plot, panels, series_style, shared_legend, size_axis
from loopworm._figures.scaling import title_of
from loopworm._fitting.least_squares import Fit
from loopworm._fitting.scan import FitScan, penalised_chi2
from loopworm._output.tables import SYMBOLS

#: A stability panel shows this many total errors on each side of the result.
_VISIBLE_ERRORS = 6


def _fit_to_show(scan: FitScan) -> Fit | None:
    """The chosen fit, or else the least bad, whose residuals show what went wrong."""
    fits = [variant.fit for variant in scan.variants if variant.fit]
    return scan.fit or min(fits, key=penalised_chi2, default=None)


def residuals(analysis: Analysis) -> Plot | None:
    scans = analysis.ratios + analysis.power_laws
    shown = [(scan, fit) for scan in scans if (fit := _fit_to_show(scan))]
    if not shown:
        return None
    figure, axes = panels(len(shown), title_of(analysis))
    for panel, (scan, fit) in zip(axes, shown, strict=True):
        data, pulls = fit.data, fit.pulls(fit.data)
        for index, (label, mask) in enumerate(
            (("value", ~data.is_slope), ("slope", data.is_slope))
        ):
            if mask.any():
                panel.plot(
                    data.L[mask] * 1.03**index, pulls[mask], label=label, **series_style(index)
                )
        panel.axhspan(-1, 1, color="0.9", zorder=0)
        limit = max(3.5, 1.1 * float(np.abs(pulls).max()))
        verdict = "" if scan.fit else " (rejected)"
        panel.set(ylabel=f"{SYMBOLS[scan.observable]}: residual / error{verdict}")
        panel.set_ylim(-limit, limit)
        size_axis(panel, data.sizes)
    shared_legend(figure)
    return Plot("residuals", "Data minus fit, in error bars.", figure)


def stability(analysis: Analysis) -> Plot | None:
    scans = {scan.observable: scan for scan in analysis.ratios + analysis.power_laws}
    shown = [
        (scans[result.observable], result.parameter)
        for result in analysis.headline
        if result.parameter in ("x_c", "y_t", "y_h", "y_l")
    ]
    if not shown:
        return None
    figure, axes = panels(len(shown), title_of(analysis))
    labels: list[str] = []
    for panel, (scan, parameter) in zip(axes, shown, strict=True):
        _draw_stability(panel, scan, parameter, labels)
    shared_legend(figure)
    caption = (
        "The fits of the scan against L_min, for each set of correction terms. Filled symbols are "
        "acceptable fits, the ring marks the chosen one, and the band is the result with its "
        "total error."
    )
    return Plot("stability", caption, figure)


def _draw_stability(panel: Axes, scan: FitScan, parameter: str, labels: list[str]) -> None:
    """`labels` grows by the new sets of terms, so that all panels give a set the same style."""
    variants = [(t, t.fit) for t in scan.variants if t.fit and t.status != "check"]
    term_sets = list(dict.fromkeys(variant.terms for variant, _ in variants))
    for rank, terms in enumerate(term_sets):
        label = " ".join(terms) or "none"
        if label not in labels:
            labels.append(label)
        style = series_style(labels.index(label))
        chosen_set = [(variant, fit) for variant, fit in variants if variant.terms == terms]
        x = np.array([variant.L_min for variant, _ in chosen_set]) * 1.03 ** (
            rank - len(term_sets) / 2
        )
        y = np.array([fit.values[parameter] for _, fit in chosen_set])
        errors = [fit.error(parameter) for _, fit in chosen_set]
        status = np.array([variant.status for variant, _ in chosen_set])
        good, chosen = np.isin(status, ("chosen", "acceptable")), status == "chosen"
        panel.errorbar(x, y, errors, markerfacecolor="white", elinewidth=0.6, **style)
        panel.plot(x[good], y[good], label=label, zorder=3, **style)
        if chosen.any():
            panel.plot(x[chosen], y[chosen], "ko", markersize=9, markerfacecolor="none", zorder=4)
    estimate = scan.estimates[parameter]
    value, error = estimate.value, estimate.total
    panel.axhspan(value - error, value + error, color="0.88", zorder=0)
    panel.set_ylim(value - _VISIBLE_ERRORS * error, value + _VISIBLE_ERRORS * error)
    panel.set_ylabel(f"{SYMBOLS[parameter]} from {SYMBOLS[scan.observable]}")
    panel.yaxis.set_major_locator(MaxNLocator(5))
    size_axis(panel, sorted({variant.L_min for variant, _ in variants}), r"$L_\mathrm{min}$")
