"""report.html: one file without scripts or links to others. Names pass through `html_text`."""

import base64
from collections.abc import Container, Iterable
from importlib import resources

from loopworm._analysis import Analysis
from loopworm._joint.ansatz import DECAYS
from loopworm._joint.fit import JointFit
from loopworm._output import html_tables
from loopworm._output.pictures import DIAGNOSTIC_KINDS, KINDS, KINDS_OVER_N, Picture
from loopworm._text import core_time, html_text, listed, with_errors
from loopworm._warnings import Rank

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_POWERS = {
    "dimensionless": "0",
    "susceptibility": "2<i>y</i><sub>h</sub> − <i>d</i>",
    "fractal": "<i>y</i><sub>l</sub>",
    "loop_size": "2<i>y</i><sub>l</sub> − <i>d</i>",
}
_OMEGAS = {"omega": "ω", "omega2": "ω<sub>2</sub>", "omega3": "ω<sub>3</sub>"}
_METHOD = """<h2 id="method">Method</h2>
<p>A bracket is the total error in units of the last digit. Δ is ours minus the published value, in
combined error bars. Paper: Liu, Deng, Garoni and Blöte, arXiv:1112.5647. Today: later results for
the O(<i>n</i>) universality classes. Exact: Nienhuis's solution in the plane.</p>
<p>The joint result is the average of fits with several lower cutoffs in <i>L</i> and several sets
of corrections, weighted by Akaike's criterion as in Jay and Neil, arXiv:2008.01069. Its systematic
error holds their scatter and what the priors leave open. χ², dof, <i>p</i> and the curves are those
of the fit with the largest weight. dof is fractional, since a parameter that its prior holds costs
less than one, and nearly redundant results count as less than one each.</p>
<p>The fits of single observables are cross-checks. Of those with <i>p</i> ≥ 0.01, the one with the
lowest χ² + 4·parameters − 2.5·measurements is chosen.</p>"""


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
        html_tables.overview(analyses, linked=True),
        html_tables.conventions(analyses),
        html_tables.remarks(grave),
        _figures(common, ("crossings", *KINDS_OVER_N)),
    ]
    for index, analysis in enumerate(analyses):
        parts.append(
            f'<h2 id="fit-{index}">{html_text(str(analysis.group))} <a href="#summary">top</a></h2>'
        )
        parts += _section(analysis, [one for one in pictures if one.owner == index], several)
    parts += [_METHOD, f"<p><code>{html_text(command)}</code></p>" * bool(command)]
    return "\n".join([*filter(None, parts), "</body></html>\n"])


def _name(analysis: Analysis, analyses: list[Analysis]) -> str:
    alike = len({(other.group.lattice, other.group.algorithm) for other in analyses}) == 1
    return html_text(str(analysis.group.physics if alike else analysis.group))


def _section(analysis: Analysis, pictures: list[Picture], several: bool) -> list[str]:
    """A single analysis has its grave warnings and its crossing at the top of the page already."""
    headline = analysis.headline
    lowest = Rank.NO_RESULT if several else Rank.NOTE
    parts = [
        html_tables.remarks(
            ("", one) for one in analysis.remarks if lowest <= one.rank < Rank.DETAIL
        ),
        html_tables.parameters(headline),
        html_tables.footnotes(analysis),
        html_tables.conventions([analysis] * several),
        _ansatz(analysis, analysis.joint) if analysis.joint else "",
        _figures(pictures, KINDS if several else KINDS[1:]),
        _details(
            "Residuals and stability", _figures(pictures, DIAGNOSTIC_KINDS), not analysis.joint
        ),
    ]
    if joint := analysis.joint:
        parts.append(
            _details(f"All {len(joint.variants)} joint fits", html_tables.joint_variants(joint))
        )
    singles = html_tables.parameters([row for row in analysis.parameters if row not in headline])
    singles += html_tables.remarks(("", one) for one in analysis.remarks if one.rank == Rank.DETAIL)
    for scan in filter(lambda scan: scan.variants, analysis.scans):
        subject = html_text(scan.observable) + "'s τ<sub>int</sub>" * any(
            scan is t for t in analysis.times
        )
        singles += _details(
            f"All {len(scan.variants)} fits of {subject}", html_tables.single_variants(scan)
        )
    parts.append(_details("Single observables", singles))
    if analysis.relaxations:
        parts.append(_details("Autocorrelation times", html_tables.relaxations(analysis)))
    return parts


def _ansatz(analysis: Analysis, joint: JointFit) -> str:
    fit = joint.solution
    ansatz, points = fit.ansatz, fit.data.points
    powers: dict[str, list[str]] = {}
    for name, kind in ansatz.scaling.items():
        powers.setdefault(_POWERS[kind], []).append(html_text(name))
    used = sorted({DECAYS[term.correction] for term in ansatz.terms if term.correction > 0})
    decays = [f"{factor if factor > 1 else ''}{_OMEGAS[name]}" for name, factor in used]
    priors = [
        f"{_OMEGAS[name]} = {with_errors(*joint.problem.correction_priors[name])}"
        for name in dict.fromkeys(name for name, _ in used)
    ]
    leading = "; ".join(f"{power} for {_and(names)}" for power, names in powers.items())
    time = f" All points together took {core_time(analysis.core_seconds)}." * (
        analysis.core_seconds > 0
    )
    return (
        '<p class="formula"><i>O</i> = <i>L</i><sup><i>q</i></sup> Σ <i>a</i><sub><i>kji</i></sub> '
        "(τ <i>L</i><sup><i>y</i><sub>t</sub></sup>)<sup><i>k</i></sup> τ<sup><i>j</i></sup> "
        "<i>L</i><sup>−<i>w</i><sub><i>i</i></sub></sup>, "
        "with τ = ln(<i>x</i>/<i>x</i><sub>c</sub>)</p>"
        f"<p><i>q</i> is {leading}, with "
        f"<i>d</i> = {ansatz.dimension}. <i>w</i><sub><i>i</i></sub> is {_and(['0', *decays])}"
        + (f", with the priors {_and(priors)}" if priors else "")
        + f". <i>k</i> goes up to {max(term.order for term in ansatz.terms)}. "
        + "Power laws also have a constant background. "
        * any(t.correction < 0 for t in ansatz.terms)
        + f"The fit has {int(points.present.sum())} values and slopes at {len(points)} points, "
        f"with <i>L</i> = {listed(joint.sizes)}.{time}</p>"
    )


def _and(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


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
