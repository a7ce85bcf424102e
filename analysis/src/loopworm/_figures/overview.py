"""x_c and the exponents against n, beside the published values."""

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis, FittedParameter
from loopworm._figures.canvas import Plot, panels, series_style, shared_legend
from loopworm._lattices import LATTICES
from loopworm._output.tables import SYMBOLS
from loopworm._output.text import distance, printable

_SOURCE_MARKERS = {"paper": "s", "today": "D"}


def _by_parameter(analyses: list[Analysis]) -> dict[str, dict[str, list[FittedParameter]]]:
    """Parameter -> legend entry of the algorithm -> results. Every algorithm is under each."""
    results = [result for analysis in analyses for result in analysis.headline]
    algorithms = sorted({result.group.algorithm for result in results})
    return {
        name: {
            "ours: " + printable(algorithm)[:30].replace("$", r"\$"): [
                r for r in results if (r.parameter, r.group.algorithm) == (name, algorithm)
            ]
            for algorithm in algorithms
        }
        for name in ("x_c", "y_t", "y_h", "y_l")
        if any(result.parameter == name for result in results)
    }


def against_n(lattice: str, analyses: list[Analysis]) -> Plot | None:
    """The analyses are those of one lattice."""
    shown = _by_parameter(analyses)
    if not shown:
        return None
    figure, axes = panels(len(shown), lattice)
    for panel, (name, algorithms) in zip(axes, shown.items(), strict=True):
        _draw_references(panel, lattice, name, [analysis.group.n for analysis in analyses])
        for index, (label, ours) in enumerate(algorithms.items()):
            if ours:
                table = np.array([(r.group.n, r.estimate.value, r.estimate.total) for r in ours])
                colour = series_style(index)["color"]
                ns, values, errors = table.T
                panel.errorbar(ns, values, errors, fmt="o", color=colour, label=label, zorder=3)
        panel.set(xlabel="$n$", ylabel=SYMBOLS[name])
    shared_legend(figure)
    return Plot("against-n", "The results against n, beside the published values.", figure)


def differences(lattice: str, analyses: list[Analysis]) -> Plot | None:
    shown = {
        name: algorithms
        for name, algorithms in _by_parameter(analyses).items()
        if any(result.references for ours in algorithms.values() for result in ours)
    }
    if not shown:
        return None
    figure, axes = panels(len(shown), lattice)
    for panel, (name, algorithms) in zip(axes, shown.items(), strict=True):
        for index, (label, ours) in enumerate(algorithms.items()):
            _draw_distances(panel, ours, label, series_style(index)["color"])
        panel.axhspan(-1, 1, color="0.9", zorder=0)
        limit = max(3.5, *np.abs(panel.get_ylim()))
        panel.set(xlabel="$n$", ylabel=f"{SYMBOLS[name]}: difference / error", ylim=(-limit, limit))
    shared_legend(figure)
    return Plot("differences", "Ours minus the published values, in combined error bars.", figure)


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


def _draw_distances(panel: Axes, results: list[FittedParameter], label: str, colour: str) -> None:
    for result in results:
        for reference in result.references:
            marker = _SOURCE_MARKERS.get(reference.source, "o")
            gap = distance(result.estimate, reference)
            entry = f"{label} − {reference.source}"
            panel.plot(result.group.n, gap, marker, color=colour, mfc="none", ms=6, label=entry)
