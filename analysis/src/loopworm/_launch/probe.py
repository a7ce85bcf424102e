"""Asks a launcher how many ranks it starts, where, and how much memory they have."""

import math
import os
import shlex
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from loopworm._errors import InputError
from loopworm._launch import slurm
from loopworm._program import cause_in

_MARK = "loopworm-rank-on "
#: One line from each rank. Several nodes of SLURM can share a host. Open MPI 5.0.3 would drop a
#: quotation mark from the end.
_SCRIPT = (
    "while read -r label free rest; do [ $label = MemAvailable: ] && break; done </proc/meminfo; "
    f"echo {_MARK}$(uname -n),$SLURMD_NODENAME,$free,"
    + ",".join(f"${name}" for name in slurm.MEMORY_VARIABLES)
)


@dataclass(frozen=True)
class Node:
    ranks: int
    #: In bytes, for all of them.
    memory: float
    is_here: bool


def nodes_of(launcher: Sequence[str], variables: Mapping[str, str]) -> list[Node]:
    shown = shlex.join(launcher)
    try:
        done = subprocess.run(
            [*launcher, "/bin/sh", "-c", _SCRIPT],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            env=variables,
            check=False,
        )
    except OSError as error:
        raise InputError(f"cannot start the launcher `{shown}`: {error.strerror}") from error
    ranks: Counter[tuple[str, str]] = Counter()
    memory = {}
    for line in done.stdout.splitlines():
        fields = line.partition(_MARK)[2].split(",")
        if len(fields) == 3 + len(slurm.MEMORY_VARIABLES):
            host, name, kibibytes, *job = fields
            ranks[host, name] += 1
            memory[host, name] = min(
                1024 * int(kibibytes) if kibibytes.isdecimal() else math.inf,
                slurm.memory_of_node(dict(zip(slurm.MEMORY_VARIABLES, job, strict=True))),
            )
    if done.returncode or not ranks:
        said = cause_in(done.stderr) or f"nothing, and exits with code {done.returncode}"
        raise InputError(f"the launcher `{shown}` starts no ranks. It says: {said}")
    return [Node(ranks[key], memory[key], key[0] == os.uname().nodename) for key in ranks]
