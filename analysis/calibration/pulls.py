"""Result minus truth, in total errors, for many independent data sets."""

from collections.abc import Iterable, Mapping, Sequence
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


def of_families(folder: Path, sets: int, shares: Sequence[float], noise: float) -> Pulls:
    """Of fits together, at L = 6 to 48. Each model gives an x_c, and each set one of the others."""
    design: dict[str, Any] = {"sizes": (6, 8, 12, 16, 24, 32, 48), "offsets": (-0.15, 0.15)}
    pulls: Pulls = {name: [] for name in PARAMETERS}
    for seed in range(sets):
        random = np.random.default_rng(seed)
        models, path = made_up.family(random, shares), folder / "made-up.h5"
        parts = [
            lw.read(made_up.write_merged(path, model, random, noise, intersection=k, **design))
            for k, model in enumerate(models)
        ]
        analyses = lw.fit(made_up.joined(parts), together=True, joint_only=True)
        for model, analysis in zip(models, analyses, strict=True):
            for name in PARAMETERS if model is models[0] else ["x_c"]:
                if analysis.joint and analysis.joint.partners and (row := analysis.get(name)):
                    pulls[name].append(((row.value - getattr(model, name)) / row.error, row.error))
    return pulls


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
