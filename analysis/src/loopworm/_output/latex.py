"""results.tex and fits.tex. They need no LaTeX package, and names stay text."""

import re

from loopworm._analysis import Analysis
from loopworm._model import LOOP
from loopworm._output.origin import given_by_priors
from loopworm._text import printable
from loopworm._warnings import Rank

#: LaTeX and Matplotlib both understand these.
SYMBOLS = {
    **{name: f"${name}$" for name in ("x_c", "y_t", "y_h", "y_l", "z", "R", "T", "C")},
    **{name: f"${name[0]}_{name[1]}$" for name in ("Ql", "Qb", "Nb", "Nl", "L1", "L2", "Lp", "W2")},
    **{name: f"${name}$" for name in ("K_c", "T_c")},
    **{name: rf"$\{name}$" for name in ("mu", "nu", "eta", "alpha", "beta", "gamma", "omega")},
    "m2": r"$\langle m^2\rangle$",
    "Wopen": r"$W_\mathrm{open}$",
    "xi_L": r"$\xi/L$",
    "chi": r"$\chi$",
    "R0": "$R^{(0)}$",
    "Q0": "$Q^{(0)}$",
    "W2_0": "$W_2^{(0)}$",
    "Wopen_0": r"$W_\mathrm{open}^{(0)}$",
    "xi_L_0": r"$(\xi/L)^{(0)}$",
}
_PARAMETERS = ("x_c", "T_c", "mu", "y_t", "y_h", "y_l", "nu", "eta")
_ESCAPES = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
    # These would belong to the \\ of the row before.
    | {"[": "{[}", "*": "{*}"}
)
#: All but ASCII, and the letters of Latin-1 that TeX's default fonts have.
_UNSET_IN_TEX = re.compile(r"[^ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]")
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')")


def text(name: str) -> str:
    escaped = _LIGATURE.sub("{}", printable(name).translate(_ESCAPES))
    return _UNSET_IN_TEX.sub(lambda char: f"(U+{ord(char[0]):04X})", escaped)


def number(printed: str) -> str:
    """From `with_errors`, or from the format g."""
    return "$" + re.sub(r"e\+?(-?)0*(\d+)$", r"\\times10^{\1\2}", printed) + "$"


def results_latex(analyses: list[Analysis]) -> str:
    groups = [analysis.group for analysis in analyses]
    names = [name for name in _PARAMETERS if any(analysis.get(name) for analysis in analyses)]
    columns = {"Lattice": [text(one.lattice) for one in groups]}
    if len({one.algorithm for one in groups}) > 1:
        columns["Algorithm"] = [text(one.algorithm) for one in groups]
    if any(one.model != LOOP for one in groups):
        columns["Model"] = [one.model for one in groups]
    columns["$n$"] = [number(f"{one.n:.12g}") for one in groups]
    if any(one.intersection is not None for one in groups):
        weights = (one.intersection for one in groups)
        columns["$u$"] = ["--" if u is None else number(f"{u:.12g}") for u in weights]
    for name in names:
        columns[SYMBOLS[name]] = [_cell(analysis, name) for analysis in analyses]
    columns[r"$L_\mathrm{min}$"], columns[r"$\chi^2/\mathrm{dof}$"] = (
        list(cells) for cells in zip(*map(_quality, analyses), strict=True)
    )

    lines = [
        "% A bracket holds the total error. A dagger marks a doubt, which stands above its row.",
        "% A star marks a number that a prior gives, more than the data do.",
        rf"\begin{{tabular}}{{{'l' * len(columns)}}}",
        r"\hline",
        " & ".join(columns) + r" \\",
        r"\hline",
    ]
    for analysis, (first, *others) in zip(
        analyses, zip(*columns.values(), strict=True), strict=True
    ):
        doubts = [str(one) for one in analysis.remarks if one.rank <= Rank.DOUBT]
        lines += [f"% {printable(remark)}" for remark in (*_comments(analysis), *doubts)]
        lines.append(" & ".join([first + r"$^\dagger$" * bool(doubts), *others]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def _cell(analysis: Analysis, name: str) -> str:
    if (row := analysis.get(name)) is None:
        return "--"
    return number(str(row)) + r"$^\ast$" * (name in given_by_priors(analysis))


def _quality(analysis: Analysis) -> list[str]:
    row = next(iter(analysis.headline), None)
    return [str(row.L_min), f"{row.chi2:.1f}/{row.dof:.1f}"] if row else ["--", "--"]


def _comments(analysis: Analysis) -> list[str]:
    partners = "; ".join(map(str, analysis.joint.partners if analysis.joint else ()))
    shared = f"Fitted together with {partners}, so their exponents are one result"
    return [analysis.convention] * bool(analysis.convention) + [shared] * bool(partners)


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
        names = [text(", ".join(words)) + weight, f"{group.n:g}"]
        lines += [f"% {printable(analysis.convention)}."] * bool(analysis.convention)
        for row in analysis.parameters:
            cells = [SYMBOLS.get(name, text(name)) for name in (row.observable, row.parameter)]
            cells += [number(row.with_both_errors()), f"{row.chi2 / row.dof:.2f}", str(row.L_min)]
            lines.append(" & ".join(names + cells) + r" \\")
            names = ["", ""]
        if analysis.parameters:
            lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])
