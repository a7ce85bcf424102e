"""Finds and starts the C++ program `loopworm`."""

import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from loopworm._errors import InputError

#: The time and the level with which the program begins a line of its log.
_LOG_PREFIX = re.compile(r"^(\[[^\]]*\] *)+")
_PR_SET_PDEATHSIG = 1


def find_program() -> str:
    """$LOOPWORM, or the one on the PATH, in this environment, or beside it, as in build/venv."""
    if named := os.environ.get("LOOPWORM"):
        if found := shutil.which(named):
            return found
        raise InputError(f"LOOPWORM is {named!r}, which is no program; correct or unset it")
    prefix = Path(sys.prefix)
    for candidate in ("loopworm", f"{prefix}/bin/loopworm", f"{prefix.parent}/loopworm"):
        if found := shutil.which(candidate):
            return found
    raise InputError(
        "the program `loopworm` is not on the PATH; build or install it as docs/install.md says, "
        "or set LOOPWORM to its path"
    )


def failure(code: int, log: str) -> Exception:
    lines = (_LOG_PREFIX.sub("", line) for line in log.strip().splitlines()[-8:])
    message = "\n".join(line.removeprefix("error: ") for line in lines)
    if code == 2:
        return InputError(message)
    return RuntimeError(f"loopworm ended with exit code {code}: {message}")


def merge(store: Path, output: Path) -> list[str]:
    """Returns merge's warnings."""
    command = [find_program(), "merge", str(store.absolute()), "-o", str(output), "--format", "csv"]
    done = subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, errors="replace", check=False
    )
    if done.returncode:
        raise failure(done.returncode, done.stderr)
    lines = (_LOG_PREFIX.sub("", line) for line in done.stderr.splitlines())
    return [line for line in lines if line and "merging for " not in line]


def output_of(*arguments: str) -> str:
    """The standard output of a brief command. Ctrl-C at the terminal does not reach it."""
    done = subprocess.run(
        [find_program(), *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        check=False,
    )
    if done.returncode:
        raise failure(done.returncode, done.stderr)
    return done.stdout


def end_with_parent() -> Callable[[], object] | None:
    """A `preexec_fn`: if Python is killed, the program saves and ends, and unlocks the store."""
    prctl = getattr(ctypes.CDLL(None), "prctl", None)
    return prctl and partial(prctl, _PR_SET_PDEATHSIG, int(signal.SIGTERM))
