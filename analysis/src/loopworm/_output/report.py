"""report.html: one file without scripts or links to others. Every text passes through `escape`."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources

from loopworm._analysis import Analysis
from loopworm._figures.canvas import Picture
from loopworm._fitting.scan import FitScan
from loopworm._output.text import distance, printable, total, with_errors

_SOURCES = {"paper": "Paper", "today": "Today", "exact": "Exact"}
_SYMBOLS = {
    **{f"{a}_{b}": f"<i>{a}</i><sub>{b}</sub>" for a, b in ("xc", "yt", "yh", "yl")},
    **{f"{a}0": f"<i>{a}</i><sup>(0)</sup>" for a in "RQ"},
    "z": "<i>z</i>",
}
_FAR = 3.0
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"

_RESULTS_NOTE = (
    "The bracket is the total error in the last digits; bold rows come from the preferred "
    "observable. Δ is ours minus the published value, in combined error bars. Paper: Liu, Deng, "
    "Garoni and Blöte, arXiv:1112.5647. Today: later results for the O(n) universality classes. "
    "Exact: Nienhuis's solution for the honeycomb lattice."
)
_RULE_NOTE = (
    "A fit is acceptable if its p-value is at least 0.01 and no other terms describe the same "
    "data much better. Of the acceptable fits, the one with the lowest χ² + 4·parameters − "
    "2.5·measurements is chosen. The systematic error combines the weighted spread of the "
    "acceptable fits with the effect of moving the leading correction exponent "
    "(the fits marked “check”)."
)


def _text(text: str) -> str:
    return escape(printable(text))


def _table(header: Sequence[str], rows: Iterable[tuple[bool, Sequence[str]]]) -> str:
    """The cells are HTML. Each row comes with whether to stress it."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "\n".join(
        ('<tr class="main">' if main else "<tr>")
        + "".join(f"<td>{c}</td>" for c in cells)
        + "</tr>"
        for main, cells in rows
    )
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'


def report_html(analyses: list[Analysis], pictures: dict[str, list[Picture]], command: str) -> str:
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>loopworm report</title><style>{style}</style></head><body>",
        f'<h1>Finite-size scaling</h1><p class="note"><code>{_text(command)}</code></p>',
        '<nav><a href="#results">Results</a><a href="#figures">Figures</a>'
        '<a href="#diagnostics">Diagnostics</a></nav>',
        f'<h2 id="results">Results</h2><p class="note">{_RESULTS_NOTE}</p>',
        *map(_results, analyses),
        '<h2 id="figures">Figures</h2>',
    ]
    for heading, group in pictures.items():
        if figures := _figures(group, diagnostic=False):
            parts.append(f"<h3>{_text(heading)}</h3>{figures}")
    if not any(pictures.values()):
        parts.append("<p>None were drawn.</p>")
    parts.append(f'<h2 id="diagnostics">Diagnostics</h2><p class="note">{_RULE_NOTE}</p>')
    for analysis in analyses:
        details = [_figures(pictures.get(str(analysis.group), []), diagnostic=True)]
        details += [_variants(scan) for scan in analysis.scans if scan.variants]
        details.append(_relaxations(analysis))
        if any(details):
            parts += [f"<h3>{_text(str(analysis.group))}</h3>", *details]
    return "\n".join([*parts, "</body></html>\n"])


def _results(analysis: Analysis) -> str:
    cited = {reference.source for result in analysis.results for reference in result.references}
    sources = [source for source in _SOURCES if source in cited]
    header = [
        "",
        "Result",
        *(cell for source in sources for cell in (_SOURCES[source], "Δ")),
    ]
    header += ["From", "Statistical", "Systematic", "<i>L</i><sub>min</sub>", "χ²/dof"]
    rows, headline = [], analysis.headline
    for result in analysis.results:
        estimate = result.estimate
        cells = [_SYMBOLS[result.parameter], total(estimate)]
        references = {reference.source: reference for reference in result.references}
        for source in sources:
            if reference := references.get(source):
                gap = distance(estimate, reference)
                mark = ' class="far"' if abs(gap) > _FAR else ""
                cells += [reference.text, f"<span{mark}>{gap:+.1f}</span>"]
            else:
                cells += ["", ""]
        cells += [_text(result.observable), f"{estimate.stat:.1e}", f"{estimate.sys:.1e}"]
        rows.append((result in headline, [*cells, str(result.L_min), f"{result.chi2_dof:.2f}"]))
    warnings = "".join(f"<li>{_text(warning)}</li>" for warning in analysis.warnings)
    return (
        f"<h3>{_text(str(analysis.group))}</h3>"
        + (_table(header, rows) if rows else "")
        + (f'<ul class="warnings">{warnings}</ul>' if warnings else "")
    )


def _figures(pictures: list[Picture], diagnostic: bool) -> str:
    figures = "".join(
        f'<figure><img alt="{_text(picture.png.stem)}" '
        f'src="data:image/png;base64,{base64.b64encode(picture.png.read_bytes()).decode()}">'
        f"<figcaption>{_text(picture.caption)}</figcaption></figure>\n"
        for picture in pictures
        if picture.diagnostic == diagnostic
    )
    return f'<div class="figures">{figures}</div>' if figures else ""


def _variants(scan: FitScan) -> str:
    fitted = {name for variant in scan.variants if variant.fit for name in variant.fit.values}
    names = [name for name in _SYMBOLS if name in fitted]
    names = names[-1:] if len(names) > 2 else [*names, "a0"]
    header = ["<i>L</i><sub>min</sub>", "Terms", "Status", "χ²/dof", "<i>p</i>"]
    rows = []
    for variant in scan.variants:
        cells = [str(variant.L_min), " ".join(variant.terms), _text(variant.status)]
        if fit := variant.fit:
            cells[1] = " ".join(fit.ansatz.terms)
            if variant.y1_shift:
                cells[1] += f"; y<sub>1</sub> = {fit.ansatz.correction_exponents[0]:.3f}"
            cells += [f"{fit.chi2:.1f}/{fit.dof:.1f}", f"{fit.p_value:.2g}"]
            cells += [with_errors(fit.values[name], fit.error(name)) for name in names]
        rows.append((variant.status == "chosen", cells))
    table = _table(header + [_SYMBOLS.get(name, name) for name in names], rows)
    subject = _text(scan.observable) + ("'s τ<sub>int</sub>" if "z" in names else "")
    return f"<details><summary>All {len(rows)} fits of {subject}</summary>{table}</details>"


def _relaxations(analysis: Analysis) -> str:
    if not analysis.relaxations:
        return ""
    header = ["<i>L</i>", "<i>x</i>", "Observable", "τ<sub>int</sub>", "Window", "Unit"]
    header += ["Samples", "spacing", "recolor_every"]
    rows = []
    for one in analysis.relaxations:
        cells = [one.L, f"{one.x:.12g}", one.observable, with_errors(one.tau, one.error)]
        cells += [one.in_samples.window * one.spacing, one.unit, one.in_samples.samples]
        cells += [one.spacing, one.recolor_every]
        rows.append((False, [_text(str(cell)) for cell in cells]))
    return f"<details><summary>Autocorrelation times</summary>{_table(header, rows)}</details>"
