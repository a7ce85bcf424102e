"""fits.csv and its LaTeX twin, the table of all fits tried, and the autocorrelation times."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import astuple

from loopworm._analysis import Analysis
from loopworm._fitting.ansatz import TERMS
from loopworm._output.text import printable, with_errors

Cell = str | int | float

_GROUP = ("lattice", "algorithm", "n")
_PARAMETERS = ("x_c", "y_t", "y_h", "y_l", "z", *TERMS)

#: LaTeX and Matplotlib both understand these.
SYMBOLS = {
    **{name: f"${name}$" for name in ("x_c", "y_t", "y_h", "y_l", "z", "R", "T")},
    **{name: f"${name[0]}_{name[1]}$" for name in ("Ql", "Qb", "Nb", "Nl", "L2")},
    "chi": r"$\chi$",
    "R0": "$R^{(0)}$",
    "Q0": "$Q^{(0)}$",
}
_LATEX_ESCAPES = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def _csv_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return f"{cell:.12g}"
    # A spreadsheet would run a name that starts like a formula.
    return "'" * cell.startswith(("=", "+", "-", "@")) + printable(cell)


def fits_csv(analyses: list[Analysis]) -> str:
    header = "observable,parameter,value,stat_error,sys_error,chi2_dof,L_min"
    rows: list[Sequence[Cell]] = [
        (*r.group, r.observable, r.parameter, *astuple(r.estimate), r.chi2_dof, r.L_min)
        for analysis in analyses
        for r in analysis.results
    ]
    return _csv((*_GROUP, *header.split(",")), rows)


def all_fits_csv(analyses: list[Analysis]) -> str:
    header = [*_GROUP, "observable", "L_min", "terms", "y_1", "status", "chi2", "dof", "p_value"]
    header += [name + suffix for name in _PARAMETERS for suffix in ("", "_error")]
    rows: list[Sequence[Cell]] = []
    for analysis in analyses:
        for scan in analysis.scans:
            for variant in scan.variants:
                row: list[Cell] = [*analysis.group, scan.observable, variant.L_min]
                if fit := variant.fit:
                    row += [" ".join(fit.ansatz.terms), fit.ansatz.correction_exponents[0] or ""]
                    row += [variant.status, fit.chi2, fit.dof, fit.p_value]
                    for name in _PARAMETERS:
                        row += (
                            [fit.values[name], fit.error(name)] if name in fit.values else ["", ""]
                        )
                else:
                    row += [" ".join(variant.terms), "", variant.status]
                rows.append(row + [""] * (len(header) - len(row)))
    return _csv(header, rows)


def dynamics_csv(analyses: list[Analysis]) -> str:
    header = "x,L,observable,tau_int,error,unit,window,samples,spacing,recolor_every"
    rows: list[Sequence[Cell]] = []
    for analysis in analyses:
        for one in analysis.relaxations:
            time = (one.tau, one.error, one.unit, one.in_samples.window * one.spacing)
            chain = (one.in_samples.samples, one.spacing, one.recolor_every)
            rows.append((*analysis.group, one.x, one.L, one.observable, *time, *chain))
    return _csv((*_GROUP, *header.split(",")), rows)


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
        names = [_latex(f"{group.lattice}, {group.algorithm}"), f"{group.n:g}"]
        for result in analysis.results:
            estimate = result.estimate
            cells = [
                SYMBOLS.get(name, _latex(name)) for name in (result.observable, result.parameter)
            ]
            cells.append(f"${with_errors(estimate.value, estimate.stat, estimate.sys)}$")
            cells += [f"{result.chi2_dof:.2f}", str(result.L_min)]
            lines.append(" & ".join(names + cells) + r" \\")
            names = ["", ""]
        if analysis.results:
            lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _latex(text: str) -> str:
    return printable(text).translate(_LATEX_ESCAPES)
