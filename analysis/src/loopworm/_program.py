"""Finds and starts the C++ program `loopworm`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from loopworm._errors import InputError

#: The time and the level with which the program begins a line of its log.
_LOG_PREFIX = re.compile(r"^(\[[^\]]*\] *)+")


def find_program() -> str:
    """$LOOPWORM, or the one on the PATH, in this environment, or beside it, as in build/venv."""
    if named := os.environ.get("LOOPWORM"):
        if found := shutil.which(named):
            return found
        raise InputError(f"LOOPWORM is {named!r}, which is no program; correct or unset it")
    prefix = Path(sys.prefix)
    for candidate in ("loopworm", prefix / "bin/loopworm", prefix.parent / "loopworm"):
        if found := shutil.which(candidate):
            return found
    raise InputError(
        "the program `loopworm` is not on the PATH; build or install it as docs/install.md says, "
        "or set LOOPWORM to its path"
    )


def failure(code: int, log: str) -> Exception:
    message = "\n".join(line.removeprefix("error: ") for line in log.strip().splitlines()[-8:])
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
