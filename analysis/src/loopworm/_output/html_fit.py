"""What the report says of one fit, so that a referee can redo it. Names go through `html_text`."""

import math
from collections.abc import Container, Sequence

from loopworm._analysis import Analysis, FittedParameter
from loopworm._fitting.budget import Variant, counts
from loopworm._fitting.result import Fit, Result
from loopworm._output.html_tables import L_MIN, MAIN, QUALITY, quality, symbol
from loopworm._text import core_time, html_table, html_text, listed, with_errors

_SOURCES = {
    "noise": "Noise",
    "form": "Form",
    "L_min": L_MIN,
    "window": "Window",
    "priors": "Your priors",
    "poor_chi2": "Poor χ²",
}


def formulas() -> str:
    return "<pre>" + "\n".join(map(html_text, Result.formulas)) + "</pre>"


def account(analysis: Analysis, fit: Fit) -> str:
    table, points = fit.table, fit.points
    stages = [quality(one.chi2, one.dof, one.p_value) for one in (table, fit)]
    cost = f" All points together took {core_time(analysis.core_seconds)}."
    return (
        f"<p>The fit has {int(points.present.sum())} values and slopes of "
        f"{html_text(', '.join(points.observables))} at {len(points)} points, with <i>L</i> = "
        f"{listed(fit.sizes)} and <i>d</i> = {fit.ansatz.dimension}. Each size is brought to "
        f"{html_text(table.pivot)} = {table.fixed_value:.6g}, from the window |<i>s</i>| ≤ "
        f"{table.window:.3g}, with χ²/dof = {stages[0][0]} (<i>p</i> = {stages[0][1]}). The fit "
        f"across sizes has χ²/dof = {stages[1][0]} (<i>p</i> = {stages[1][1]}). See the "
        f'<a href="#method">function that is minimised</a>.{cost * (analysis.core_seconds > 0)}</p>'
    )


def partners(analysis: Analysis) -> str:
    joint = analysis.joint
    if not (joint and joint.partners):
        return ""
    member, solution = joint.fit.member, joint.fit.solution
    name = f"g{member.own}"
    k = list(solution.best).index(name)
    g = with_errors(solution.best[name], math.sqrt(solution.covariance[k, k]))
    remark = "by definition" if member.is_reference else "whose first-order error may be too small"
    factor = f"have the factor <i>g</i> = {g}, {remark}"
    return (
        f"<p>This is model {member.own} of a fit of {len(joint.partners) + 1}, and the χ² across "
        "sizes is that of all. Its leading corrections "
        f"{'are its own, as its limits are' if member.family == member.own else factor}.</p>"
    )


def budget(result: Result, rows: Sequence[FittedParameter]) -> str:
    names = [row.parameter for row in rows if row.observable == "joint"]
    shown = {name: result.budget[name] for name in names if name in result.budget}
    sources = [key for key in result.budget["x_c"] if any(one[key] for one in shown.values())]
    lines = []
    for name, errors in shown.items():
        cells = [f"{errors[key]:.1e}" if errors[key] else "0" for key in sources]
        largest = sources.index(max(sources, key=errors.__getitem__))
        cells[largest] = f"<strong>{cells[largest]}</strong>"
        lines.append([symbol(name), f"{result.estimates[name].total:.1e}", *cells])
    header = ["", "Total", *(_SOURCES.get(key) or symbol(key) for key in sources)]
    return html_table(header, lines) + (
        "<p>The sources add in quadrature; the largest is bold. Each correction exponent "
        "adds the shift that its error would cause. Form is what the priors of the "
        "amplitudes leave open. A variant below adds the part of its shift that noise does not "
        f"explain, to the form, to {L_MIN} or to the window. Those in grey are too poor or too "
        "vague to count.</p>"
    )


def variants(tried: Sequence[Variant], estimated: Container[str], result: Result | None) -> str:
    """The cutoffs first, in their order."""

    def cell(variant: Variant, name: str) -> str:
        if not (variant.fit and name in variant.fit.values):
            return "–"
        text = with_errors(variant.fit.values[name], variant.fit.error(name))
        if result is None or variant.status == "chosen":
            return text
        is_used = counts(variant, result.fit, name, result.fit.ansatz.settings)
        return text if is_used else f'<span class="unused">{text}</span>'

    names = [
        name
        for name in MAIN
        if any(one.fit and name in one.fit.values for one in tried)
        and (name in estimated or not estimated)
    ]
    ordered = sorted(tried, key=lambda one: (one.source not in ("central", "L_min"), one.L_min))
    rows = []
    for variant in ordered:
        is_cut = variant.source in ("central", "L_min")
        cells = [str(variant.L_min), "" if is_cut else html_text(variant.label)]
        cells += [cell(variant, name) for name in names]
        cells += quality(fit.chi2, fit.dof, fit.p_value) if (fit := variant.fit) else ["–"] * 2
        rows.append([*cells, html_text(variant.status)])
    chosen = [k for k, variant in enumerate(ordered) if variant.status == "chosen"]
    header = [L_MIN, "Variant", *map(symbol, names), f"{QUALITY[0]} across sizes", QUALITY[1]]
    return html_table([*header, "Status"], rows, chosen)


def sizes(fit: Fit) -> str:
    """One row for each size. Slopes have a table of their own, to keep it narrow."""
    table, text = fit.table, ""
    for kinds in (("x", "slope", "value"), ("relative_slope",)):
        columns = {
            html_text(q.name): {L: with_errors(*one) for L, *one in zip(*table.of(q), strict=True)}
            for q in table.quantities
            if q.kind in kinds
        }
        rows = [[str(L), *(one.get(L, "–") for one in columns.values())] for L in table.sizes]
        text += html_table(["<i>L</i>", *columns], rows) * bool(columns)
    pivot = html_text(table.points.scales[table.pivot].label(table.pivot))
    return text + (
        f"<p>The slope is |d({pivot})/d(ln <i>x</i>)|, and the slope of any other quantity is by "
        f"{pivot}. The cosine of a ratio <i>O</i> is 1/(1 + (2π<i>O</i>)²).</p>"
    )


def priors(result: Result) -> str:
    """Whatever has a prior and is no amplitude, and then this model's amplitudes."""
    ansatz, member = result.fit.ansatz, result.fit.member
    known = {name: (prior, fitted) for name, prior, fitted in result.priors}
    rows = [[*map(html_text, row)] for row in result.priors if "[" not in row[0]]
    usual = {term: str(prior) for term, prior in ansatz.settings.amplitudes.items()}
    fitted: dict[str, dict[str, str]] = {}
    for quantity in member.table.quantities:
        own = fitted[html_text(quantity.name)] = {"unit": f"{quantity.unit:.4g}"}
        for term in ansatz.terms_of(member, quantity):
            prior, value = known[member.name(term, quantity)]
            own[term] = value + f", from the prior {prior}" * (prior != usual[term])
    terms = ["unit", *(term for term in usual if any(term in own for own in fitted.values()))]
    lines = [["Prior", *(usual.get(term, "") for term in terms)]]
    lines += [[name, *(own.get(term, "–") for term in terms)] for name, own in fitted.items()]
    return html_table(["Parameter", "Prior", "Fitted"], rows) + html_table(["", *terms], lines, [0])


def settings(fit: Result | Fit) -> str:
    rows = fit.settings if isinstance(fit, Result) else fit.ansatz.settings.rows()
    table = html_table(["Setting", "Value", "Meaning"], ([*map(html_text, row)] for row in rows))
    return f'<div class="prose">{table}</div>'
