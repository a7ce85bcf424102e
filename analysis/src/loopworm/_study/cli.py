"""`loopworm-study`. Exit codes: 0 done, 1 failure, 2 bad input, 75 stopped with work left."""

import argparse
import io
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from loopworm._cell.flags import add_flags
from loopworm._cell.for_study import Parser
from loopworm._cli import add_fit_options, columns_of, version
from loopworm._errors import InputError
from loopworm._model import LOOP
from loopworm._study import directory as files
from loopworm._study import request
from loopworm._study.api import conduct, deadline
from loopworm._text import printable, to_stderr

_PROGRAM, _STOPPED = "loopworm-study", 75
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM")
_DESCRIPTION = """\
Finds the critical point x_c and the exponents y_t, y_h and y_l of a lattice,
and T_c of spins, from no hint. The same command continues after a stop or a
kill. A smaller target or a larger budget extends the same chains."""
_EXAMPLES = """\
examples:
  loopworm-study --n 1 --budget 1m -o ising
  loopworm-study --model heisenberg --lattice bcc --budget 1m -o bcc
  loopworm-study --model xy --lattice EuO.cif --only Eu --J 2 --budget 1m -o euo
  loopworm-study --exponents --n 2.5 --budget 1h -o n2.5
  loopworm-study --lattice net.cgd --n 1,2.5 --target 1e-6 --budget 2h -o net
  loopworm-study --n 7 --budget 500h --launcher "mpirun -n 64" -o n7"""


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog=_PROGRAM,
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--n", nargs="+", metavar="A,B", help="weights of a loop, or components of a spin")
    add("-o", "--output", required=True, metavar="DIR", help="the study's directory")
    add(
        "--lattice",
        metavar="NAME|FILE",
        help="a lattice, or a SOURCE of loopworm-cell (default: hydrogen-peroxide)",
    )
    add(
        "--model",
        default=LOOP,
        metavar="NAME",
        help="loop or spin; or ising, xy or heisenberg, which need no --n (default: %(default)s)",
    )
    add(
        "--intersection",
        nargs="+",
        metavar="A,B",
        help="weights of each further passage of loops through a site (default: the spins')",
    )
    add(
        "--exponents",
        action="store_true",
        help="aim at y_t: run several intersections on the lattice cubic, and fit them together",
    )
    add(
        "--aspect",
        nargs="+",
        metavar="A,B,C",
        help="the torus's length along each axis, over L (default: as the correlation lengths)",
    )
    add(
        "--target",
        metavar="ERROR",
        help="stop at this error: 1e-5 of x_c, 0.01%% of T_c or else x_c, or y_t=0.005",
    )
    add(
        "--budget",
        default=request.DEFAULT_BUDGET,
        metavar="TIME",
        help="core time for each n: 90s, 10m, 4h, 2d (default: %(default)s)",
    )
    add(
        "--x-range",
        metavar="A,B",
        help="where to search (default: from below the lattice's bound on x_c, up to 3)",
    )
    add("--temperature-range", metavar="A,B", help="in place of --x-range, for a spin system")
    add("--T", nargs="+", help=argparse.SUPPRESS)  # Only to say why there is none.
    add("--m", dest="max_L", help=argparse.SUPPRESS)  # Short for --max-L, despite --model.
    add("--max-L", metavar="L", help="the largest size (default: what fits in memory)")
    add(
        "--launcher",
        metavar="COMMAND",
        help='what starts the ranks, or "" for one process (default: mpirun on all usable CPUs)',
    )
    add(
        "--time-limit",
        metavar="TIME",
        help="stop before this wall time is up, and exit 75: 90 (minutes), 23:30:00, 2-00:00:00",
    )
    add("--seed", metavar="S", help="keys the random numbers (default: 2012)")
    add_fit_options(parser)
    add("--no-figures", action="store_true", help="leave the figures out of the report")
    add("--version", action="version", version=f"{_PROGRAM} {version()}")
    add_flags(parser)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    given = _parser().parse_args(arguments)
    if given.T:
        advice = "leave --T out, or bound the search with --temperature-range A,B"
        return _fail(f"a study chooses its own temperatures; {advice}", 2)
    os.environ.pop("MPLBACKEND", None)
    signals: list[int] = []
    for number in (getattr(signal, name) for name in _STOP_SIGNALS):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda caught, _: signals.append(caught))
    directory, command = Path(given.output), shlex.join([_PROGRAM, *arguments])
    lists = {"n": given.n, "intersection": given.intersection, "aspect": given.aspect}
    try:
        is_late = deadline(request.wall_seconds(given.time_limit))
        wanted = request.request_of(
            **{key: words and " ".join(words) for key, words in lists.items()},
            model=given.model,
            budget=given.budget,
            target=given.target,
            x_range=given.x_range,
            temperature_range=given.temperature_range,
            max_L=given.max_L,
            seed=given.seed,
            prior=given.prior,
            observables=given.observables,
            together=given.together,
            exponents=given.exponents,
        )
        found = conduct(
            wanted,
            directory,
            given.lattice,
            given.launcher,
            lambda: bool(signals) or is_late(),
            not given.no_figures,
            lambda line: to_stderr(line, columns_of(sys.stderr)),
            command,
            vars(given),
        )
    except InputError as error:
        return _fail(str(error), 2)
    except OSError as error:
        return _fail(f"cannot write {error.filename or directory}: {error.strerror}", 1)
    except RuntimeError as error:
        return _fail(str(error), 1)

    report = directory / files.REPORT / "report.html"
    lines = ["", printable(f"Results: {directory / files.SUMMARY}")]
    lines += [printable(f"Report:  {report}")] * (found.finished and report.exists())
    with suppress(OSError):
        print(found.summary(columns_of(sys.stdout), [*lines, ""]).rstrip(), flush=True)
    if not found.finished:
        to_stderr(f"Stopped with work left. To continue: {command}")
    return 0 if found.finished else _STOPPED


def _fail(message: str, code: int) -> int:
    for line in f"{_PROGRAM}: error: {message}".splitlines():
        to_stderr(line)
    return code
