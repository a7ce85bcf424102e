"""Figures of several n: their crossings, and x_c and the exponents beside the published values."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from loopworm._analysis import Analysis, FittedParameter
from loopworm._errors import InputError
from loopworm._figures.canvas import Plot, panels, plain, series_style, shared_legend, symbol
from loopworm._figures.choice import chosen
from loopworm._figures.scaling import draw_crossing
from loopworm._fitting.table import level_name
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
        label = label_of(analysis, shown).replace(", ", "\n")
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
    if len({one.group.lattice for one in among}) > 1:
        words.append(plain(group.lattice))
    if len({one.group.algorithm for one in among}) > 1:
        words.append(plain(group.algorithm))
    if len({one.group.model for one in among}) > 1:
        words.append(group.model)
    return words + [f"$u$ = {u:.12g}" for u in [group.intersection] if u is not None]


def label_of(analysis: Analysis, among: list[Analysis]) -> str:
    n = [f"$n$ = {analysis.n:.12g}"] * (len({one.n for one in among}) > 1)
    return ", ".join(n + _variant(analysis, among)) or analysis.group.model


def _curves(analyses: list[Analysis]) -> dict[str, dict[str, _Curve]]:
    """Parameter -> legend entry of the algorithm and model -> results, if known at several n."""
    curves: dict[str, dict[str, _Curve]] = {}
    for name in ("x_c", "y_t", "y_h", "y_l"):
        rows = [(one, row) for one in analyses if (row := one.get(name))]
        for one, row in rows if len({one.n for one, _ in rows}) > 1 else ():
            is_shared = name != "x_c" and one.joint and one.joint.partners
            variant = "together" if is_shared else ", ".join(_variant(one, analyses))
            entry = f"ours: {variant}" if variant else "ours"
            curve = curves.setdefault(name, {}).setdefault(entry, [])
            curve += [(one.n, row)] * (not is_shared or one.n not in dict(curve))
    return curves


def _colours(curves: dict[str, dict[str, _Curve]]) -> dict[str, str]:
    """By legend entry, which some panels may lack."""
    entries = dict.fromkeys(entry for panel in curves.values() for entry in panel)
    return {entry: series_style(index)["color"] for index, entry in enumerate(entries)}


def against_n(analyses: list[Analysis]) -> Plot | None:
    shown = _curves(analyses)
    if not shown:
        return None
    figure, axes = panels(len(shown), analyses[0].group.lattice)
    for panel, (name, curves) in zip(axes, shown.items(), strict=True):
        for label, ours in curves.items():
            ns, values, errors = np.array([(n, row.value, row.error) for n, row in ours]).T
            colour = _colours(shown)[label]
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
        for label, ours in curves.items():
            for source in COMPARED:
                if gaps := [
                    (n, row.distance(source)) for n, row in ours if source in row.published
                ]:
                    marker = _SOURCE_MARKERS[source].replace("_", "o")
                    colour, entry = _colours(shown)[label], f"{label} − {source}"
                    panel.plot(
                        *np.array(gaps).T, marker, color=colour, mfc="none", ms=6, label=entry
                    )
        panel.axhspan(-1, 1, color="0.9", zorder=0)
        limit = max(3.5, *np.abs(panel.get_ylim()))
        panel.set(xlabel="$n$", ylabel=f"{symbol(name)}: difference / error", ylim=(-limit, limit))
        panel.locator_params(axis="x", nbins=6)
    shared_legend(figure)
    return Plot("Ours minus the published values, in combined error bars.", figure)


def corrections(analyses: list[Analysis], wanted: Sequence[str] = ()) -> Plot | None:
    fitted = [(one, one.joint) for one in analyses if one.joint and one.joint.fixes_exponents]
    if len(wanted) > 1:
        raise InputError("this figure shows one observable")
    if chosen(wanted, (name for _, joint in fitted for name in joint.points.ratios), ()):
        fitted = [(one, joint) for one, joint in fitted if wanted[0] in joint.observables]
    if len({analysis.n for analysis, _ in fitted}) < 2:
        return None
    figure, axes = panels(1 + (len(fitted) > 5), analyses[0].group.lattice)
    names = [wanted[0] if wanted else analysis.dimensionless[0] for analysis, _ in fitted]
    for index, ((analysis, joint), name) in enumerate(zip(fitted, names, strict=True)):
        panel, style = axes[index * len(axes) // len(fitted)], series_style(index)
        name = name if name in joint.observables else joint.table.pivot
        x_c, limit = joint.fit.values["x_c"], joint.estimates[level_name(name)].value
        L, mean, error = joint.at_critical_point(name)
        panel.errorbar(1 / L, mean - limit, error, label=label_of(analysis, analyses), **style)
        span = np.geomspace(joint.sizes[0], 2 * joint.sizes[-1], 60)
        panel.plot(1 / span, joint.curve(name, x_c, span) - limit, color=style["color"])
    ratio = symbol(names[0]) if len(set(names)) == 1 else "ratio"
    for panel in axes:
        panel.set(xlabel="$1/L$", ylabel=f"{ratio} at $x_c$ $-$ its limit", xlim=(0, None))
    shared_legend(figure)
    return Plot("The corrections to scaling of the first dimensionless observable.", figure)
