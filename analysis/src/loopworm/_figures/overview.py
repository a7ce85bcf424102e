"""x_c and the exponents against n, beside the published values."""

import numpy as np
from matplotlib.axes import Axes

from loopworm._figures.canvas import Plot, panels, series_style, shared_legend
from loopworm._fits.study import Result, Study
from loopworm._lattices import LATTICES
from loopworm._output.tables import SYMBOLS
from loopworm._output.text import distance, printable

_SOURCE_MARKERS = {"paper": "s", "today": "D"}


def against_n(lattice: str, studies: list[Study]) -> Plot | None:
    """The studies are those of one lattice."""
    results = [result for study in studies for result in study.headline]
    names = [
        name for name in ("x_c", "y_t", "y_h", "y_l") if any(r.parameter == name for r in results)
    ]
    if not names:
        return None
    algorithms = sorted({result.group.algorithm for result in results})
    figure, axes = panels(2 * len(names), lattice)
    for name, values, distances in zip(names, axes[::2], axes[1::2], strict=True):
        shown = [result for result in results if result.parameter == name]
        _draw_references(values, lattice, name, [result.group.n for result in shown])
        for index, algorithm in enumerate(algorithms):
            ours = [result for result in shown if result.group.algorithm == algorithm]
            if not ours:
                continue
            style = series_style(index)
            style["marker"] = "o"
            table = np.array([(r.group.n, r.estimate.value, r.estimate.total) for r in ours])
            label = "ours: " + printable(algorithm)[:30].replace("$", r"\$")
            values.errorbar(*table.T, label=label, zorder=3, **style)
            _draw_distances(distances, ours, style["color"])
        values.set(xlabel="$n$", ylabel=SYMBOLS[name])
        distances.axhspan(-1, 1, color="0.9", zorder=0)
        limit = max(3.5, *np.abs(distances.get_ylim()))
        distances.set(xlabel="$n$", xlim=values.get_xlim(), ylim=(-limit, limit))
        distances.set_ylabel(f"{SYMBOLS[name]}: (ours $-$ published) / error")
    shared_legend(figure)
    caption = (
        "Left: the results against n, beside the published values. Right: the differences in "
        "combined error bars, with the symbol of the published value."
    )
    return Plot("against-n", caption, figure)


def _draw_references(panel: Axes, lattice: str, parameter: str, fugacities: list[float]) -> None:
    # Steps of 1/64 hit the tabulated n exactly, and draw a smooth line through exact results.
    grid = np.arange(0, min(max(fugacities), 20) + 0.51, 1 / 64)
    rows: dict[str, list[tuple[float, float, float]]] = {}
    for n in map(float, grid):
        for reference in LATTICES[lattice].references("", n, "", parameter):
            rows.setdefault(reference.source, []).append((n, reference.value, reference.error))
    for source, table in rows.items():
        ns, values, errors = np.array(table).T
        if source in _SOURCE_MARKERS:
            marker = _SOURCE_MARKERS[source]
            panel.errorbar(
                ns, values, errors, fmt=marker, color="0.35", mfc="none", ms=6, label=source
            )
        else:
            panel.plot(ns, values, color="0.35", label=source)


def _draw_distances(panel: Axes, results: list[Result], colour: str) -> None:
    for result in results:
        for reference in result.references:
            marker = _SOURCE_MARKERS.get(reference.source, "o")
            gap = distance(result.estimate, reference)
            panel.plot(result.group.n, gap, marker, color=colour, mfc="none", ms=6)
