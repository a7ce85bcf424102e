"""`study`, which `loopworm-study` calls too."""

import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from loopworm._cell.api import Couplings, Lattice
from loopworm._cell.for_study import prepared_lattice
from loopworm._launch.launcher import Launcher
from loopworm._model import LOOP, Model
from loopworm._study import directory as files
from loopworm._study import request
from loopworm._study.goals import goals_of
from loopworm._study.opening import described, opened
from loopworm._study.rounds import Rounds
from loopworm._study.runner import Runner, Stopped, cpu_seconds
from loopworm._study.summary import Study, record_of
from loopworm._text import to_stderr

if TYPE_CHECKING:
    from ase import Atoms

#: Core-seconds that the report of one n takes, with figures and without.
_REPORT_SECONDS = {True: 9.0, False: 1.0}
_LEAST_BUDGET_FOR_FIGURES = 27


def study(
    n: float | str | Iterable[float] | None = None,
    *,
    directory: str | os.PathLike[str],
    lattice: "str | os.PathLike[str] | Atoms | Lattice | None" = None,
    model: str = LOOP,
    intersection: float | str | Iterable[float | None] | None = None,
    aspect: str | Sequence[int] | None = None,
    J: Couplings | None = None,
    only: str | Iterable[str] | None = None,
    unit: str | None = None,
    shells: int | None = None,
    film: int | None = None,
    tolerance: float | str | None = None,
    spin: float | str | None = None,
    spin_length: float | str | None = None,
    bonds_twice: bool = False,
    isotropic: bool = False,
    target: float | str | None = None,
    budget: str | float = request.DEFAULT_BUDGET,
    x_range: str | Sequence[float] | None = None,
    temperature_range: str | Sequence[float] | None = None,
    max_L: int | None = None,
    launcher: str | Sequence[str] | None = None,
    time_limit: str | float | None = None,
    seed: int | None = None,
    figures: bool = True,
    progress: bool = True,
    prior: Mapping[str, Any] | Iterable[str] | str = (),
    observables: str | Iterable[str] = (),
    together: bool = False,
    exponents: bool = False,
) -> Study:
    """Finds x_c and the exponents for each n, from no hint, and returns the records of study.json.

    It runs until the total error of x_c is at most `target`, or until each n has had its `budget`
    of core time: "90s", "10m", "4h", or a number of seconds. `launcher` is such as "mpirun -n 64";
    by default it uses the SLURM job's CPUs, or this machine's. The same call continues after an
    interrupt or a kill, and a smaller target or a larger budget extends the same chains.

    A `target` of "0.01%" is the relative error of T_c, or else of x_c. `exponents` runs several
    intersections on the lattice cubic, on one budget, and fits them together for y_t.

    `lattice` may be any source of `cell`, with its keywords from `J` to `isotropic`, or its result.
    By default it is hydrogen-peroxide.

    `model`, `intersection` and `aspect` are those of `run`; each intersection is studied at each n.
    Without an aspect, the study chooses one that suits the correlation lengths.
    A spin system's record has T_c and K_c too, and `temperature_range` may replace its `x_range`.
    `prior`, `observables` and `together` are those of `fit`. Each model is planned by its own fit,
    and they are fitted together at the end.

    Raises `InputError` for bad input. After `time_limit` it warns, and returns what is known.

    >>> lw.study(n=7, budget="5m", directory="n7")
    >>> lw.study(model="heisenberg", lattice="bcc", budget="1m", directory="bcc")[0]["T_c"]
    >>> lw.study(n=[0, 1], lattice="my-net.cgd", target=1e-5, directory="my-net")[0]["x_c"]
    """
    asked = request.request_of(
        n=n,
        model=model,
        intersection=intersection,
        aspect=aspect,
        budget=budget,
        target=target,
        x_range=x_range,
        temperature_range=temperature_range,
        max_L=max_L,
        seed=seed,
        prior=prior,
        observables=observables,
        together=together,
        exponents=exponents,
    )
    found = conduct(
        asked,
        Path(directory),
        lattice,
        launcher,
        deadline(request.wall_seconds(time_limit)),
        figures,
        to_stderr if progress else lambda _: None,
        cell=locals(),
    )
    if not found.finished:
        warnings.warn("the study stopped with work left; the same call continues", stacklevel=2)
    return found


def deadline(limit: float) -> Callable[[], bool]:
    """Whether it is time to stop. That is sooner than `loopworm run` would stop by itself."""
    end = time.monotonic() + limit - min(0.4 * limit, 10 + limit / 50, 150)
    return lambda: time.monotonic() > end


def conduct(
    wanted: request.Request,
    directory: Path,
    lattice: object,
    launcher: str | Sequence[str] | None,
    must_stop: Callable[[], bool],
    figures: bool,
    say: Callable[[str], None],
    command: str = "",
    cell: Mapping[str, Any] | None = None,
) -> Study:
    """The records of the models asked for. Those that are unfinished have no status."""
    # A command pays for its own start, and a call does not for what went before it.
    booked = 0.0 if command else sum(cpu_seconds())
    if lattice is None:
        lattice = "cubic" if wanted.goal.exponents else "hydrogen-peroxide"
    with prepared_lattice(lattice, cell or {}, say, bool(command)) as source:
        description = described(source.key)
        goals, budget = goals_of(wanted, description, source.key), wanted.goal.budget
    if not source.is_as_given:  # Its conversion has said all that, and more.
        description |= {"warnings": [], "remarks": source.remarks, "toml": source.toml}
    for warning in description["warnings"]:  # The rounds run a copy, and write only to the log.
        say(warning)
    if not set(wanted.models) <= set(goals):
        say(f"The intersection is ignored on {description['name']}, where no site has four edges")
    ranks = Launcher(launcher)
    say(ranks.explanation())
    teams: dict[object, dict[Model, request.Goal]] = {}  # The models of each share a budget.
    for model, goal in goals.items():
        teams.setdefault(model.n if goal.exponents else model, {})[model] = goal
    members = len(goals) // len(teams)
    figures = figures and budget >= _LEAST_BUDGET_FOR_FIGURES * members
    with files.locked(directory), threadpool_limits(1):  # For the planner, as in `fit`.
        folder = opened(directory, description, wanted, say)
        reserve = min(_REPORT_SECONDS[figures] * members, budget / 3)
        rounds = Rounds(Runner(folder, ranks, must_stop, say, booked), reserve)
        asked = [folder.state.of(one) for one in goals]
        for one in asked:
            one.status = one.status if one.goal == goals[one.physics] else None
        finished = False
        with suppress(Stopped):
            for team in teams.values():
                rounds.study(team)
            rounds.report(asked, wanted.goal, figures, command)
            finished = True
        records = (record_of(folder.state, folder.lattice, one) for one in asked)
        return Study(records, directory, finished)
