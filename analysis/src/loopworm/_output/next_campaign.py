"""next.toml: the campaign to run next, for `loopworm run`."""

import math
import re
import textwrap

import numpy as np

from loopworm._analysis import Analysis
from loopworm._planning.design import Scan, design
from loopworm._text import file_stem, printable

NAME = "next.toml"
LATTICE_FILES = "next-lattice-{}.toml"
_REPLICAS, _BINS = 8, 100

_HEAD = f"""\
# Written by loopworm-analyze. `loopworm run next.toml --dry-run` prints its cost.
# Run it into the store of the old results, or merge both stores, and analyse again.
# The times assume the same `spacing` as before, which this file leaves at its default.
replicas = {_REPLICAS}
bins = {_BINS}
"""


def has_next_campaign(analysis: Analysis) -> bool:
    return bool(analysis.dimensionless)


def next_campaign(analyses: list[Analysis]) -> dict[str, str]:
    """By their names: the campaign, and the lattice files that it reads."""
    files: dict[str, str] = {}
    blocks = []
    for analysis in filter(has_next_campaign, analyses):
        scans, note = design(analysis)
        lattice, advice = _lattice(analysis, files)
        lines = [printable(str(analysis.group)), *textwrap.wrap(note + advice, 96)]
        blocks.append("\n" + "".join(f"# {line}\n" for line in lines))
        blocks += [_scan_table(analysis, lattice, scan) for scan in scans]
    if not blocks:
        blocks.append("\n# No scan: nothing here is dimensionless, as R is, and could fix x_c.\n")
    return {NAME: _HEAD + "".join(blocks), **files}


def _lattice(analysis: Analysis, files: dict[str, str]) -> tuple[str, str]:
    """The value of the key `lattice`, and what the user must do about it. Adds to `files`."""
    lattice, name = analysis.lattice, analysis.group.lattice
    assert lattice
    if lattice.toml and not lattice.built_in:
        known = {text: file for file, text in files.items()}
        file = known.get(lattice.toml, LATTICE_FILES.format(len(files) + 1))
        files[file] = lattice.toml
        return file, ""
    advice = " Unless this lattice is built in, put the path of its file for `lattice`."
    return name if re.fullmatch(r"[\w.-]+", name) else file_stem(name), advice * (
        not lattice.built_in
    )


def _scan_table(analysis: Analysis, lattice: str, scan: Scan) -> str:
    step = max(float(np.diff(scan.x).min()), 1e-10)
    decimals = max(2 - math.floor(math.log10(step)), 1)
    per_bin = max(10, min(round(float(f"{scan.samples / (_REPLICAS * _BINS):.2g}")), 10**10))
    return (
        "\n[[scan]]\n"
        f'lattice = "{lattice}"\n'
        f'algorithm = "{file_stem(analysis.group.algorithm)}"\n'
        f"n = {analysis.n:.12g}\n"
        f"L = {scan.L}\n"
        f"x = [{', '.join(f'{x:.{decimals}f}' for x in scan.x)}]\n"
        f"samples = {per_bin * _BINS}\n"
    )
