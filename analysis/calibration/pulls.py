"""Result minus truth, in total errors, for many independent data sets."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import loopworm as lw
from calibration import chains, made_up

PARAMETERS = ("x_c", "y_t", "y_h", "y_l")
_MADE_UP = (*PARAMETERS, "xi_L_0")
#: Parameter -> (pull, total error), one for each data set that gave it.
Pulls = dict[str, list[tuple[float, float]]]


def _collected(cases: Iterable[tuple[lw.Results, Mapping[str, float]]]) -> Pulls:
    pulls: Pulls = {name: [] for name in PARAMETERS}
    for results, truth in cases:
        (analysis,) = lw.fit(results, joint_only=True)
        for name, value in truth.items():
            if row := analysis.get(name):
                pulls.setdefault(name, []).append(((row.value - value) / row.error, row.error))
    return pulls


def of_made_up_data(
    folder: Path, sets: int, shared: bool = False, uneven: bool = False, **design: Any
) -> Pulls:
    def case(seed: int) -> tuple[lw.Results, dict[str, float]]:
        random = np.random.default_rng(seed)
        model = made_up.Model.drawn(random, shared, uneven)
        path = made_up.write_merged(folder / "made-up.h5", model, random, **design)
        return lw.read(path), {name: getattr(model, name) for name in _MADE_UP}

    return _collected(map(case, range(sets)))


def of_real_chains(folder: Path, sets: int, samples: float) -> Pulls:
    def case(seed: int) -> tuple[lw.Results, dict[str, float]]:
        lattice, n, sizes = chains.CASES[seed % len(chains.CASES)]
        truth = chains.exact(lattice, n)
        return chains.simulate(folder, lattice, n, sizes, truth["x_c"], seed, samples), truth

    return _collected(map(case, range(sets)))


def rms(pulls: Iterable[tuple[float, float]]) -> float:
    return float(np.sqrt(np.mean([pull**2 for pull, _ in pulls])))


def table(pulls: Pulls) -> str:
    lines = ["| | Results | Median error | Mean pull | R.m.s. | Largest |", "|---" * 6 + "|"]
    for name, pairs in pulls.items():
        values, errors = np.array(pairs).T
        lines.append(
            f"| {name} | {len(pairs)} | {np.median(errors):.1e} | {values.mean():+.2f} "
            f"| {rms(pairs):.2f} | {np.abs(values).max():.1f} |"
        )
    return "\n".join(lines)
