"""The Markdown tables, by the names that mark their places in the pages."""

import math
from collections.abc import Iterable, Sequence
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

import loopworm as lw

_IN_README = (0, 1, 2, 4, 10)
_EXPONENTS = ("y_t", "y_h", "y_l")
_LIMITS = ("W2", "Wopen", "xi_L")
LARGE_L = 16
_SOURCES = {
    "Noise": ("noise",),
    "Correction exponents": ("omega", "omega2", "omega3"),
    "Form": ("form",),
    "L_min": ("L_min",),
    "Window": ("window",),
    "Poor χ²": ("poor_chi2",),
}


class Published(NamedTuple):
    #: The paper's nine n.
    paper: lw.Fits
    #: The same, from `LARGE_L` on.
    large_sizes: lw.Fits
    hyperhoneycomb: lw.Fits
    large_hyperhoneycomb: lw.Fits


def all_tables(published: Published) -> dict[str, str]:
    fits = published.paper
    return {
        "x_c": _critical_points(fits),
        **{name: _exponent(fits, name) for name in _EXPONENTS},
        "ratios": _ratios(fits),
        "windings": _windings(fits),
        **{f"budget-{name}": _budget(fits, name) for name in ("x_c", "y_t")},
        "large-sizes": _large_sizes(fits, published.large_sizes),
        "y_t-today": _y_t_against_today(published),
        "fixed-points": _fixed_points(fits, published.large_sizes),
        "hyperhoneycomb": _other_lattice(published.hyperhoneycomb, fits),
        "constants": _constants(published.hyperhoneycomb),
        "precision": _precision(fits),
        "cost": _cost(fits),
        "headline": _headline([analysis for analysis in fits if analysis.n in _IN_README]),
    }


def _required(analysis: lw.Analysis, parameter: str) -> lw.FittedParameter:
    row = analysis.get(parameter, "joint")
    if row is None or "paper" not in row.published:
        reasons = "; ".join(analysis.warnings)
        raise lw.InputError(
            f"no {parameter} to compare with the paper at n = {analysis.n:g} ({reasons})"
        )
    return row


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    return "\n".join([head, "|" + "---|" * len(header), *body])


def _beside(row: lw.FittedParameter, source: str) -> list[str]:
    """The published value, and ours minus it in error bars."""
    if source not in row.published:
        return ["", ""]
    return [row.published[source].text, _signed(row.distance(source))]


def _signed(gap: float) -> str:
    return f"{gap:+.1f}".replace("-", "−") if round(gap, 1) else "0.0"


def _with_paper(row: lw.FittedParameter | None) -> list[str]:
    return [str(row), *_beside(row, "paper")] if row else ["", "", ""]


def _critical_points(fits: lw.Fits) -> str:
    rows = []
    for analysis in fits:
        x_c = _required(analysis, "x_c")
        alone = analysis.get("x_c", "R" if analysis.n else "Qb")
        quality = [str(x_c.L_min), f"{x_c.chi2:.0f}/{x_c.dof:.0f}", f"{x_c.p_value:.2f}"]
        cells = [x_c.with_both_errors(), *_beside(x_c, "paper"), *quality, str(alone or "")]
        rows.append([f"{analysis.n:g}", *cells])
    return _markdown(["n", "x_c", "Paper", "Δ", "L_min", "χ²/dof", "p", "From one ratio"], rows)


def _exponent(fits: lw.Fits, name: str) -> str:
    rows = [
        [f"{analysis.n:g}", *_with_paper(row), *_beside(row, "today")]
        for analysis in fits
        if (row := analysis.get(name))
    ]
    return _markdown(["n", name, "Paper", "Δ", "Today", "Δ"], rows)


def _ratios(fits: lw.Fits) -> str:
    rows = [
        [f"{one.n:g}", *_with_paper(one.get("R0")), *_with_paper(one.get("Q0"))] for one in fits
    ]
    return _markdown(["n", "R⁽⁰⁾", "Paper", "Δ", "Q⁽⁰⁾", "Paper", "Δ"], rows)


def _windings(fits: lw.Fits) -> str:
    rows = [[f"{one.n:g}", *(str(one.get(f"{name}_0") or "") for name in _LIMITS)] for one in fits]
    return _markdown(["n", *(f"`{name}`" for name in _LIMITS)], rows)


def _budget(fits: lw.Fits, name: str) -> str:
    """Each source's share of the variance."""
    rows = []
    for analysis in fits:
        assert analysis.joint
        row, errors = _required(analysis, name), analysis.joint.budget[name]
        shares = [
            sum(errors[key] ** 2 for key in keys) / row.error**2 for keys in _SOURCES.values()
        ]
        rows.append([f"{analysis.n:g}", str(row), *(f"{share:.0%}" for share in shares)])
    return _markdown(["n", name, *_SOURCES], rows)


