"""fits.csv and its LaTeX twin, the table of all fits tried, and the autocorrelation times."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple
from typing import Any

from loopworm._analysis import JOINT, Analysis
from loopworm._fitting.ansatz import TERMS
from loopworm._fitting.least_squares import Fit
from loopworm._joint.solver import Solution
from loopworm._model import LOOP
from loopworm._point import GROUP, OPTIONAL
from loopworm._text import printable

Cell = str | int | float | None

_FITS = ("observable", "parameter", "value", "stat_error", "sys_error", "chi2_dof", "L_min")
_PARAMETERS = ("x_c", "y_t", "y_h", "y_l", "z", *TERMS)

#: LaTeX and Matplotlib both understand these.
SYMBOLS = {
    **{name: f"${name}$" for name in ("x_c", "y_t", "y_h", "y_l", "z", "R", "T", "C")},
    **{name: f"${name[0]}_{name[1]}$" for name in ("Ql", "Qb", "Nb", "Nl", "L1", "L2", "Lp", "W2")},
    **{name: f"${name}$" for name in ("K_c", "T_c")},
    "mu": r"$\mu$",
    "Wopen": r"$W_\mathrm{open}$",
    "xi_L": r"$\xi/L$",
    "chi": r"$\chi$",
    "R0": "$R^{(0)}$",
    "Q0": "$Q^{(0)}$",
    "W2_0": "$W_2^{(0)}$",
    "Wopen_0": r"$W_\mathrm{open}^{(0)}$",
    "xi_L_0": r"$(\xi/L)^{(0)}$",
}
_LATEX_ESCAPES = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _columns(own: Iterable[str]) -> list[str]:
    """Around a table's own, those of the group. Scripts may count on the first ones' places."""
    return [*(name for name in GROUP if name not in OPTIONAL), *own, *OPTIONAL]


def _csv(own: Iterable[str], rows: Iterable[Mapping[str, Cell]]) -> str:
    text, header = io.StringIO(), _columns(own)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_csv_cell(row.get(name)) for name in header] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> str:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return f"{cell:.12g}"
    # A spreadsheet would run a name that starts like a formula.
    return "'" * cell.startswith(("=", "+", "-", "@")) + printable(cell)


def fit_records(analyses: list[Analysis]) -> list[dict[str, Any]]:
    """The columns of fits.csv, and χ², dof and p."""
    records = []
    for analysis in analyses:
        for row in analysis.parameters:
            own = (
                row.observable,
                row.parameter,
                *astuple(row.estimate),
                row.chi2 / row.dof,
                row.L_min,
            )
            cells = analysis.group.fields | dict(zip(_FITS, own, strict=True))
            cells |= {"chi2": row.chi2, "dof": row.dof, "p_value": row.p_value}
            records.append(
                {key: cells[key] for key in _columns((*_FITS, "chi2", "dof", "p_value"))}
            )
    return records


def fits_csv(analyses: list[Analysis]) -> str:
    return _csv(_FITS, fit_records(analyses))


def all_fits_csv(analyses: list[Analysis]) -> str:
    header = ["observable", "L_min", "terms", "y_1", "status", "chi2", "dof", "p_value"]
    header += [name + suffix for name in _PARAMETERS for suffix in ("", "_error")] + ["weight"]
    rows = [
        cells | analysis.group.fields
        for analysis in analyses
        for cells in (*_joint_variants(analysis), *_single_variants(analysis))
    ]
    return _csv(header, rows)


def _numbers(fit: Fit | Solution) -> dict[str, Cell]:
    errors = {f"{name}_error": fit.error(name) for name in fit.values if name in _PARAMETERS}
    return {"chi2": fit.chi2, "dof": fit.dof, "p_value": fit.p_value, **fit.values, **errors}


def _joint_variants(analysis: Analysis) -> Iterator[dict[str, Cell]]:
    for variant in analysis.joint.variants if analysis.joint else ():
        yield _numbers(variant.solution) | {
            "observable": JOINT,
            "L_min": variant.L_min,
            "terms": " ".join(variant.terms),
            "y_1": -variant.solution.values["omega"],
            "status": "averaged, loose exponents" if variant.loose else "averaged",
            "weight": variant.weight,
        }


def _single_variants(analysis: Analysis) -> Iterator[dict[str, Cell]]:
    for scan in analysis.scans:
        for variant in scan.variants:
            cells: dict[str, Cell] = {"observable": scan.observable, "L_min": variant.L_min}
            cells |= {"terms": " ".join(variant.terms), "status": variant.status}
            if fit := variant.fit:
                cells |= _numbers(fit) | {"terms": " ".join(fit.ansatz.terms)}
                cells["y_1"] = fit.ansatz.correction_exponents[0] or ""
            yield cells


def dynamics_csv(analyses: list[Analysis]) -> str:
    header = [
        "x",
        "L",
        "observable",
        "tau_int",
        "error",
        "unit",
        "window",
        "samples",
        "spacing",
        "recolor_every",
    ]
    rows: list[dict[str, Any]] = []
    for analysis in analyses:
        for one in analysis.relaxations:
            time = (one.tau, one.error, one.unit, one.in_samples.window * one.spacing)
            chain = (one.in_samples.samples, one.spacing, one.recolor_every)
            own = (one.x, one.L, one.observable, *time, *chain)
            rows.append(analysis.group.fields | dict(zip(header, own, strict=True)))
    return _csv(header, rows)


def fits_latex(analyses: list[Analysis]) -> str:
    lines = [
        "% The brackets hold the statistical and the systematic error.",
        r"\begin{tabular}{lllllrr}",
        r"\hline",
        r"Lattice, algorithm & $n$ & Observable & Parameter & Value & $\chi^2/\mathrm{dof}$"
        r" & $L_\mathrm{min}$ \\",
        r"\hline",
    ]
    for analysis in analyses:
        group = analysis.group
        words = [group.lattice, group.algorithm, *[group.model] * (group.model != LOOP)]
        weight = "" if group.intersection is None else f", $u = {group.intersection:.12g}$"
        names = [_latex(", ".join(words)) + weight, f"{group.n:g}"]
        lines += [f"% {printable(analysis.convention)}."] * bool(analysis.convention)
        for row in analysis.parameters:
            cells = [SYMBOLS.get(name, _latex(name)) for name in (row.observable, row.parameter)]
            number = re.sub(r"e(-?\d+)$", r"\\times10^{\1}", row.with_both_errors())
            cells += [f"${number}$", f"{row.chi2 / row.dof:.2f}", str(row.L_min)]
            lines.append(" & ".join(names + cells) + r" \\")
            names = ["", ""]
        if analysis.parameters:
            lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _latex(text: str) -> str:
    return printable(text).translate(_LATEX_ESCAPES)
