"""Starts `loopworm run` on many ranks, and stops it cleanly."""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from loopworm._errors import InputError
from loopworm._program import end_with_parent, find_program

#: A rank with fewer core-seconds of work is not worth its start.
_LEAST_WORK = 1.5
#: Open MPI's and PRRTE's names for --oversubscribe --bind-to none, which other MPIs would reject
#: as flags. The cores are counted here, and may be threads.
_OWN_MACHINE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
_MARK = "loopworm-rank-on "
#: How long each signal is given to end a launch.
_ESCALATION = ((signal.SIGUSR1, 15), (signal.SIGTERM, 5), (signal.SIGKILL, None))


class Launcher:
    """`command` is such as "mpirun -n 64", empty for one process, or None for this machine."""

    def __init__(self, command: str | Sequence[str] | None) -> None:
        self._is_default = command is None
        self._environment = dict(os.environ)
        if command is None:
            self.ranks = own_cores() if shutil.which("mpirun") else 1
            self.ranks_on_a_node = self.ranks
            self._environment = _OWN_MACHINE | self._environment
            return
        try:
            self._words = shlex.split(command) if isinstance(command, str) else list(command)
        except ValueError as error:
            raise InputError(f"cannot read the launcher {command!r}: {error}") from error
        nodes = self._nodes() if self._words else Counter([""])
        self.ranks, self.ranks_on_a_node = sum(nodes.values()), max(nodes.values())

    def _nodes(self) -> Counter[str]:
        """Only the launcher knows how many ranks it starts, and where."""
        command = [*self._words, "/bin/sh", "-c", f"echo {_MARK}$(uname -n)"]
        shown = shlex.join(self._words)
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                check=False,
            )
        except OSError as error:
            raise InputError(f"cannot start the launcher `{shown}`: {error.strerror}") from error
        nodes = Counter(line.split(_MARK)[1] for line in done.stdout.splitlines() if _MARK in line)
        if done.returncode or not nodes:
            said = " ".join(done.stderr.replace("--", "").split())[:400]
            raise InputError(
                f"the launcher `{shown}` starts no ranks. It says: {said or 'nothing'}"
            )
        return nodes

    def run(
        self, arguments: Sequence[str], core_seconds: float, log: Path, go_on: Callable[[], bool]
    ) -> tuple[int | None, str]:
        """The exit code and the output. The code is None if `go_on` has stopped the launch."""
        ranks = busy_ranks(self.ranks, core_seconds)
        words = ["mpirun", "-n", str(ranks)] * (ranks > 1) if self._is_default else self._words
        command = [*words, find_program(), "run", *arguments]
        with log.open("a+", encoding="utf-8", errors="replace") as file:
            print(f"$ {shlex.join(command)}", file=file, flush=True)
            start = file.tell()
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=self._environment,
                start_new_session=True,  # mpirun answers Ctrl-C by killing its ranks in a second.
                preexec_fn=end_with_parent(),
            )
            try:
                began = time.monotonic()
                while (code := process.poll()) is None and go_on():
                    time.sleep(min(0.005 + (time.monotonic() - began) / 200, 0.2))
            finally:
                _stop(process)
            file.seek(start)
            return code, file.read()


def busy_ranks(ranks: int, core_seconds: float) -> int:
    return max(int(min(ranks, core_seconds / _LEAST_WORK)), 1)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    for number, patience in _ESCALATION:
        if process.poll() is not None:
            return
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, number)
            process.wait(patience)


def own_cores() -> int:
    """Those that this process may use, within its control group's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text("ascii").split())
        return max(min(cores or 1, round(quota / period)), 1)
    return cores or 1


def free_memory() -> float:
    """Bytes on this node. `loopworm run` itself heeds control groups, ulimit and other nodes."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/meminfo").read_text("ascii").splitlines():
            if line.startswith("MemAvailable:"):
                return 1024.0 * int(line.split()[1])
    return float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE"))
