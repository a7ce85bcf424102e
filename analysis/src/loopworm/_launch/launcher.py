"""The one way in which `run` and `study` start `loopworm run`."""

import contextlib
import ctypes
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO, ClassVar

from loopworm._errors import InputError
from loopworm._launch import environment, machine, probe, share, slurm
from loopworm._launch.share import counted
from loopworm._program import find_program

_MPIRUN = re.compile(r"(mpirun|mpiexec|orterun|prterun)(\..*)?")
_PR_SET_PDEATHSIG = 1
#: The CPUs of a job are paid for, busy or not, and so many ranks start as fast as one.
_FEW_RANKS = 8


class Launcher:
    """`command` is such as "srun -n 64", and empty for one process.

    Without one, it starts `ranks` ranks, or else as many as the SLURM job or this node has room
    for.
    """

    _has_joined: ClassVar[bool] = False

    def __init__(self, command: str | Sequence[str] | None, ranks: int | None = None) -> None:
        self._variables = environment.AS_ROOT | environment.of_a_new_job()
        #: The user's command. If there is none, `_starter` is given a number of ranks.
        self._given = None if command is None else _words_of(command)
        self._starter: list[str] = []
        self._is_in_job = False
        if self._given:
            self._adapt_to(self._given)
        elif self._given is not None:
            self._count, self._reason = 1, "the launcher is empty"
        else:
            self._choose(ranks)

    @classmethod
    def in_place(cls) -> "Launcher":
        """One process. Those of a script that was started several times join as the ranks of a run.

        MPI lets each start once, and mpi4py counts as that start.
        """
        launcher, copies = cls(""), environment.copies()
        launcher._reason = 'give ranks="all", or a number, for more'
        if copies > 1:
            if cls._has_joined or "mpi4py.MPI" in sys.modules:
                _refuse_copies()
            cls._has_joined, launcher._variables = True, dict(os.environ)
            launcher._reason = f"it joins those of the other {copies - 1} started with this process"
        return launcher

    @property
    def ranks(self) -> int:
        return sum(node.ranks for node in self._nodes) if self._given else self._count

    def explanation(self) -> str:
        """How many ranks run, and why. Raises `InputError` if the launcher starts none."""
        nodes = self._nodes
        if not self._given:
            return f"Using {counted(self.ranks, 'rank')}: {self._reason}."
        where = f"{counted(self.ranks, 'rank')} on {counted(len(nodes), 'node')}"
        return f"Using {where}: `{shlex.join(self._given)}` starts so many."

    def memory_of_a_rank(self) -> float:
        """In bytes, on the node where it is least."""
        here = share.own_memory()
        if not self._nodes:
            return here / self.ranks
        return min(
            min(node.memory, here if node.is_here else node.memory) / node.ranks
            for node in self._nodes
        )

    def command(self, arguments: Sequence[str], busy: int | None = None) -> list[str]:
        """For `loopworm run`. If only `busy` ranks would have work, it may start fewer than all."""
        return [*self._words(busy), find_program(), "run", *arguments]

    def start(
        self, command: Sequence[str], output: int | IO[str], **variables: str
    ) -> "subprocess.Popen[bytes]":
        try:
            return subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=self._environment | variables,
                start_new_session=True,  # mpirun answers Ctrl-C by killing its ranks in a second.
                preexec_fn=_preparation(unbind=self._is_in_job),
            )
        except OSError as error:
            raise InputError(f"cannot start {command[0]}: {error.strerror}") from error

    def _choose(self, ranks: int | None) -> None:
        if not ranks:
            _refuse_copies()
        own = share.own_share()
        self._count, self._reason = ranks or sum(own.ranks), own.reason
        if ranks:
            self._reason = "as asked" + f", though {own.reason}" * (ranks > sum(own.ranks))
        self._variables = environment.ANY_CPU | self._variables
        if own.is_allocation:
            self._variables = environment.with_slots(self._variables, own.ranks)
        elif "SLURM_JOB_ID" in self._variables:
            self._variables = environment.THIS_NODE | self._variables

        if shutil.which("mpirun"):
            self._starter = ["mpirun"]
        elif own.is_allocation and shutil.which("srun"):
            self._starter = _srun()
        elif ranks:
            raise InputError(
                f"cannot start {ranks} ranks, since mpirun is not on the PATH. Load the MPI that "
                "loopworm was built with, or name a launcher"
            )
        elif self._count > 1:
            self._count, self._reason = 1, f"mpirun is not on the PATH, though {own.reason}"
        is_all_here = own.ranks == [1] and slurm.is_on_node()
        self._is_in_job = own.is_allocation and bool(self._starter) and not is_all_here

    def _adapt_to(self, words: list[str]) -> None:
        """A command that says nothing of where its ranks go is treated as the default one."""
        if _MPIRUN.fullmatch(Path(words[-1]).name):
            # Without any option, Open MPI 5.0.0 to 5.0.5 takes the program's flags for its own.
            words += ["--bind-to", "none"]
        elif _MPIRUN.fullmatch(Path(words[0]).name) and words[1:-1] in (["-n"], ["-np"]):
            self._variables = environment.ANY_CPU | self._variables
        self._is_in_job = not environment.is_rank() and slurm.allocation() is not None

    def _words(self, busy: int | None = None) -> list[str]:
        if self._given:
            return self._given
        ranks = min(self._count, max(busy or self._count, _FEW_RANKS * self._is_in_job))
        # In a job even one rank is launched, since this process may be on a login node.
        return [*self._starter, "-n", str(ranks)] if ranks > 1 or self._is_in_job else []

    @cached_property
    def _environment(self) -> dict[str, str]:
        """Open MPI 4 has one folder in TMPDIR, which one mpirun removes as another starts."""
        if not any(_MPIRUN.fullmatch(Path(word).name) for word in self._words()):
            return self._variables
        scratch = tempfile.mkdtemp(prefix="loopworm-")
        weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
        return self._variables | {"TMPDIR": scratch}

    @cached_property
    def _nodes(self) -> list[probe.Node]:
        """Empty if the ranks are known to run on this node."""
        if self._given or self._is_in_job:
            return probe.nodes_of(self._words(), self._environment)
        return []


