"""results.tex: one row for each model. It needs no LaTeX package, and names stay text."""

import re

from loopworm._analysis import Analysis
from loopworm._model import LOOP
from loopworm._output.tables import SYMBOLS
from loopworm._text import printable
from loopworm._warnings import Rank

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
        found = (analysis.get(name) for analysis in analyses)
        columns[SYMBOLS[name]] = [number(str(row)) if row else "--" for row in found]
    columns[r"$L_\mathrm{min}$"], columns[r"$\chi^2/\mathrm{dof}$"] = (
        list(cells) for cells in zip(*map(_quality, analyses), strict=True)
    )

    lines = [
        "% A bracket holds the total error. A dagger marks a doubt, which stands above its row.",
        rf"\begin{{tabular}}{{{'l' * len(columns)}}}",
        r"\hline",
        " & ".join(columns) + r" \\",
        r"\hline",
    ]
    for analysis, (first, *others) in zip(analyses, zip(*columns.values(), strict=True), strict=True):
        doubts = [str(one) for one in analysis.remarks if one.rank <= Rank.DOUBT]
        lines += [f"% {printable(remark)}" for remark in (*_comments(analysis), *doubts)]
        lines.append(" & ".join([first + r"$^\dagger$" * bool(doubts), *others]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def _quality(analysis: Analysis) -> list[str]:
    row = next(iter(analysis.headline), None)
    return [str(row.L_min), f"{row.chi2:.0f}/{row.dof:.0f}"] if row else ["--", "--"]


def _comments(analysis: Analysis) -> list[str]:
    partners = "; ".join(map(str, analysis.joint.partners if analysis.joint else ()))
    shared = f"Fitted together with {partners}, so their exponents are one result"
    return [analysis.convention] * bool(analysis.convention) + [shared] * bool(partners)
