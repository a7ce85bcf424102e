"""next.toml: the campaign to run next, for `loopworm run`."""

import math

import numpy as np

from loopworm._analysis import Analysis
from loopworm._errors import NoResult
from loopworm._fitting.options import Options
from loopworm._input.columns import Columns
from loopworm._lattices import LATTICES
from loopworm._output.text import file_stem, printable, total
from loopworm._planning.design import BUDGET_FACTOR, MAX_L, Scan, design
from loopworm._scaling.starting_values import starting_values

_REPLICAS, _BINS = 8, 100
_SEARCH_SIZES = (8, 12, 16, 24, 32)
_SEARCH_SAMPLES = 2e5

_HEAD = f"""\
# Written by loopworm-analyze. `loopworm run next.toml --dry-run` prints its cost.
# Run it into the store of the old results, or merge both stores, and analyse again.
# The times assume the same `spacing` as before, which this file leaves at its default.
replicas = {_REPLICAS}
bins = {_BINS}
"""


def next_campaign(analyses: list[Analysis], columns: Columns, options: Options) -> str:
    blocks = []
    for analysis in analyses:
        lattice = LATTICES.get(analysis.group.lattice)
        if lattice is None or not analysis.ratios or analysis.group.n >= lattice.n_limit:
            continue
        if critical := analysis.critical:
            plan = design(critical, columns, lattice.dimension, options)
            scans = plan.scans
            note = (
                f"x_c = {total(critical.estimates['x_c'])}. "
                f"About {plan.core_seconds / 3600:.2g} core-hours, {BUDGET_FACTOR} times the cost "
                "of the fitted points,\n"
                f"# should bring its statistical error down to {plan.error_ratio:.0%}."
            )
        else:
            scans, note = _search(analysis, columns)
        blocks.append(f"\n# {printable(str(analysis.group))}\n# {note}\n")
        blocks += [_scan_table(analysis, scan) for scan in scans]
    if not blocks:
        blocks.append("\n# No scan: no result here has a ratio, R, Ql or Qb, that could fix x_c.\n")
    return _HEAD + "".join(blocks)


def _search(analysis: Analysis, columns: Columns) -> tuple[list[Scan], str]:
    """Without a fit: small sizes around the rough crossing, or around the x already tried."""
    tried = columns["x"][analysis.group.rows(columns)]
    try:
        with np.errstate(all="ignore"):
            start = starting_values(analysis.ratios[0].data)
        if not (0.5 * tried.min() < start["x_c"] < 2 * tried.max() and start["y_t"] < 3):
            raise NoResult
    except (NoResult, np.linalg.LinAlgError):
        x = tuple(np.linspace(0.9 * tried.min(), 1.1 * tried.max(), 21))
        scans = [Scan(L, x, _SEARCH_SAMPLES) for L in _SEARCH_SIZES[:3]]
        return scans, "There is no fit and no crossing yet, so this widens the range of x."
    sizes = {*_SEARCH_SIZES, *(L for L in analysis.ratios[0].data.sizes if 8 <= L <= MAX_L)}
    scans = []
    for L in sorted(size for size in sizes if size % 2 == 0):
        half = min(0.2 / L ** start["y_t"], start["x_c"] / 4)
        scans.append(Scan(L, tuple(start["x_c"] + np.linspace(-half, half, 5)), _SEARCH_SAMPLES))
    return scans, "There is no fit yet, so this looks around the rough crossing."


def _scan_table(analysis: Analysis, scan: Scan) -> str:
    decimals = min(12, 2 - math.floor(math.log10(scan.x[1] - scan.x[0])))
    per_bin = max(10, min(round(float(f"{scan.samples / (_REPLICAS * _BINS):.2g}")), 10**10))
    return (
        "\n[[scan]]\n"
        f'lattice = "{analysis.group.lattice}"\n'
        f'algorithm = "{file_stem(analysis.group.algorithm)}"\n'
        f"n = {analysis.group.n:.12g}\n"
        f"L = {scan.L}\n"
        f"x = [{', '.join(f'{x:.{decimals}f}' for x in scan.x)}]\n"
        f"samples = {per_bin * _BINS}\n"
    )
