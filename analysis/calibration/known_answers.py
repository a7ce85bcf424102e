"""`python -m calibration.known_answers SET`, from analysis/: 80 blind studies with known answers.

Each study has one core for 30 core-seconds, and a seed that follows from the set's number. Its
results join sets/SET.csv as it finishes, and the same command continues after a stop. Then the
pulls are printed. A new fit or planner needs a new number: seeds that were looked at test nothing.
"""

import argparse
import math
import random
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import loopworm as lw
from calibration import chains, pulls, records

SETS = Path(__file__).parent / "sets"
PARAMETERS = ("x_c", "y_t", "y_h")
_BUDGET = 30
_COLUMNS = (
    *("seed", "lattice", "model", "n", "status", "core_seconds", "largest_L"),
    *(name + suffix for name in (*PARAMETERS, "y_l") for suffix in ("", "_error")),
)
#: y_t and y_h in three dimensions, from the sources in docs/analysis.md.
EXPONENTS = {
    0: (1.701847, 2.484478),
    1: (1.5873747, 2.48185119),
    2: (1.48872, 2.48092),
    3: (1.4052, 2.48108),
}


class Case(NamedTuple):
    lattice: str
    model: str
    n: float
    studies: int
    x_c: float
    #: Of x_c, where it is not negligible.
    error: float = 0.0


#: The sources of x_c are in docs/analysis.md.
IN_SPACE = (
    Case("hydrogen-peroxide", "loop", 0, 4, 0.5113445, 2e-7),
    Case("cubic", "loop", 0, 4, 1 / 4.684039931),
    Case("bcc", "loop", 0, 4, 1 / 6.530511501),
    Case("fcc", "loop", 0, 3, 1 / 10.03705785),
    Case("hydrogen-peroxide", "loop", 1, 3, 0.5180815, 3e-7),
    Case("cubic", "loop", 1, 3, math.tanh(0.221654626)),
    Case("fcc", "loop", 1, 3, math.tanh(0.102069), 1e-6),
    Case("diamond", "loop", 1, 3, math.tanh(0.3697398), 1e-7),
    Case("bcc", "spin", 1, 3, 0.1573725, 5e-7),
    Case("hydrogen-peroxide", "loop", 2, 7, 0.5257533, 5e-7),
    Case("cubic", "spin", 2, 8, 1 / 2.2018441 / 2),
    Case("hydrogen-peroxide", "loop", 3, 7, 0.5345904, 8e-7),
    Case("cubic", "spin", 3, 8, 0.693003 / 3, 7e-7),
)
CROSSING = (
    Case("square", "loop", 1, 4, math.sqrt(2) - 1),
    Case("triangular", "loop", 1, 3, 2 - math.sqrt(3)),
    Case("kagome", "loop", 1, 3, math.tanh(0.466566010315)),
    Case("square", "spin", 1, 2, math.atanh(math.sqrt(2) - 1)),
    Case("honeycomb", "spin", 1, 2, math.atanh(1 / math.sqrt(3))),
)
NOT_CROSSING = (
    Case("square", "loop", 0, 2, 1 / 2.63815853032790),
    Case("triangular", "loop", 0, 1, 1 / 4.150797226),
    Case("honeycomb", "loop", 0.5, 1, chains.exact("honeycomb", 0.5)["x_c"]),
    Case("honeycomb", "loop", 1.5, 1, chains.exact("honeycomb", 1.5)["x_c"]),
    Case("star", "loop", 1, 1, chains.exact("star", 1)["x_c"]),
)


def plan(number: int) -> dict[int, Case]:
    """By seed, in an order that mixes the cases, so that a part of a set is a fair sample."""
    cases = [case for case in (*IN_SPACE, *CROSSING, *NOT_CROSSING) for _ in range(case.studies)]
    random.Random(number).shuffle(cases)
    return dict(enumerate(cases, start=100_000 * number))


def recorded(number: int) -> list[dict[str, str]]:
    return records.read(SETS / f"{number}.csv")


def run(number: int, seed: int, case: Case, keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (record,) = lw.study(
            case.n,
            lattice=case.lattice,
            model=case.model,
            budget=_BUDGET,
            seed=seed,
            directory=scratch,
            launcher="",
            figures=False,
            progress=False,
        )
        if keep:
            keep.mkdir(parents=True, exist_ok=True)
            shutil.copy(Path(scratch, "merged.h5"), keep / f"{seed}.h5")
    records.append(SETS / f"{number}.csv", _COLUMNS, record | {"seed": seed})


def pulls_of(number: int, cases: tuple[Case, ...]) -> pulls.Pulls:
    found: pulls.Pulls = {}
    planned = plan(number)
    for row in recorded(number):
        if (case := planned[int(row["seed"])]) not in cases:
            continue
        plane = chains.exact("honeycomb", min(case.n, 2))
        exponents = EXPONENTS[int(case.n)] if case in IN_SPACE else (plane["y_t"], plane["y_h"])
        truths = zip(PARAMETERS, (case.x_c, *exponents), (case.error, 0, 0), strict=True)
        for name, truth, doubt in (one for one in truths if row[one[0]]):
            error = float(row[f"{name}_error"])
            pull = (float(row[name]) - truth) / math.hypot(error, doubt)
            found.setdefault(name, []).append((pull, error))
    return found


def tables(number: int) -> Iterator[str]:
    plane = (*CROSSING, *NOT_CROSSING)
    parts = {"All": (*IN_SPACE, *plane), "Three dimensions": IN_SPACE, "The plane": plane}
    for title, cases in parts.items():
        yield f"{title}\n\n{pulls.table(pulls_of(number, cases))}\n"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m calibration.known_answers")
    parser.add_argument("set", type=int, help="its number")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the merged files here")
    parser.add_argument("--half", type=int, choices=(0, 1), help="only the even or the odd seeds")
    parser.add_argument("--print-only", action="store_true", help="run no study")
    given = parser.parse_args()
    planned = [] if given.print_only else list(plan(given.set).items())
    for seed, case in planned:
        if given.half in (None, seed % 2) and all(
            int(row["seed"]) != seed for row in recorded(given.set)
        ):
            run(given.set, seed, case, given.keep)
    print(f"{len(recorded(given.set))} studies\n", *tables(given.set), sep="\n")


if __name__ == "__main__":
    main()
