"""How many ranks to start when the user names no launcher, and why."""

import os
from dataclasses import dataclass

from loopworm._launch import environment, machine, slurm

#: With fewer bytes than this for each rank, the ranks would leave no room for their lattices.
_LEAST_MEMORY = 100e6


@dataclass(frozen=True)
class Share:
    #: On each node.
    ranks: list[int]
    reason: str
    #: Whether the nodes are those of a SLURM job. Otherwise there is only this one.
    is_allocation: bool = False


def own_share() -> Share:
    job = None if environment.is_rank() else slurm.allocation()
    return _of_job(job) if job else _of_this_node()


def own_memory() -> float:
    """The bytes that all ranks on this node may take."""
    free = machine.free_memory()
    return min(free, slurm.memory_of_node(os.environ)) if slurm.is_on_node() else free


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _of_job(job: slurm.Allocation) -> Share:
    ranks = [
        max(int(min(cpus, memory / _LEAST_MEMORY)), 1)
        for cpus, memory in zip(job.cpus, job.memory, strict=True)
    ]
    reason = f"SLURM job {job.job} has {counted(sum(job.cpus), 'CPU')}"
    reason += f" on {counted(len(ranks), 'node')}"
    if ranks != job.cpus:
        reason += ", but too little memory for more ranks"
    return Share(ranks, reason, is_allocation=True)


def _of_this_node() -> Share:
    cpus = machine.cpus()
    threads, cores, installed = len(cpus), machine.cores_of(cpus), os.cpu_count() or 1
    if threads < installed:
        reason = f"this process is bound to {threads} of the machine's {installed} CPUs"
        reason += "; start it without mpirun to use more" * environment.is_rank()
    elif cores < threads:
        reason = f"this machine has {threads} hardware threads on {counted(cores, 'core')}"
    else:
        reason = f"this machine has {counted(cores, 'core')}"

    quota, memory = machine.cpu_quota(), own_memory()
    limits = [
        (threads, reason),
        (quota + 0.5, f"a control group limits this process to {quota:.3g} CPUs"),
        (memory / _LEAST_MEMORY, f"only {memory / 1e6:.0f} MB of memory are free"),
    ]
    if slurm.is_on_node() and (given := slurm.number("SLURM_CPUS_ON_NODE")):
        limits.insert(0, (given, f"SLURM gave this process {counted(given, 'CPU')}"))
    ranks, reason = min(limits, key=lambda limit: limit[0])
    return Share([max(int(ranks), 1)], reason)
