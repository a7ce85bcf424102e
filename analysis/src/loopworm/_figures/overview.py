"""Figures of several n: their crossings, and x_c and the exponents beside the published values."""

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis, FittedParameter
from loopworm._figures.canvas import Plot, panels, plain, series_style, shared_legend, symbol
from loopworm._figures.scaling import draw_crossing
from loopworm._joint.average import level_name
from loopworm._published import COMPARED

_SOURCE_MARKERS = {"paper": "s", "today": "D", "exact": "_"}
_MAX_CROSSINGS = 12

#: n and the result there.
_Curve = list[tuple[float, FittedParameter]]


def crossings(analyses: list[Analysis]) -> Plot | None:
    """The analyses are those of one lattice, here and below."""
    shown = [analysis for analysis in analyses if analysis.dimensionless][:_MAX_CROSSINGS]
    if not shown:
        return None
    sizes = sorted({L for analysis in shown for L in analysis.results["L"]})
    figure, axes = panels(len(shown), analyses[0].group.lattice)
    for panel, analysis in zip(axes, shown, strict=True):
        draw_crossing(panel, analysis, analysis.dimensionless[0], sizes)
        label = _label(analysis, shown).replace(", ", "\n")
        panel.text(0.05, 0.95, label, transform=panel.transAxes, va="top")
    shared_legend(figure)
    caption = (
        "The curves of different sizes cross at x_c. Where there is a joint fit, the lines are its "
        "curves, and the grey bands are x_c and the universal value with their errors."
    )
    return Plot(caption, figure)


def _variant(analysis: Analysis, among: list[Analysis]) -> list[str]:
    """What tells it from the others, apart from n."""
    group, words = analysis.group, []
    if len({one.group.algorithm for one in among}) > 1:
        words.append(plain(group.algorithm))
    if len({one.group.model for one in among}) > 1:
        words.append(group.model)
    return words + [f"$u$ = {u:.12g}" for u in [group.intersection] if u is not None]


def _label(analysis: Analysis, among: list[Analysis]) -> str:
    return ", ".join([f"$n$ = {analysis.n:.12g}", *_variant(analysis, among)])


def _curves(analyses: list[Analysis]) -> dict[str, dict[str, _Curve]]:
    """Parameter -> legend entry of the algorithm and model -> results, if known at several n."""
    entries: dict[str, list[Analysis]] = {}
    for one in analyses:
        variant = ", ".join(_variant(one, analyses))
        entries.setdefault(f"ours: {variant}" if variant else "ours", []).append(one)
    return {
        name: {
            entry: [(one.n, row) for one in own if (row := one.get(name))]
            for entry, own in entries.items()
        }
        for name in ("x_c", "y_t", "y_h", "y_l")
        if len({analysis.n for analysis in analyses if analysis.get(name)}) > 1
    }


def against_n(analyses: list[Analysis]) -> Plot | None:
    shown = _curves(analyses)
    if not shown:
        return None
    figure, axes = panels(len(shown), analyses[0].group.lattice)
    for panel, (name, curves) in zip(axes, shown.items(), strict=True):
        for index, (label, ours) in enumerate(curves.items()):
            if ours:
                ns, values, errors = np.array([(n, row.value, row.error) for n, row in ours]).T
                colour = series_style(index)["color"]
                panel.errorbar(ns, values, errors, fmt="o", color=colour, label=label, zorder=3)
        _draw_references(panel, [pair for ours in curves.values() for pair in ours])
        panel.set(xlabel="$n$", ylabel=symbol(name))
        panel.locator_params(axis="x", nbins=6)
    shared_legend(figure)
    return Plot("The results against n, beside the published values.", figure)


def _draw_references(panel: Axes, ours: _Curve) -> None:
    for source, marker in _SOURCE_MARKERS.items():
        known = {n: row.published[source] for n, row in ours if source in row.published}
        if known:
            values, errors = np.array([(one.value, one.error) for one in known.values()]).T
            panel.errorbar(
                list(known),
                values,
                errors,
                fmt=marker,
                color="0.35",
                mfc="none",
                ms=8,
                label=source,
            )


def differences(analyses: list[Analysis]) -> Plot | None:
    shown = {
        name: curves
        for name, curves in _curves(analyses).items()
        if any(set(COMPARED) & set(row.published) for ours in curves.values() for _, row in ours)
    }
    if not shown:
        return None
    figure, axes = panels(len(shown), analyses[0].group.lattice)
    for panel, (name, curves) in zip(axes, shown.items(), strict=True):
        for index, (label, ours) in enumerate(curves.items()):
            for source in COMPARED:
                if gaps := [
                    (n, row.distance(source)) for n, row in ours if source in row.published
                ]:
                    marker = _SOURCE_MARKERS[source].replace("_", "o")
                    colour, entry = series_style(index)["color"], f"{label} − {source}"
                    panel.plot(
                        *np.array(gaps).T, marker, color=colour, mfc="none", ms=6, label=entry
                    )
        panel.axhspan(-1, 1, color="0.9", zorder=0)
        limit = max(3.5, *np.abs(panel.get_ylim()))
        panel.set(xlabel="$n$", ylabel=f"{symbol(name)}: difference / error", ylim=(-limit, limit))
        panel.locator_params(axis="x", nbins=6)
    shared_legend(figure)
    return Plot("Ours minus the published values, in combined error bars.", figure)


def corrections(analyses: list[Analysis]) -> Plot | None:
    fitted = [(one, one.joint) for one in analyses if one.joint and one.joint.fixes_exponents]
    if len({analysis.n for analysis, _ in fitted}) < 2:
        return None
    figure, axes = panels(1 + (len(fitted) > 5), analyses[0].group.lattice)
    for index, (analysis, joint) in enumerate(fitted):
        panel, style = axes[index * len(axes) // len(fitted)], series_style(index)
        name, x_c = joint.observables[0], joint.solution.values["x_c"]
        limit = joint.estimates[level_name(name)].value
        L, mean, error = joint.at_critical_point(name)
        panel.errorbar(1 / L, mean - limit, error, label=_label(analysis, analyses), **style)
        span = np.geomspace(joint.sizes[0], 2 * joint.sizes[-1], 60)
        panel.plot(1 / span, joint.curve(name, x_c, span) - limit, color=style["color"])
    for panel in axes:
        panel.set(xlabel="$1/L$", ylabel="ratio at $x_c$ $-$ its limit", xlim=(0, None))
    shared_legend(figure)
    return Plot("The corrections to scaling of the first dimensionless observable.", figure)
