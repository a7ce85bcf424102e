"""Runs one round of a study into its log, and stops it cleanly."""

import contextlib
import os
import shlex
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from loopworm._launch.launcher import Launcher

#: A rank with fewer core-seconds of work is not worth its start.
_LEAST_WORK = 1.5
#: How long each signal is given to end a launch.
_ESCALATION = ((signal.SIGUSR1, 15), (signal.SIGTERM, 5), (signal.SIGKILL, None))


def run_round(
    launcher: Launcher,
    arguments: Sequence[str],
    core_seconds: float,
    log: Path,
    go_on: Callable[[], bool],
) -> tuple[int | None, str]:
    """The exit code and the output. The code is None if `go_on` has stopped the launch."""
    command = launcher.command(arguments, busy_ranks(launcher.ranks, core_seconds))
    with log.open("a+", encoding="utf-8", errors="replace") as file:
        print(f"$ {shlex.join(command)}", file=file, flush=True)
        start = file.tell()
        process = launcher.start(command, file)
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
