"""The short account on standard output."""

from loopworm._analysis import Analysis
from loopworm._output.origin import given_by_priors
from loopworm._published import COMPARED
from loopworm._text import core_time, listed, printable, text_table, wrapped
from loopworm._warnings import Rank


def summary(analyses: list[Analysis], columns: int | None = None) -> str:
    blocks = [_block(analysis, columns) for analysis in analyses]
    rows = [row for analysis in analyses for row in analysis.headline]
    legend = ["Errors are statistical and systematic together."]
    if any(set(row.published) & set(COMPARED) for row in rows):
        legend.append("In [ ]: ours minus that value, in error bars.")
    return "\n\n".join(blocks + [("\n" if columns else " ").join(legend)] * bool(rows))


def _block(analysis: Analysis, columns: int | None) -> str:
    above = [f"warning: {one}" for one in analysis.remarks if one.rank <= Rank.DOUBT]
    if joint := analysis.joint:
        cost = f"; {core_time(analysis.core_seconds)}" * (analysis.core_seconds > 0)
        above.append(
            f"joint fit of {', '.join(joint.observables)}; L = {listed(joint.sizes)}{cost}"
        )

    rows = analysis.headline
    sources = [source for source in COMPARED if any(source in row.published for row in rows)]
    table = [["", "result", *sources, "from", "L_min", "chi2/dof", "p"]] if rows else []
    for row in rows:
        compared = {k: f"{v.text} [{row.distance(k):+.1f}]" for k, v in row.published.items()}
        quality = [str(row.L_min), f"{row.chi2:.1f}/{row.dof:.1f}", f"{row.p_value:.2g}"]
        beside = (compared.get(source, "") for source in sources)
        table.append([row.parameter, str(row), *beside, row.observable, *quality])

    below = []
    if columns:  # Most rows come from one fit, whose quality need not take up the width.
        fits = dict.fromkeys(tuple(line[-4:]) for line in table[1:])
        below = ["{}: L_min = {}, chi2/dof = {}, p = {}".format(*fit) for fit in fits]
        table = [line[: -3 if len(fits) > 1 else -4] for line in table]
    if given := given_by_priors(analysis):
        below.append(f"given by priors, and not measured: {', '.join(given)}")
    below += [analysis.convention] * bool(analysis.convention)
    below += [f"note: {note}" for note in published_notes(analysis)]
    below += [f"note: {one}" for one in analysis.remarks if one.rank == Rank.NOTE]
    if details := sum(one.rank == Rank.DETAIL for one in analysis.remarks):
        below.append(f"note: the report has {details} more on single observables")

    above, below = (
        [wrapped(f"  {printable(t)}", columns) for t in part] for part in (above, below)
    )
    body = [f"  {line}" for line in text_table(table)]
    return "\n".join([printable(str(analysis.group)), *above, *body, *below])


def published_notes(analysis: Analysis) -> list[str]:
    return [
        f"{row.parameter}: {known.note}"
        for row in analysis.headline
        for known in row.published.values()
        if known.note and known.source in COMPARED
    ]
