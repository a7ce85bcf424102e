"""`python -m calibration.studies DIR`, from analysis/: the pulls of brief studies.

Every study starts from a lattice file and n alone. Run again, it continues where it stopped.
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import loopworm as lw
from calibration import chains, pulls
from loopworm._program import output_of

Edges = list[tuple[int, int, list[int]]]

#: The primitive cell of the hydrogen-peroxide lattice: four sites, each joined to all others.
_SRS: Edges = [
    *((0, site, [0, 0, 0]) for site in (1, 2, 3)),
    (1, 2, [1, 0, 0]),
    (2, 3, [0, 1, 0]),
    (3, 1, [0, 0, 1]),
]
#: Its x_c from arXiv:1112.5647, and y_t from the sources in docs/analysis.md. Beside the errors
#: of these studies they are exact.
_IN_SPACE = {0: (0.5113445, 1.701847), 1: (0.5180815, 1.587375), 2: (0.5257533, 1.48872)}
#: By counting walks (cond-mat/0409381), and from the Kac-Ward determinant.
_SQUARE_OCTAGON = {0: 1 / 1.80883001, 1: 0.6012318259}


class Case(NamedTuple):
    lattice: str
    n: float
    #: Every second study stops on this.
    target: float


CASES = (
    Case("honeycomb", 0, 1e-4),
    Case("star", 0.5, 2e-4),
    Case("square-octagon", 1, 3e-4),
    Case("srs-a", 1, 2e-4),
    Case("honeycomb", 0.5, 1e-4),
    Case("star", 1, 5e-4),
    Case("square-octagon", 0, 1e-4),
    Case("srs-a", 0, 6e-5),
    Case("honeycomb", 1.5, 1e-3),
    Case("srs-a", 2, 8e-4),
    Case("honeycomb", 1, 3e-4),
)


def lattice_file(name: str, folder: Path) -> Path:
    """`srs-a` is the hydrogen-peroxide lattice with a triangle for each site."""
    path = folder / f"{name}.toml"
    if name == "srs-a":
        path.write_text(f"edges = {json.dumps(_decorated(_SRS))}\n", encoding="utf-8")
    else:
        path.write_text(output_of("lattices", name, "--format=toml"), encoding="utf-8")
    return path


def _decorated(edges: Edges) -> Edges:
    used: Counter[int] = Counter()

    def corner(site: int) -> int:
        used[site] += 1
        return 3 * site + used[site] - 1

    between = [(corner(u), corner(v), offset) for u, v, offset in edges]
    sides = ((3 * site + k, 3 * site + (k + 1) % 3) for site in used for k in range(3))
    return between + [(u, v, [0, 0, 0]) for u, v in sides]


def exact(lattice: str, n: float) -> dict[str, float]:
    if lattice == "srs-a":  # x²(1 + x)/(1 + n x³) is the plain lattice's x_c.
        plain, y_t = _IN_SPACE[int(n)]
        roots = np.roots([1 - n * plain, 1, 0, -plain])
        return {"x_c": min(x.real for x in roots if x.real > 0 and abs(x.imag) < 1e-9), "y_t": y_t}
    if lattice == "square-octagon":
        return chains.exact("honeycomb", n) | {"x_c": _SQUARE_OCTAGON[int(n)]}
    return chains.exact(lattice, n)


def studied(folder: Path, seeds: range, budget: float) -> Iterator[tuple[Case, dict[str, Any]]]:
    for seed in seeds:
        case = CASES[seed % len(CASES)]
        (record,) = lw.study(
            case.n,
            lattice=lattice_file(case.lattice, folder),
            target=case.target if seed % 2 else None,
            budget=budget * (1.5 if case.lattice == "srs-a" else 1),
            seed=seed,
            directory=folder / str(seed),
            launcher="",
            figures=False,
            progress=False,
        )
        yield case, record


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m calibration.studies")
    parser.add_argument("directory", type=Path)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--studies", type=int, default=4 * len(CASES))
    parser.add_argument("--budget", type=float, default=8, help="core-seconds in the plane")
    given = parser.parse_args()
    given.directory.mkdir(parents=True, exist_ok=True)
    found: pulls.Pulls = {}
    seeds = range(given.first, given.first + given.studies)
    for case, record in studied(given.directory, seeds, given.budget):
        line = f"{case.lattice}, n = {case.n}: {record['status']}, {record['core_seconds']:.1f} s"
        for name, value in exact(case.lattice, case.n).items():
            if error := record[f"{name}_error"]:
                found.setdefault(name, []).append(((record[name] - value) / error, error))
                line += f", {name} {found[name][-1][0]:+.1f} × {error:.1e}"
        print(line, flush=True)
    print(pulls.table(found))


if __name__ == "__main__":
    main()
