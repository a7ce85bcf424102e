"""The short account on standard output."""

from pathlib import Path

from loopworm._analysis import Analysis
from loopworm._output.text import distance, printable, total

_SOURCES = ("paper", "today", "exact")


def summary(analyses: list[Analysis], directory: Path) -> str:
    blocks = [_block(analysis) for analysis in analyses]
    if any(analysis.results for analysis in analyses):
        blocks.append(
            "Errors are statistical and systematic together. In [ ]: ours minus that value, in "
            "error bars."
        )
    blocks.append(
        f"Report:        {printable(str(directory / 'report.html'))}\n"
        f"Next campaign: {printable(str(directory / 'next.toml'))}"
    )
    return "\n\n".join(blocks)


def _block(analysis: Analysis) -> str:
    results = analysis.headline
    cited = {reference.source for result in results for reference in result.references}
    sources = [source for source in _SOURCES if source in cited]
    rows = [["", "result", *sources, "from", "L_min", "chi2/dof"]] if results else []
    for result in results:
        compared = {
            reference.source: f"{reference.text} [{distance(result.estimate, reference):+.1f}]"
            for reference in result.references
        }
        rows.append(
            [result.parameter, total(result.estimate)]
            + [compared.get(source, "") for source in sources]
            + [result.observable, str(result.L_min), f"{result.chi2_dof:.2f}"]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [str(analysis.group)]
    lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [f"  warning: {warning}" for warning in analysis.warnings]
    return "\n".join(map(printable, lines))
