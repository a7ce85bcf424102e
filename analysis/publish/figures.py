"""The three figures of docs/results.md."""

from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes

from loopworm._figures import overview
from loopworm._figures.canvas import (
    COLOURS,
    STYLE,
    Plot,
    panels,
    save_png,
    series_style,
    shared_legend,
)
from loopworm._published import Reference
from publish.fixed_points import CUBIC, ISOTROPIC
from publish.fugacities import Fugacity, reference

_LATTICE = "hydrogen-peroxide"


def draw_figures(fugacities: list[Fugacity], directory: Path) -> None:
    directory.mkdir(exist_ok=True)
    with matplotlib.style.context(["default", STYLE]):
        differences = overview.differences(_LATTICE, [fugacity.analysis for fugacity in fugacities])
        for plot in filter(None, (_against_n(fugacities), differences, _corrections(fugacities))):
            save_png(plot, directory / f"{plot.kind}.png")


def _draw_known(
    panel: Axes, known: dict[float, Reference], label: str, fmt: str, color: str
) -> None:
    values, errors = np.array([(one.value, one.error) for one in known.values()]).T
    panel.errorbar(list(known), values, errors, fmt=fmt, color=color, label=label, mfc="none", ms=6)


def _against_n(fugacities: list[Fugacity]) -> Plot:
    figure, axes = panels(2, _LATTICE)
    for panel, name in zip(axes, ("x_c", "y_t"), strict=True):
        ours = {fugacity.n: fugacity.required(name) for fugacity in fugacities}
        values, errors = np.array([(r.estimate.value, r.estimate.total) for r in ours.values()]).T
        panel.errorbar(
            list(ours), values, errors, fmt="o", color=COLOURS[0], label="loopworm", zorder=3
        )
        paper = {n: known for n, result in ours.items() if (known := reference(result, "paper"))}
        _draw_known(panel, paper, "paper", fmt="s", color="0.35")
        panel.set(xlabel="$n$", ylabel=f"${name}$")

    today = {f.n: known for f in fugacities if (known := reference(f.required("y_t"), "today"))}
    _draw_known(axes[1], today | ISOTROPIC, "O($n$) class", fmt="-", color=COLOURS[2])
    _draw_known(axes[1], CUBIC, "cubic class", fmt="^--", color=COLOURS[1])
    shared_legend(figure)
    return Plot("against-n", "x_c and y_t against n.", figure)


def _corrections(fugacities: list[Fugacity]) -> Plot:
    figure, axes = panels(2, _LATTICE)
    for index, fugacity in enumerate(fugacities):
        panel = axes[0 if fugacity.n < 3 else 1]
        ratio = fugacity.analysis.critical
        assert ratio and ratio.fit
        fit, style = ratio.fit, series_style(index)
        x_c, limit = fit.values["x_c"], fit.values["a0"]

        means, errors = [], []
        for size in ratio.data.sizes:
            points = ratio.data.where(np.equal(ratio.data.L, size) & ~ratio.data.is_slope)
            shift = fit.ansatz.curve(fit.values, x_c, size)
            shift = shift - fit.ansatz.curve(fit.values, points.x, size)
            means.append(np.average(points.mean + shift, weights=points.error**-2) - limit)
            errors.append(np.sum(points.error**-2) ** -0.5)
        sizes = np.array(ratio.data.sizes, dtype=float)
        panel.errorbar(1 / sizes, means, errors, label=f"$n$ = {fugacity.n:g}", **style)
        span = np.geomspace(fit.data.sizes[0], 1e5, 80)
        panel.plot(1 / span, fit.ansatz.curve(fit.values, x_c, span) - limit, color=style["color"])
    for panel in axes:
        panel.set(xlabel="$1/L$", ylabel="ratio at $x_c$ $-$ its limit", xlim=(0, None))
    shared_legend(figure)
    return Plot("corrections", "The corrections to scaling.", figure)
