"""The Markdown tables, by the names that mark their places in the pages."""

from collections.abc import Iterable, Sequence

import loopworm as lw

_IN_README = (0, 1, 2, 3, 10)


def all_tables(fits: lw.Fits) -> dict[str, str]:
    return {
        "x_c": _critical_points(fits),
        **{name: _exponent(fits, name) for name in ("y_t", "y_h", "y_l")},
        "ratios": _ratios(fits),
        "fixed-points": _fixed_points(fits),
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
    gap = round(row.distance(source), 1)
    return [row.published[source].text, f"{gap:+.1f}".replace("-", "−") if gap else "0.0"]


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


def _fixed_points(fits: lw.Fits) -> str:
    rows = []
    for analysis in fits:
        y_t = _required(analysis, "y_t")
        if "cubic" in y_t.published:
            cells = [*_beside(y_t, "O(n)"), *_beside(y_t, "cubic")]
            cells[2] = f"{cells[2]} {y_t.published['cubic'].note}".strip()
            rows.append([f"{analysis.n:g}", str(y_t), *cells])
    return _markdown(["n", "y_t", "O(n)", "Δ", "Cubic", "Δ"], rows)


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _cost(fits: lw.Fits) -> str:
    rows, spent, needed = [], 0.0, 0.0
    for analysis in fits:
        x_c, hours = _required(analysis, "x_c"), analysis.core_seconds / 3600
        ratio = x_c.error / x_c.published["paper"].error
        rows.append(
            [f"{analysis.n:g}", f"{hours:.2f}", f"{ratio:.1f}", _two_digits(hours * ratio**2)]
        )
        spent, needed = spent + hours, needed + hours * ratio**2
    rows.append(["All", f"{spent:.2f}", "", _two_digits(needed)])
    header = ["n", "Core-hours", "Error of x_c / the paper's", "Core-hours for the paper's error"]
    return _markdown(header, rows)


def _headline(analyses: list[lw.Analysis]) -> str:
    rows = [
        [
            f"{one.n:g}",
            *(cell for name in ("x_c", "y_t") for cell in _with_paper(_required(one, name))[:2]),
        ]
        for one in analyses
    ]
    return _markdown(["n", "x_c", "Paper", "y_t", "Paper"], rows)
