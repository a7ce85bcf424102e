"""The tables and warnings of the report and of a notebook. Names pass through `html_text`."""

import re
from collections.abc import Iterable, Sequence

from loopworm._analysis import Analysis, FittedParameter
from loopworm._derived import DERIVED, unit_of_T
from loopworm._output.origin import given_by_priors
from loopworm._output.summary import published_notes
from loopworm._point import GROUP, OPTIONAL
from loopworm._published import COMPARED
from loopworm._text import core_time, html_table, html_text, with_errors
from loopworm._warnings import Rank, Remark

MAIN = ("x_c", "y_t", "y_h", "y_l", "z")
L_MIN, QUALITY = "<i>L</i><sub>min</sub>", ["χ²/dof", "<i>p</i>"]
_FAR = 3.0
_GREEK = dict(zip(("mu", "nu", "eta", "alpha", "beta", "gamma", "omega"), "μνηαβγω", strict=True))
_GREEK |= {f"omega{k}": f"ω<sub>{k}</sub>" for k in (2, 3)}


def symbol(parameter: str) -> str:
    if parameter in _GREEK:
        return _GREEK[parameter]
    if parameter in (*MAIN, *DERIVED):
        return f"<i>{parameter[0]}</i>" + f"<sub>{parameter[2:]}</sub>" * (len(parameter) > 1)
    return f"<i>{html_text(re.sub('_?0$', '', parameter))}</i><sup>(0)</sup>"


def quality(chi2: float, dof: float, p_value: float) -> list[str]:
    return [f"{chi2:.1f}/{dof:.1f}", f"{p_value:.2g}"]


def _default(key: str) -> set[object]:
    return {OPTIONAL[key]} if key in OPTIONAL else set()


def _field(value: str | float | None) -> str:
    if isinstance(value, str):
        return html_text(value)
    return "–" if value is None else f"{value:.12g}"


def conventions(analyses: Sequence[Analysis]) -> str:
    texts = dict.fromkeys(analysis.convention for analysis in analyses)
    return "".join(f"<p>{html_text(text)}.</p>" for text in texts if text)


def _leading(analysis: Analysis) -> tuple[str, ...]:
    """What a user of this model looks for first, if that is not x_c."""
    if analysis.group.physics.is_spin_system:
        return ("T_c", "K_c", "nu", "eta")
    return ("mu",) * (analysis.n == 0)


def _with_unit(analysis: Analysis, name: str) -> str:
    if not (row := analysis.get(name)):
        return "–"
    unit = unit_of_T(analysis.lattice.cell) if name == "T_c" and analysis.lattice else ""
    return f"{row} {unit}".strip()


def lead(analysis: Analysis) -> str:
    """Empty without a T_c or a μ."""
    names = [name for name in _leading(analysis) if analysis.get(name)]
    if not set(names) & set(DERIVED):
        return ""
    given = given_by_priors(analysis)
    items = (
        f"<span>{symbol(name)} = {_with_unit(analysis, name)}"
        f"{' <small>(from a prior)</small>' * (name in given)}</span>"
        for name in names
    )
    return f'<p class="lead">{" ".join(items)}</p>'


def overview(analyses: Sequence[Analysis], linked: bool) -> str:
    """One line for each analysis."""
    kinds = set(map(_leading, analyses))
    first_names = kinds.pop() if len(kinds) == 1 else ()
    found = {row.parameter for analysis in analyses for row in analysis.headline}
    names = [name for name in dict.fromkeys((*first_names, *MAIN, *DERIVED)) if name in found]
    if len(analyses) == 1 and found & set(DERIVED):  # `lead` has given these.
        names = [name for name in names if name not in first_names]
    apart = [
        key
        for key in GROUP
        if key != "n" and len({getattr(one.group, key) for one in analyses} | _default(key)) > 1
    ]
    header = [*map(str.title, apart), "<i>n</i>", *map(symbol, names)]
    rows = []
    for index, analysis in enumerate(analyses):
        n = f"{analysis.n:.12g}"
        cells = [_field(getattr(analysis.group, key)) for key in apart]
        cells.append(f'<a href="#fit-{index}"><i>n</i> = {n}</a>' if linked else n)
        cells += [_with_unit(analysis, name) for name in names]
        sizes = analysis.joint.sizes if analysis.joint else sorted(set(analysis.results["L"]))
        cells.append(f"{sizes[0]}" + f" to {sizes[-1]}" * (len(sizes) > 1))
        cells.append(core_time(analysis.core_seconds) if analysis.core_seconds else "–")
        first = next(iter(analysis.headline), None)
        rows.append(cells + (quality(first.chi2, first.dof, first.p_value) if first else ["–"] * 2))
    return html_table([*header, "<i>L</i>", "Time", *QUALITY], rows)


def parameters(rows: Sequence[FittedParameter]) -> str:
    sources = [source for source in COMPARED if any(source in row.published for row in rows)]
    header = ["", "Result", *(cell for source in sources for cell in (source.title(), "Δ"))]
    lines = []
    for row in rows:
        cells = [symbol(row.parameter), str(row)]
        for source in sources:
            if known := row.published.get(source):
                mark = ' class="far"' if abs(row.distance(source)) > _FAR else ""
                gap = f"<span{mark}>{row.distance(source):+.1f}</span>"
                cells += [known.text + " †" * bool(known.note), gap]
            else:
                cells += ["", ""]
        cells += [html_text(row.observable), f"{row.stat_error:.1e}", f"{row.sys_error:.1e}"]
        lines.append([*cells, str(row.L_min), *quality(row.chi2, row.dof, row.p_value)])
    header += ["From", "Statistical", "Systematic", L_MIN, *QUALITY]
    return html_table(header, lines) if rows else ""


def footnotes(analysis: Analysis) -> str:
    text = "".join(f"<p>† {html_text(note)}</p>" for note in published_notes(analysis))
    names = ", ".join(map(symbol, given_by_priors(analysis)))
    return text + f"<p>Given by a prior more than by these data: {names}.</p>" * bool(names)


def remarks(found: Iterable[tuple[str, Remark]]) -> str:
    """Each comes with the HTML that goes before it."""
    items = "".join(
        f'<li class="{"grave" if remark.rank <= Rank.DOUBT else "mild"}">'
        f"{prefix}{html_text(str(remark))}</li>"
        for prefix, remark in sorted(found, key=lambda pair: pair[1].rank)
    )
    return f'<ul class="warnings">{items}</ul>' if items else ""


def notebook_html(analyses: Sequence[Analysis]) -> str:
    several = len(analyses) > 1
    said = remarks(
        (f"{html_text(str(analysis.group))}. " * several, remark)
        for analysis in analyses
        for remark in analysis.remarks
        if remark.rank < Rank.DETAIL
    )
    if len(analyses) != 1:
        return overview(analyses, linked=False) + conventions(analyses) + said
    (only,) = analyses
    title = f"<p><b>{html_text(str(only.group))}</b></p>"
    return title + parameters(only.headline) + footnotes(only) + conventions(analyses) + said


def relaxations(analysis: Analysis) -> str:
    header = ["<i>L</i>", "<i>x</i>", "Observable", "τ<sub>int</sub>", "Window", "Unit"]
    rows = []
    for one in analysis.relaxations:
        cells = [one.L, f"{one.x:.12g}", one.observable, with_errors(one.tau, one.error)]
        cells += [one.in_samples.window * one.spacing, one.unit, one.in_samples.samples]
        rows.append([html_text(str(cell)) for cell in (*cells, one.spacing, one.recolor_every)])
    return html_table([*header, "Samples", "spacing", "recolor_every"], rows)