def _large_sizes(fits: lw.Fits, large_sizes: lw.Fits) -> str:
    rows = []
    for large in large_sizes:
        cells = [f"{large.n:g}"]
        for name in ("x_c", *_EXPONENTS):
            if (new := large.get(name)) and (old := fits.at(large.n).get(name)):
                cells += [str(new), _signed((new.value - old.value) / new.error)]
            else:
                cells += ["", ""]
        rows.append(cells)
    columns = [cell for name in ("x_c", *_EXPONENTS) for cell in (name, "Shift")]
    return _markdown(["n", *columns], rows)


def _y_t_against_today(published: Published) -> str:
    """With the difference itself, since Δ also falls when the errors merely grow."""
    rows, gaps = [], []
    for fits, large_sizes in (
        (published.paper, published.large_sizes),
        (published.hyperhoneycomb, published.large_hyperhoneycomb),
    ):
        for large in large_sizes:
            found = (fits.at(large.n).get("y_t"), large.get("y_t"))
            both = [row for row in found if row and "today" in row.published]
            if len(both) == len(found):
                own = [(y.value - y.published["today"].value, y.distance("today")) for y in both]
                cells = [c for y, gap in zip(both, own, strict=True) for c in (str(y), *_gap(*gap))]
                rows.append([large.group.lattice, f"{large.n:g}", *cells])
                gaps.append(own)
    means = [cell for pair in np.mean(gaps, axis=0) for cell in ("", *_gap(*pair))]
    header = [cell for L in ("all L", f"L ≥ {LARGE_L}") for cell in (f"y_t, {L}", "− today", "Δ")]
    return _markdown(["Lattice", "n", *header], [*rows, ["Mean", "", *means]])


def _gap(difference: float, distance: float) -> list[str]:
    return [f"{difference:+.4f}".replace("-", "−"), _signed(distance)]


def _fixed_points(fits: lw.Fits, large_sizes: lw.Fits) -> str:
    rows = []
    for large in large_sizes:
        if "cubic" not in _required(large, "y_t").published:
            continue
        for sizes, analysis in (("all", fits.at(large.n)), (f"≥ {LARGE_L}", large)):
            y_t = _required(analysis, "y_t")
            cells = [*_beside(y_t, "O(n)"), *_beside(y_t, "cubic")]
            cells[2] = f"{cells[2]} {y_t.published['cubic'].note}".strip()
            rows.append([f"{analysis.n:g}", sizes, str(y_t), *cells])
    return _markdown(["n", "L", "y_t", "O(n)", "Δ", "Cubic", "Δ"], rows)


def _other_lattice(others: lw.Fits, fits: lw.Fits) -> str:
    rows = []
    for other in others:
        cells = [f"{other.n:g}", str(other.get("x_c"))]
        for name in _EXPONENTS:
            if (new := other.get(name)) and (old := fits.at(other.n).get(name)):
                gap = (new.value - old.value) / math.hypot(new.error, old.error)
                cells += [str(new), _signed(gap)]
            else:
                cells += ["", ""]
        rows.append([*cells, str(other.results["L"].max()), f"{other.core_seconds / 3600:.2f}"])
    exponents = [cell for name in _EXPONENTS for cell in (name, "Δ")]
    return _markdown(["n", "x_c", *exponents, "Largest L", "Core-hours"], rows)


def _constants(fits: lw.Fits) -> str:
    names = {"mu": "Connective constant, 1/x_c", "T_c": "Ising T_c, 1/artanh x_c"}
    rows = [
        [text, str(row)] for name, text in names.items() for one in fits if (row := one.get(name))
    ]
    return _markdown(["Constant", "Value"], rows)


def _precision(fits: lw.Fits) -> str:
    rows = []
    for name in ("x_c", *_EXPONENTS):
        found = [row for analysis in fits if (row := analysis.get(name))]
        ratios = [row.error / row.published["paper"].error for row in found]
        summary = (geometric_mean(ratios), min(ratios), max(ratios))
        rows.append([name, *(f"{ratio:.2f}" for ratio in summary)])
    return _markdown(["Error / the paper's", "Geometric mean", "Smallest", "Largest"], rows)


def _cost(fits: lw.Fits) -> str:
    rows = []
    for analysis in fits:
        x_c, points = _required(analysis, "x_c"), analysis.results.select(observable="Nb")
        seconds, sizes = points["cpu_seconds"], points["L"]
        cells = [f"{analysis.n:g}", f"{analysis.core_seconds / 3600:.2f}", str(sizes.max())]
        cells += [f"{seconds[own].sum() / seconds.sum():.0%}" for own in (sizes < 64, sizes >= 192)]
        rows.append([*cells, f"{x_c.error / x_c.published['paper'].error:.1f}"])
    rows.append(["All", f"{sum(one.core_seconds for one in fits) / 3600:.2f}", "", "", "", ""])
    header = ["n", "Core-hours", "Largest L", "At L < 64", "At L ≥ 192"]
    return _markdown([*header, "Error of x_c / the paper's"], rows)


def _headline(analyses: list[lw.Analysis]) -> str:
    rows = [
        [
            f"{one.n:g}",
            *(cell for name in ("x_c", "y_t") for cell in _with_paper(_required(one, name))[:2]),
        ]
        for one in analyses
    ]
    return _markdown(["n", "x_c", "Paper", "y_t", "Paper"], rows)
