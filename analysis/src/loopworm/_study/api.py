"""`study`, which `loopworm-study` calls too."""

import json
import os
import shlex
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from loopworm._errors import InputError
from loopworm._program import output_of
from loopworm._study import directory as files
from loopworm._study import request
from loopworm._study.directory import State
from loopworm._study.launcher import Launcher
from loopworm._study.rounds import Rounds, Stopped, cpu_seconds
from loopworm._study.summary import Study, record_of
from loopworm._text import printable, wrapped

DEFAULT_LATTICE = "hydrogen-peroxide"
_DEFAULT_SEED = 2012
#: Core-seconds that the report of one n takes, with figures and without.
_REPORT_SECONDS = {True: 9.0, False: 1.0}


def study(
    n: float | str | Iterable[float],
    *,
    directory: str | os.PathLike[str],
    lattice: str | os.PathLike[str] = DEFAULT_LATTICE,
    target: float | None = None,
    budget: str | float = request.DEFAULT_BUDGET,
    x_range: str | Sequence[float] = request.DEFAULT_X_RANGE,
    max_L: int | None = None,
    launcher: str | Sequence[str] | None = None,
    time_limit: str | float | None = None,
    seed: int | None = None,
    figures: bool = True,
    progress: bool = True,
) -> Study:
    """Finds x_c and the exponents for each n, from no hint, and returns the records of study.json.

    It runs until the total error of x_c is at most `target`, or until each n has had its `budget`
    of core time: "90s", "10m", "4h", or a number of seconds. `launcher` is such as "mpirun -n 64";
    by default it uses this machine's cores. The same call continues after an interrupt or a kill,
    and a smaller target or a larger budget extends the same chains.

    Raises `InputError` for bad input. After `time_limit` it warns, and returns what is known.

    >>> lw.study(n=7, budget="5m", directory="n7")
    >>> lw.study(n=[0, 1], lattice="my-net.cgd", target=1e-5, directory="my-net")[0]["x_c"]
    """
    found = conduct(
        request.loop_weights(n),
        request.goal_of(budget, target, x_range, max_L),
        Path(directory),
        os.fspath(lattice),
        request.seed_of(seed),
        launcher,
        deadline(request.wall_seconds(time_limit)),
        figures,
        to_stderr if progress else lambda _: None,
    )
    if not found.finished:
        warnings.warn("the study stopped with work left; the same call continues", stacklevel=2)
    return found


def deadline(limit: float) -> Callable[[], bool]:
    """Whether it is time to stop. That is sooner than `loopworm run` would stop by itself."""
    end = time.monotonic() + limit - min(0.4 * limit, 10 + limit / 50, 150)
    return lambda: time.monotonic() > end


def to_stderr(line: str, columns: int | None = None) -> None:
    with suppress(OSError):  # A closed pipe must not end days of work.
        print(wrapped(printable(line), columns), file=sys.stderr, flush=True)


def conduct(
    weights: Sequence[float],
    goal: request.Goal,
    directory: Path,
    lattice: str,
    seed: int | None,
    launcher: str | Sequence[str] | None,
    must_stop: Callable[[], bool],
    figures: bool,
    say: Callable[[str], None],
    command: str = "",
) -> Study:
    """The records of these n. Those that are unfinished have no status."""
    # A command pays for its own start, and a call does not for what went before it.
    booked = 0.0 if command else sum(cpu_seconds())
    lattice = f"./{lattice}" if lattice.startswith("-") else lattice
    description = json.loads(output_of("lattices", lattice, "--format=json"))
    ranks = Launcher(launcher)
    figures = figures and goal.budget >= 3 * _REPORT_SECONDS[True]
    with files.locked(directory), threadpool_limits(1):  # For the planner, as in `fit`.
        state = _opened(directory, lattice, description, seed)
        reserve = min(_REPORT_SECONDS[figures], goal.budget / 3)
        rounds = Rounds(
            directory.absolute(), state, description, goal, ranks, reserve, must_stop, say, booked
        )
        asked = [state.of(n) for n in weights]
        for one in asked:
            one.status = one.status if one.goal == goal else None
        finished = False
        with suppress(Stopped):
            for one in asked:
                rounds.study(one)
            rounds.report(asked, figures, command)
            finished = True
        return Study((record_of(state, one) for one in asked), directory, finished)


def _opened(
    directory: Path, lattice: str, description: Mapping[str, Any], seed: int | None
) -> State:
    state = files.load(directory) or State(
        description["id"], description["name"], _DEFAULT_SEED if seed is None else seed
    )
    if state.lattice_id != description["id"]:
        raise InputError(
            f"{directory} holds a study of another lattice, named {state.lattice_name}; give that "
            "lattice, or another directory"
        )
    if seed not in (None, state.seed):
        raise InputError(
            f"{directory} holds a study with the seed {state.seed}; give that seed, or another "
            "directory"
        )
    if any(one.scans for one in state.progress) and not (directory / files.STORE).is_dir():
        again = ["loopworm", "run", directory / files.CAMPAIGN, "-o", directory / files.STORE]
        raise InputError(
            f"the store is missing. Put it back, or remake it: {shlex.join(map(str, again))}"
        )
    if not description["built_in"] and not (directory / files.LATTICE).exists():
        files.write(directory / files.LATTICE, output_of("lattices", lattice, "--format=toml"))
    return state
