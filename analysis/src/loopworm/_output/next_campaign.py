"""next.toml: the campaign to run next, for `loopworm run`."""

import math
import re
import shlex
import textwrap
from pathlib import Path

import numpy as np

from loopworm._analysis import Analysis
from loopworm._input.foreign import is_foreign
from loopworm._input.reading import store_in
from loopworm._model import aspect_line, split_aspect
from loopworm._planning.design import Scan, design
from loopworm._text import file_stem, printable

NAME = "next.toml"
LATTICE_FILES = "next-lattice-{}.toml"
_REPLICAS, _BINS = 8, 25

_HEAD = f"""\
# Written by loopworm-analyze. {{advice}}
#   {{command}}
# Then merge and analyse again. With --dry-run the command prints its cost instead. The times below
# assume the same `spacing` as before, which this file leaves at its default.
replicas = {_REPLICAS}
bins = {_BINS}
"""


def has_next_campaign(analysis: Analysis) -> bool:
    """Whether the program can add to these rows, and measures a ratio of theirs."""
    measured = analysis.results.descriptions.scaling
    return not is_foreign(analysis.results) and any(r in measured for r in analysis.dimensionless)


def _head(directory: Path, store: Path | None) -> str:
    command = ["loopworm", "run", str(directory.absolute() / NAME), "-o"]
    advice = "This adds the campaign to the store of the old results:"
    store = store and store_in(store)
    if store is None or not str(store).isprintable():
        store, advice = directory / "next.store", "This runs it; merge its store with the old one:"
    words = printable(shlex.join([*command, str(store.absolute())]))
    return _HEAD.format(advice=advice, command=words)


def next_campaign(analyses: list[Analysis], directory: Path, store: Path | None) -> dict[str, str]:
    """By their names: the campaign, and the lattice files that it reads."""
    if all(is_foreign(analysis.results) for analysis in analyses):
        return {}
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
    return {NAME: _head(directory, store) + "".join(blocks), **files}


def _lattice(analysis: Analysis, files: dict[str, str]) -> tuple[str, str]:
    """The value of the key `lattice`, and what the user must do about it. Adds to `files`."""
    lattice, name = analysis.lattice, split_aspect(analysis.group.lattice)[0]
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
    step = max(float(np.diff(scan.x).min()) if len(scan.x) > 1 else 0, 1e-10)
    decimals = max(2 - math.floor(math.log10(step)), 1)
    per_bin = max(10, min(round(float(f"{scan.samples / (_REPLICAS * _BINS):.2g}")), 10**10))
    model = "".join(f"{setting}\n" for setting in analysis.group.physics.settings)
    return (
        "\n[[scan]]\n"
        f'lattice = "{lattice}"\n'
        f"{aspect_line(split_aspect(analysis.group.lattice)[1])}"
        f'algorithm = "{file_stem(analysis.group.algorithm)}"\n'
        f"{model}"
        f"L = {scan.L}\n"
        f"x = [{', '.join(str(round(float(x), decimals)) for x in scan.x)}]\n"
        f"samples = {per_bin * _BINS}\n"
    )
