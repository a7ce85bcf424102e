"""The Markdown tables, by the names that mark their places in the pages."""

from collections.abc import Iterable, Sequence

from loopworm._analysis import FittedParameter
from loopworm._output.text import distance, total, with_errors
from loopworm._published import Reference
from publish.fixed_points import ISOTROPIC, nearest_cubic
from publish.fugacities import Fugacity, reference

_IN_README = (0, 1, 2, 3, 10)


def all_tables(fugacities: list[Fugacity]) -> dict[str, str]:
    return {
        "x_c": _critical_points(fugacities),
        **{name: _exponent(fugacities, name) for name in ("y_t", "y_h", "y_l")},
        "ratios": _ratios(fugacities),
        "fixed-points": _fixed_points(fugacities),
        "cost": _cost(fugacities),
        "headline": _headline([fugacity for fugacity in fugacities if fugacity.n in _IN_README]),
    }


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    return "\n".join([head, "|" + "---|" * len(header), *body])


def _beside(result: FittedParameter, known: Reference | None) -> list[str]:
    """The known value, and ours minus it in error bars."""
    if known is None:
        return ["", ""]
    gap = round(distance(result.estimate, known), 1)
    return [known.text, f"{gap:+.1f}".replace("-", "−") if gap else "0.0"]


def _with_paper(result: FittedParameter | None) -> list[str]:
    if result is None:
        return ["", "", ""]
    return [total(result.estimate), *_beside(result, reference(result, "paper"))]


def _quality(result: FittedParameter) -> list[str]:
    return [str(result.L_min), f"{result.chi2_dof:.2f}"]


def _critical_points(fugacities: list[Fugacity]) -> str:
    rows = []
    for fugacity in fugacities:
        x_c = fugacity.required("x_c")
        both_errors = with_errors(x_c.estimate.value, x_c.estimate.stat, x_c.estimate.sys)
        paper = _beside(x_c, reference(x_c, "paper"))
        from_longest_loop = _with_paper(fugacity.result("x_c", "Ql"))
        rows.append([f"{fugacity.n:g}", both_errors, *paper, *_quality(x_c), *from_longest_loop])
    return _markdown(["n", "x_c", "Paper", "Δ", "L_min", "χ²/dof", "From Ql", "Paper", "Δ"], rows)


def _exponent(fugacities: list[Fugacity], name: str) -> str:
    rows = [
        [
            f"{fugacity.n:g}",
            *_with_paper(result),
            *_beside(result, reference(result, "today")),
            *_quality(result),
        ]
        for fugacity in fugacities
        if (result := fugacity.result(name))
    ]
    return _markdown(["n", name, "Paper", "Δ", "Today", "Δ", "L_min", "χ²/dof"], rows)


def _ratios(fugacities: list[Fugacity]) -> str:
    rows = [
        [
            f"{fugacity.n:g}",
            *_with_paper(fugacity.result("R0")),
            *_with_paper(fugacity.result("Q0")),
        ]
        for fugacity in fugacities
    ]
    return _markdown(["n", "R⁽⁰⁾", "Paper", "Δ", "Q⁽⁰⁾", "Paper", "Δ"], rows)


def _fixed_points(fugacities: list[Fugacity]) -> str:
    rows = []
    for fugacity in fugacities:
        if isotropic := ISOTROPIC.get(fugacity.n):
            y_t = fugacity.required("y_t")
            cubic_n, cubic = nearest_cubic(fugacity.n)
            cells = [*_beside(y_t, isotropic), *_beside(y_t, cubic)]
            cells[2] += f" at n = {cubic_n}" * (cubic_n != fugacity.n)
            rows.append([f"{fugacity.n:g}", total(y_t.estimate), *cells])
    return _markdown(["n", "y_t", "O(n)", "Δ", "Cubic", "Δ"], rows)


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _cost(fugacities: list[Fugacity]) -> str:
    rows = [
        [
            f"{fugacity.n:g}",
            f"{fugacity.core_hours:.2f}",
            f"{fugacity.error_ratio:.1f}",
            _two_digits(fugacity.core_hours_to_match_paper),
        ]
        for fugacity in fugacities
    ]
    spent = sum(fugacity.core_hours for fugacity in fugacities)
    needed = sum(fugacity.core_hours_to_match_paper for fugacity in fugacities)
    rows.append(["All", f"{spent:.2f}", "", _two_digits(needed)])
    header = ["n", "Core-hours", "Error of x_c / the paper's", "Core-hours for the paper's error"]
    return _markdown(header, rows)


def _headline(fugacities: list[Fugacity]) -> str:
    rows = [
        [
            f"{fugacity.n:g}",
            *_with_paper(fugacity.required("x_c"))[:2],
            *_with_paper(fugacity.required("y_t"))[:2],
        ]
        for fugacity in fugacities
    ]
    return _markdown(["n", "x_c", "Paper", "y_t", "Paper"], rows)