def _refuse_copies() -> None:
    """Each of several processes would take all CPUs, and all would write the same files."""
    if (count := environment.copies()) > 1:
        raise InputError(
            f"this was started {count} times at once, by mpirun or srun, but starts its own ranks. "
            f'Start it once, alone or with --launcher "mpirun -n {count}" (in Python, launcher=). '
            'To let each process do work of its own, give --launcher "".'
        )


def _words_of(command: str | Sequence[str]) -> list[str]:
    try:
        return shlex.split(command) if isinstance(command, str) else [str(w) for w in command]
    except ValueError as error:
        raise InputError(f"cannot read the launcher {command!r}: {error}") from error


def _srun() -> list[str]:
    """Open MPI needs PMIx. A site without it has an MPI that fits srun's default."""
    listed = subprocess.run(["srun", "--mpi=list"], capture_output=True, check=False)
    return ["srun", "--mpi=pmix"] if b"pmix" in listed.stdout + listed.stderr else ["srun"]


def _preparation(unbind: bool) -> Callable[[], None]:
    """What the child does before it becomes the launcher."""
    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    # srun may bind a shell to one of the job's CPUs, and this node's ranks would inherit that.
    is_narrow = unbind and len(machine.cpus()) < slurm.number("SLURM_CPUS_ON_NODE")

    def prepare() -> None:
        if prctl:  # If Python is killed, the program saves and ends, and unlocks the store.
            prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
        if is_narrow:
            with contextlib.suppress(OSError):  # The job's control group keeps it to its own.
                os.sched_setaffinity(0, range(os.cpu_count() or 1))

    return prepare
