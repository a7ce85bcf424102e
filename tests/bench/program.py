"""Starts programs for the benchmarks, and tells what they used."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A process inherits the peak memory of its parent, so the parent must be a small one.
METER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{usage.ru_utime + usage.ru_stime} {usage.ru_maxrss}", end="")
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass
class Finished:
    output: str
    cpu_seconds: float
    peak_bytes: int


def execute(*command: object, folder: Path | None = None, exit_code: int = 0) -> Finished:
    """Ends the benchmark if the command exits with another code."""
    words = [str(word) for word in command]
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", METER, *words],
        capture_output=True,
        text=True,
        cwd=folder,
    )
    if done.returncode != exit_code:
        sys.exit(f"`{' '.join(words)}` failed:\n{done.stderr.strip()}")
    output, _, usage = done.stdout.rpartition("\n")
    seconds, kibibytes = usage.split()
    return Finished(output, float(seconds), 1024 * int(kibibytes))


def require(program: Path, remedy: str) -> Path:
    if not (program.is_file() and os.access(program, os.X_OK)):
        sys.exit(f"There is no program {program}. {remedy}")
    return program.absolute()


def stay_on_one_core() -> None:
    """The programs that are started later do so too."""
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


@dataclass
class Point:
    """The flags of `loopworm run` that choose one point."""

    loopworm: Path
    flags: list[object]

    def run(self, *more: object) -> Finished:
        return execute(self.loopworm, "run", *self.flags, *more)

    def plan(self, samples: int, *more: object) -> dict[str, Any]:
        """For one replica."""
        flags = ["--replicas", 1, "--samples", samples, "--dry-run", "--format", "json"]
        return json.loads(self.run(*flags, *more).output)

    def planned_seconds_per_sample(self) -> float:
        million = 10**6
        hours = self.plan(2 * million)["core_hours"] - self.plan(million)["core_hours"]
        return 3600 * hours / million
