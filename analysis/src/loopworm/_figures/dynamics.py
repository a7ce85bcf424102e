"""The autocorrelation functions, and the growth of τ_int with L."""

from collections.abc import Sequence

import numpy as np

from loopworm._analysis import Analysis
from loopworm._dynamics.exponent import TimeFit
from loopworm._figures.canvas import (
    Plot,
    logarithmic_y,
    panels,
    plain,
    series_style,
    shared_legend,
    size_axis,
    size_style,
)
from loopworm._figures.choice import chosen
from loopworm._output.latex import SYMBOLS

_POINTS_PER_CURVE = 24


def dynamics(analysis: Analysis, wanted: Sequence[str] = ()) -> Plot | None:
    found = [one for one in analysis.relaxations if one.observable in SYMBOLS]
    timed = [one.observable for one in found]
    if not (names := chosen(wanted, timed, timed)):
        return None
    sizes = sorted({one.L for one in found})
    figure, (*decays, growth) = panels(len(names) + 1, analysis.group.title)
    for index, (panel, name) in enumerate(zip(decays, names, strict=True)):
        chains = [one for one in found if one.observable == name]
        for one in chains:
            rho, tau = one.in_samples.rho, one.in_samples.tau
            last = min(len(rho) - 1, int(5 * tau) + 1)
            lags = np.unique(np.linspace(0, last, _POINTS_PER_CURVE).astype(int))
            panel.plot(lags / tau, rho[lags], label=f"$L$ = {one.L}", **size_style(one.L, sizes))
        panel.plot([0, 5], np.exp([0, -5]), color="0.3", zorder=0)
        panel.set(xlim=(0, 5), ylim=(0.005, 1.2), xlabel=r"$t/\tau_\mathrm{int}$")
        logarithmic_y(panel)
        panel.set_ylabel(rf"$\rho(t)$ of {SYMBOLS[name]}")

        style, label = series_style(index), SYMBOLS[name]
        scan = next(scan for scan in analysis.times if scan.observable == name)
        if isinstance(fit := scan.fit, TimeFit):
            span = np.geomspace(fit.sizes[0], fit.sizes[-1], 40)
            growth.plot(span, fit.curve(span), color=style["color"])
            label += f": $z$ = {scan.estimates['z']}".replace("-", "−")
        growth.errorbar(*np.array([(one.L, one.tau, one.error) for one in chains]).T, **style)
        growth.text(
            0.05,
            0.88 - 0.11 * index,
            label,
            color=style["color"],
            transform=growth.transAxes,
        )
    unit = plain(found[0].unit)
    logarithmic_y(growth)
    growth.set_ylabel(rf"$\tau_\mathrm{{int}}$ in {unit}s")
    size_axis(growth, sizes)
    shared_legend(figure)
    caption = "ρ against t/τ_int, where the line is a pure exponential, and τ_int against L."
    return Plot(caption, figure)
