"""What SLURM has given this process, as its variables tell."""

import math
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

#: The variables from which `memory_of_node` reads.
MEMORY_VARIABLES = ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE")


@dataclass(frozen=True)
class Allocation:
    job: str
    #: For each node, in the order of the job's list: the CPUs that were asked for, and the bytes.
    cpus: list[int]
    memory: list[float]


def allocation() -> Allocation | None:
    """The whole job, for its script or a shell. None outside a job, and for a task of a step."""
    job, held = os.environ.get("SLURM_JOB_ID"), _per_node("SLURM_JOB_CPUS_PER_NODE")
    if not job or not held or is_task():
        return None
    tasks, each = _per_node("SLURM_TASKS_PER_NODE"), number("SLURM_CPUS_PER_TASK") or 1
    is_counted = bool(number("SLURM_NTASKS") or number("SLURM_NTASKS_PER_NODE"))
    # In a shell the tasks are those of its step, which may be one in a larger job.
    if _is_step() and sum(tasks) == 1:
        is_counted = False
    cpus = held
    if is_counted and len(tasks) == len(held):  # A site may hand out whole nodes.
        cpus = [min(count * each, most) for count, most in zip(tasks, held, strict=True)]
    memory = [memory_of_node({**os.environ, "SLURM_CPUS_ON_NODE": str(most)}) for most in held]
    return Allocation(job, cpus, memory)


def is_task() -> bool:
    """Whether `srun` started this process or its script, and so decided what it may use."""
    return _is_step() and not _was_typed_at_shell()


def is_on_node() -> bool:
    """False in `salloc` on a login node."""
    return "SLURMD_NODENAME" in os.environ


def is_batch_script() -> bool:
    """A batch job keeps the variables of the step that submitted it, so they cannot tell."""
    try:
        status = Path(f"/proc/{number('SLURM_TASK_PID')}/status").read_bytes().split()
        parent = int(status[status.index(b"PPid:") + 1])
        return b".batch]" in Path(f"/proc/{parent}/cmdline").read_bytes()  # slurmstepd: [7.batch]
    except OSError:
        return False


def memory_of_node(variables: Mapping[str, str]) -> float:
    """The bytes of --mem or --mem-per-cpu, which not every site enforces by a control group."""
    whole, each, cpus = (number(name, variables) for name in MEMORY_VARIABLES)
    return 2**20 * (whole or each * cpus) or math.inf


def number(name: str, variables: Mapping[str, str] = os.environ) -> int:
    """0 if the variable holds none."""
    text = variables.get(name, "")
    return int(text) if text.isdecimal() else 0


def _is_step() -> bool:
    has_signs = "SLURM_STEP_ID" in os.environ or "SLURM_STEP_NUM_TASKS" in os.environ
    return has_signs and not is_batch_script()


def _was_typed_at_shell() -> bool:
    """`srun --pty` gives the first task the terminal, and the other shells end for lack of input.

    A shell puts what is typed at it into a new process group, and a script does not.
    """
    if "SLURM_PTY_PORT" not in os.environ or number("SLURM_PROCID"):
        return False
    task = number("SLURM_TASK_PID")
    try:
        return hasattr(sys, "ps1") or not task or os.getpgid(task) != os.getpgrp()
    except OSError:
        return True


def _per_node(name: str) -> list[int]:
    """Reads "4(x2),1" as [4, 4, 1]. Empty if the variable is unset or has another form."""
    counts = []
    for word in os.environ.get(name, "").split(","):
        if not (match := re.fullmatch(r"([1-9][0-9]*)(?:\(x([0-9]{1,6})\))?", word)):
            return []
        counts += [int(match[1])] * int(match[2] or 1)
    return counts
