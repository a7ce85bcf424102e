"""Finds the C++ program `loopworm`, runs its brief commands, and reads why it failed."""

import os
import re
import shutil
import site
import subprocess
import sys
from pathlib import Path

from loopworm._errors import InputError
from loopworm._launch import environment

#: The time and the level with which the program begins a line of its log.
_LOG_PREFIX = re.compile(r"^(\[[^\]]*\] +)+")
#: Open MPI puts each of its messages between two rules, with the cause first.
_FRAMED = re.compile(r"^-{40,}\n(.*?)^-{40,}$\n?", re.MULTILINE | re.DOTALL)


def find_program() -> str:
    """$LOOPWORM, or the one on the PATH, in this environment, beside it, or in ~/.local/bin."""
    if named := os.environ.get("LOOPWORM"):
        if found := shutil.which(named):
            return str(Path(found).absolute())
        raise InputError(f"LOOPWORM is {named!r}, which is no program; correct or unset it")
    prefix = Path(sys.prefix)
    folders = (prefix / "bin", prefix.parent, Path(site.getuserbase(), "bin"))
    for candidate in ("loopworm", *(f"{folder}/loopworm" for folder in folders)):
        if found := shutil.which(candidate):
            return str(Path(found).absolute())
    raise InputError(
        "the program `loopworm` is not on the PATH; build or install it as docs/install.md says, "
        "or set LOOPWORM to its path"
    )


def failure(code: int, log: str) -> Exception:
    if code == 2:
        return InputError(cause_in(log))
    return RuntimeError(f"loopworm ended with exit code {code}: {cause_in(log)}")


def cause_in(log: str) -> str:
    """The end of the log. Open MPI's first message follows, unless the program gave a cause."""
    lines = [_LOG_PREFIX.sub("", line) for line in _FRAMED.sub("", log).strip().splitlines()[-8:]]
    if not any(line.startswith("error: ") for line in lines):
        messages = (" ".join(message.split()) for message in _FRAMED.findall(log))
        lines += [text for text in messages if not text.startswith("Primary job terminated")][:1]
    return "\n".join(line.removeprefix("error: ") for line in lines)


def merge(store: Path, output: Path) -> list[str]:
    """Returns merge's warnings."""
    command = [find_program(), "merge", str(store.absolute()), "-o", str(output), "--format", "csv"]
    done = subprocess.run(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        errors="replace",
        env=environment.of_a_new_job(),
        check=False,
    )
    if done.returncode:
        raise failure(done.returncode, done.stderr)
    lines = (_LOG_PREFIX.sub("", line) for line in done.stderr.splitlines())
    return [line for line in lines if line and "merging for " not in line]


def output_of(*arguments: str) -> str:
    return answer_of(*arguments)[0]


def answer_of(*arguments: str) -> tuple[str, list[str]]:
    """The standard output of a brief command, and its log. Ctrl-C does not reach it."""
    done = subprocess.run(
        [find_program(), *arguments],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=environment.of_a_new_job(),
        start_new_session=True,
        check=False,
    )
    if done.returncode:
        raise failure(done.returncode, done.stderr)
    return done.stdout, [_LOG_PREFIX.sub("", line) for line in done.stderr.splitlines()]
