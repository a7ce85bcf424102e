"""How well the chosen fits hold: their residuals, and their stability against L_min."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from loopworm._analysis import Study
from loopworm._figures.canvas import Plot, panels, series_style, shared_legend, size_axis
from loopworm._figures.scaling import title_of
from loopworm._fitting.least_squares import Fit
from loopworm._fitting.scan import Outcome, penalised_chi2
from loopworm._output.tables import SYMBOLS

#: A stability panel shows this many total errors on each side of the result.
_VISIBLE_ERRORS = 6


def _fit_to_show(outcome: Outcome) -> Fit | None:
    """The chosen fit, or else the least bad, whose residuals show what went wrong."""
    fits = [trial.fit for trial in outcome.trials if trial.fit]
    return outcome.fit or min(fits, key=penalised_chi2, default=None)


def residuals(study: Study) -> Plot | None:
    outcomes = study.ratios + study.power_laws
    shown = [(outcome, fit) for outcome in outcomes if (fit := _fit_to_show(outcome))]
    if not shown:
        return None
    figure, axes = panels(len(shown), title_of(study))
    for panel, (outcome, fit) in zip(axes, shown, strict=True):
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
        verdict = "" if outcome.fit else " (rejected)"
        panel.set(ylabel=f"{SYMBOLS[outcome.observable]}: residual / error{verdict}")
        panel.set_ylim(-limit, limit)
        size_axis(panel, data.sizes)
    shared_legend(figure)
    return Plot("residuals", "Data minus fit, in error bars.", figure)


def stability(study: Study) -> Plot | None:
    outcomes = {outcome.observable: outcome for outcome in study.ratios + study.power_laws}
    shown = [
        (outcomes[result.observable], result.parameter)
        for result in study.headline
        if result.parameter in ("x_c", "y_t", "y_h", "y_l")
    ]
    if not shown:
        return None
    figure, axes = panels(len(shown), title_of(study))
    labels: list[str] = []
    for panel, (outcome, parameter) in zip(axes, shown, strict=True):
        _draw_stability(panel, outcome, parameter, labels)
    shared_legend(figure)
    caption = (
        "The fits of the scan against L_min, for each set of correction terms. Filled symbols are "
        "acceptable fits, the ring marks the chosen one, and the band is the result with its "
        "total error."
    )
    return Plot("stability", caption, figure)


def _draw_stability(panel: Axes, outcome: Outcome, parameter: str, labels: list[str]) -> None:
    """`labels` grows by the new sets of terms, so that all panels give a set the same style."""
    trials = [(t, t.fit) for t in outcome.trials if t.fit and t.status != "check"]
    term_sets = list(dict.fromkeys(trial.terms for trial, _ in trials))
    for rank, terms in enumerate(term_sets):
        label = " ".join(terms) or "none"
        if label not in labels:
            labels.append(label)
        style = series_style(labels.index(label))
        chosen_set = [(trial, fit) for trial, fit in trials if trial.terms == terms]
        x = np.array([trial.L_min for trial, _ in chosen_set]) * 1.03 ** (rank - len(term_sets) / 2)
        y = np.array([fit.values[parameter] for _, fit in chosen_set])
        errors = [fit.error(parameter) for _, fit in chosen_set]
        status = np.array([trial.status for trial, _ in chosen_set])
        good, chosen = np.isin(status, ("chosen", "acceptable")), status == "chosen"
        panel.errorbar(x, y, errors, markerfacecolor="white", elinewidth=0.6, **style)
        panel.plot(x[good], y[good], label=label, zorder=3, **style)
        if chosen.any():
            panel.plot(x[chosen], y[chosen], "ko", markersize=9, markerfacecolor="none", zorder=4)
    estimate = outcome.estimates[parameter]
    value, error = estimate.value, estimate.total
    panel.axhspan(value - error, value + error, color="0.88", zorder=0)
    panel.set_ylim(value - _VISIBLE_ERRORS * error, value + _VISIBLE_ERRORS * error)
    panel.set_ylabel(f"{SYMBOLS[parameter]} from {SYMBOLS[outcome.observable]}")
    panel.yaxis.set_major_locator(MaxNLocator(5))
    size_axis(panel, sorted({trial.L_min for trial, _ in trials}), r"$L_\mathrm{min}$")
