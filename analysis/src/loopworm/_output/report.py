"""report.html: one file without scripts or links to others. Names pass through `html_text`."""

import base64
from collections.abc import Container, Iterable
from importlib import resources

from loopworm._analysis import Analysis
from loopworm._output import html_fit, html_lattice, html_tables
from loopworm._output.pictures import (
    CELL,
    DIAGNOSTIC_KINDS,
    FURTHER_KINDS,
    KINDS,
    KINDS_OF_SEVERAL,
    LEADING_KINDS,
    Picture,
)
from loopworm._text import html_text
from loopworm._warnings import Rank

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_METHOD = """<h2 id="method">Method</h2>
<p>A bracket is the total error in units of the last digit. Δ is ours minus the published value, in
combined error bars. Paper: Liu, Deng, Garoni and Blöte, arXiv:1112.5647. Today: later results for
the O(<i>n</i>) universality classes. Exact: Nienhuis's solution in the plane.</p>
<p>The fit has two stages, after Hasenbusch, cond-mat/9902026. The first brings each size to the
<i>x</i> at which one ratio, the pivot, has a fixed value. Its outcome is the table of sizes, which
<code>sizes.csv</code> holds with its covariance. The second fits that table across <i>L</i>. The
result is one such fit; the others only enter its error budget. A result's χ² and dof are the sums
over both stages. χ² is that of the data alone, and dof is fractional, since a parameter that its
prior holds costs less than one. The fits of single observables are cross-checks, by the same
method.</p>
{formulas}"""


def report_html(analyses: list[Analysis], pictures: list[Picture], command: str) -> str:
    style = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    lattices = dict.fromkeys(analysis.group.lattice for analysis in analyses)
    several = len(analyses) > 1
    grave = [
        (f'<a href="#fit-{index}">{_name(analysis, analyses)}</a>. ' * several, remark)
        for index, analysis in enumerate(analyses)
        for remark in analysis.remarks
        if remark.rank <= Rank.DOUBT
    ]
    common = [picture for picture in pictures if picture.owner is None or not several]
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>loopworm report</title><style>{style}</style></head><body>",
        f'<h1 id="summary">Finite-size scaling: {html_text(", ".join(lattices))}</h1>',
        "" if several else "".join(map(html_tables.lead, analyses)),
        html_tables.overview(analyses, linked=True),
        html_tables.conventions(analyses),
        html_tables.remarks(grave),
        _figures(common, LEADING_KINDS + KINDS_OF_SEVERAL),
    ]
    for index, same in html_lattice.by_cell(analyses).items():
        figure = _figures((one for one in pictures if one.owner == index), [CELL])
        parts.append(html_lattice.lattice(same, figure))
    for index, analysis in enumerate(analyses):
        parts.append(
            f'<h2 id="fit-{index}">{html_text(str(analysis.group))} <a href="#summary">top</a></h2>'
        )
        parts += _section(analysis, [one for one in pictures if one.owner == index], several)
    parts.append(_METHOD.format(formulas=html_fit.formulas()))
    parts += [f"<p><code>{html_text(command)}</code></p>" * bool(command)]
    return "\n".join([*filter(None, parts), "</body></html>\n"])


def _name(analysis: Analysis, analyses: list[Analysis]) -> str:
    alike = len({(other.group.lattice, other.group.algorithm) for other in analyses}) == 1
    return html_text(str(analysis.group.physics if alike else analysis.group))


def _section(analysis: Analysis, pictures: list[Picture], several: bool) -> list[str]:
    """A single analysis has its grave warnings and its leading figures at the top already."""
    headline = analysis.headline
    lowest = Rank.NO_RESULT if several else Rank.NOTE
    parts = [
        html_tables.remarks(
            ("", one) for one in analysis.remarks if lowest <= one.rank < Rank.DETAIL
        ),
        html_tables.parameters(headline),
        html_tables.footnotes(analysis),
        html_tables.conventions([analysis] * several),
    ]
    if joint := analysis.joint:
        parts += ["<h3>Error budget</h3>", html_fit.budget(joint, headline)]
        parts += [
            "<h3>The fit</h3>",
            html_fit.account(analysis, joint.fit),
            html_fit.partners(analysis),
        ]
        parts += [html_fit.variants(joint.variants, joint.estimates, joint)]
    elif analysis.misfit:
        parts += ["<h3>The fit that was refused</h3>", html_fit.account(analysis, analysis.misfit)]
    if fit := joint.fit if joint else analysis.misfit:
        parts.append(_details("Table of sizes", html_fit.sizes(fit), not several))
        parts.append(_details("Priors", html_fit.priors(joint) if joint else ""))
        parts.append(_details("Settings", html_fit.settings(joint or fit)))
    further, diagnostics = (_figures(pictures, one) for one in (FURTHER_KINDS, DIAGNOSTIC_KINDS))
    parts += [
        _figures(pictures, LEADING_KINDS * several + KINDS),
        _details("Slopes, power laws and all observables", further, not joint),
        _details("Residuals and stability", diagnostics, not joint),
        _details("Single observables", _cross_checks(analysis)),
    ]
    if analysis.relaxations:
        parts.append(_details("Autocorrelation times", html_tables.relaxations(analysis)))
    return parts


def _cross_checks(analysis: Analysis) -> str:
    headline = analysis.headline
    text = html_tables.parameters([row for row in analysis.parameters if row not in headline])
    text += html_tables.remarks(("", one) for one in analysis.remarks if one.rank == Rank.DETAIL)
    for check in filter(lambda check: check.variants, analysis.scans):
        is_time = any(check is one for one in analysis.times)
        subject = html_text(check.observable) + "'s τ<sub>int</sub>" * is_time
        content = html_fit.variants(check.variants, check.estimates, check.result)
        if check.result and not analysis.joint:  # Then it is no cross-check, but the result.
            content += html_fit.sizes(check.result.fit) + html_fit.priors(check.result)
            content += html_fit.settings(check.result)
        text += _details(f"All {len(check.variants)} fits of {subject}", content)
    return text


def _details(title: str, content: str, opened: bool = False) -> str:
    return content and f"<details{' open' * opened}><summary>{title}</summary>{content}</details>"


def _figures(pictures: Iterable[Picture], kinds: Container[str]) -> str:
    figures = "".join(
        f'<figure><img alt="{html_text(picture.png.stem)}" width="{picture.width}" '
        f'src="data:image/png;base64,{base64.b64encode(picture.png.read_bytes()).decode()}">'
        f"<figcaption>{html_text(picture.caption)}</figcaption></figure>\n"
        for picture in pictures
        if picture.kind in kinds
    )
    return figures
