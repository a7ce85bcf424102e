"""The Markdown tables, by the names that mark their places in the pages."""

from collections.abc import Iterable, Sequence

from loopworm._analysis import Result
from loopworm._output.text import distance, total, with_errors
from loopworm._published import Reference
from publish.findings import Finding, reference
from publish.fixed_points import ISOTROPIC, nearest_cubic

_IN_README = (0, 1, 2, 3, 10)


def all_tables(findings: list[Finding]) -> dict[str, str]:
    return {
        "x_c": _critical_points(findings),
        **{name: _exponent(findings, name) for name in ("y_t", "y_h", "y_l")},
        "ratios": _ratios(findings),
        "fixed-points": _fixed_points(findings),
        "cost": _cost(findings),
        "headline": _headline([finding for finding in findings if finding.n in _IN_README]),
    }


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    return "\n".join([head, "|" + "---|" * len(header), *body])


def _beside(result: Result, known: Reference | None) -> list[str]:
    """The known value, and ours minus it in error bars."""
    if known is None:
        return ["", ""]
    gap = round(distance(result.estimate, known), 1)
    return [known.text, f"{gap:+.1f}".replace("-", "−") if gap else "0.0"]


def _with_paper(result: Result | None) -> list[str]:
    if result is None:
        return ["", "", ""]
    return [total(result.estimate), *_beside(result, reference(result, "paper"))]


def _quality(result: Result) -> list[str]:
    return [str(result.L_min), f"{result.chi2_dof:.2f}"]


def _critical_points(findings: list[Finding]) -> str:
    rows = []
    for finding in findings:
        x_c = finding.required("x_c")
        both_errors = with_errors(x_c.estimate.value, x_c.estimate.stat, x_c.estimate.sys)
        paper = _beside(x_c, reference(x_c, "paper"))
        from_longest_loop = _with_paper(finding.result("x_c", "Ql"))
        rows.append([f"{finding.n:g}", both_errors, *paper, *_quality(x_c), *from_longest_loop])
    return _markdown(["n", "x_c", "Paper", "Δ", "L_min", "χ²/dof", "From Ql", "Paper", "Δ"], rows)


def _exponent(findings: list[Finding], name: str) -> str:
    rows = [
        [
            f"{finding.n:g}",
            *_with_paper(result),
            *_beside(result, reference(result, "today")),
            *_quality(result),
        ]
        for finding in findings
        if (result := finding.result(name))
    ]
    return _markdown(["n", name, "Paper", "Δ", "Today", "Δ", "L_min", "χ²/dof"], rows)


def _ratios(findings: list[Finding]) -> str:
    rows = [
        [f"{finding.n:g}", *_with_paper(finding.result("R0")), *_with_paper(finding.result("Q0"))]
        for finding in findings
    ]
    return _markdown(["n", "R⁽⁰⁾", "Paper", "Δ", "Q⁽⁰⁾", "Paper", "Δ"], rows)


def _fixed_points(findings: list[Finding]) -> str:
    rows = []
    for finding in findings:
        if isotropic := ISOTROPIC.get(finding.n):
            y_t = finding.required("y_t")
            cubic_n, cubic = nearest_cubic(finding.n)
            cells = [*_beside(y_t, isotropic), *_beside(y_t, cubic)]
            cells[2] += f" at n = {cubic_n}" * (cubic_n != finding.n)
            rows.append([f"{finding.n:g}", total(y_t.estimate), *cells])
    return _markdown(["n", "y_t", "O(n)", "Δ", "Cubic", "Δ"], rows)


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _cost(findings: list[Finding]) -> str:
    rows = [
        [
            f"{finding.n:g}",
            f"{finding.core_hours:.2f}",
            f"{finding.error_ratio:.1f}",
            _two_digits(finding.core_hours_to_match_paper),
        ]
        for finding in findings
    ]
    spent = sum(finding.core_hours for finding in findings)
    needed = sum(finding.core_hours_to_match_paper for finding in findings)
    rows.append(["All", f"{spent:.2f}", "", _two_digits(needed)])
    header = ["n", "Core-hours", "Error of x_c / the paper's", "Core-hours for the paper's error"]
    return _markdown(header, rows)


def _headline(findings: list[Finding]) -> str:
    rows = [
        [
            f"{finding.n:g}",
            *_with_paper(finding.required("x_c"))[:2],
            *_with_paper(finding.required("y_t"))[:2],
        ]
        for finding in findings
    ]
    return _markdown(["n", "x_c", "Paper", "y_t", "Paper"], rows)
