"""The variables with which the program, and whatever starts its ranks, are run."""

import os
import re
from collections.abc import Mapping, Sequence

from loopworm._launch import slurm

#: What makes a process a rank of a running job. The user's own settings are not among them.
_OF_A_RANK = re.compile(
    r"SLURM_STEP.*|SLURM_PTY_.*|SLURM_CPU_BIND.*|PMI_.*|MPI_LOCAL.*|ORTE_.*|PRTE_LAUNCHED"
    r"|PMIX_(?!MCA_|INSTALL_|PREFIX|DESTDIR|.*DIR$).*|PMIX_(SERVER|SYSTEM)_TMPDIR"
    r"|OMPI_(COMM_WORLD_.*|UNIVERSE_SIZE|WORLD_.*|APP_CTX_NUM_PROCS|NUM_APP_CTX|FIRST_RANKS)"
    r"|OMPI_(COMMAND|ARGV|FILE_LOCATION)"
    r"|OMPI_MCA_(ess|ess_base_.*|pmix|initial_wdir|num_procs|mpi_oversubscribe|shmem_RUNTIME_.*)"
    r"|OMPI_MCA_orte_(.*_uri|app_num|num_nodes|bound_at_launch|ess_.*|.*_session_dir|launch)"
)
#: What `srun` would take as options for its step, though they describe the job's tasks.
_OF_THE_TASKS = re.compile(
    r"(SLURM|SRUN)_(CPUS_PER_TASK|TRES_PER_TASK|NTASKS_PER_.*|NTASKS|NPROCS|NNODES|DISTRIBUTION)"
)

#: Settings go by variables, since another MPI would reject Open MPI's flags. Each has a name in
#: Open MPI 4, and most have another in PRRTE, which starts the ranks of Open MPI 5.
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
#: Open MPI counts cores and not threads, and would bind every launch to the same first cores.
ANY_CPU = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    # Without "slot", all ranks would go to the first node.
    "PRTE_MCA_rmaps_default_mapping_policy": "slot:oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
THIS_NODE = {"OMPI_MCA_ras": "^slurm", "PRTE_MCA_ras": "^slurm"}


def is_rank() -> bool:
    """Whether `mpirun` started this process."""
    return "OMPI_COMM_WORLD_SIZE" in os.environ or "MPI_LOCALRANKID" in os.environ


def copies() -> int:
    """How many processes like this one `mpirun` or `srun` has started."""
    if is_rank():
        return slurm.number("OMPI_COMM_WORLD_SIZE") or slurm.number("PMI_SIZE") or 1
    return slurm.number("SLURM_STEP_NUM_TASKS") or 1 if slurm.is_task() else 1


def of_a_new_job() -> dict[str, str]:
    """Children are never left to inherit: importing mpi4py sets variables behind `os.environ`."""
    variables = dict(os.environ)
    if {"PMIX_RANK", "PMI_RANK", "SLURM_STEP_ID", "SLURM_STEP_NUM_TASKS"} & set(variables):
        variables = _without(_OF_A_RANK, variables)
    if "SLURM_JOB_ID" in variables:
        # A new step shares the CPUs of a shell's, instead of waiting for them. Exit code 75 is no
        # reason for srun to kill the other ranks; a rank that died is, after a while.
        variables |= {"SLURM_OVERLAP": "1", "SLURM_KILL_BAD_EXIT": "0", "SLURM_WAIT": "60"}
        variables["SLURM_EXPORT_ENV"] = "ALL"
    return variables


def with_slots(variables: Mapping[str, str], ranks: Sequence[int]) -> dict[str, str]:
    """Makes `mpirun` put so many ranks on each node of the job, whatever tasks were asked for."""
    return _without(_OF_THE_TASKS, variables) | {"SLURM_TASKS_PER_NODE": ",".join(map(str, ranks))}


def _without(names: re.Pattern[str], variables: Mapping[str, str]) -> dict[str, str]:
    return {name: value for name, value in variables.items() if not names.fullmatch(name)}
