"""The program, `lw.run` and a study, in each kind of allocation of a real SLURM."""

import json
import os
import re
import shlex
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest

from launcher import MPI_ENVIRONMENT, PROGRAM, REPOSITORY

STUDY = Path(sys.executable).with_name("loopworm-study")
KEYS = "n=1, x=0.52, L=6, replicas=8, samples=200, bins=2"
FLAGS = "--n 1 --x 0.52 --L 6 --samples 200 --bins 2"
TWO_BY_TWO = ["-N2", "--ntasks-per-node=2"]
SHELL = ["--pty", "bash", "--norc"]


class User:
    """Has exported nothing for root or for more ranks than cores. The ranks note their nodes."""

    def __init__(self, slurm, directory):
        self.slurm, self.directory = slurm, directory
        self.notes = directory / "ranks"
        program = directory / "loopworm"
        cpus = "$(env -u OMP_NUM_THREADS nproc)"
        program.write_text(
            f'#!/bin/sh\ncase "$*" in run*.store*) echo "$SLURMD_NODENAME {cpus}" >>ranks ;; esac\n'
            f'exec {shlex.quote(str(PROGRAM))} "$@"\n'
        )
        program.chmod(0o755)
        unset = [name for name in MPI_ENVIRONMENT if "ROOT" in name or "rmaps" in name]
        self.options = {"cwd": directory, "env": dict.fromkeys(unset) | {"LOOPWORM": program}}

    def runs(self, *command, expect=0):
        done = self.slurm.run(*command, **self.options)
        assert done.returncode == expect, done.stdout + done.stderr
        return self._once_jobs_are_done(done.stdout + done.stderr)

    def types(self, command, line):
        return self._once_jobs_are_done(self.slurm.type_at_shell(command, line, **self.options))

    def _once_jobs_are_done(self, said):
        for job in re.findall(r"Submitted batch job (\d+)", said):
            state = self.slurm.wait_for_end(job)["JobState"]
            assert state == "COMPLETED", (self.directory / f"slurm-{job}.out").read_text()
        return " ".join(said.split())

    def nodes(self):
        return Counter(line.split(" ")[0] for line in self.notes.read_text().splitlines())


@pytest.fixture
def user(slurm, tmp_path):
    return User(slurm, tmp_path)


def python_run(keywords='ranks="all"'):
    return [sys.executable, "-c", f"import loopworm as lw; lw.run({KEYS}, {keywords})"]


@pytest.mark.long
def test_a_study_in_salloc_runs_on_all_nodes_and_not_on_the_login_node(user):
    flags = ["--lattice=honeycomb", "--n=0", "--target=1e-3", "--no-figures", "-o", "d"]
    said = user.runs("salloc", "-p", "main", *TWO_BY_TWO, STUDY, *flags)
    assert said.count("Using ") == 1
    assert "Using 4 ranks: SLURM job" in said and "has 4 CPUs on 2 nodes" in said
    launches = (user.directory / "d/study.log").read_text().count("$ mpirun -n 4 ")
    assert user.nodes() == {"node1": 2 * launches, "node2": 2 * launches}
    (record,) = json.loads((user.directory / "d/study.json").read_text())
    assert abs(record["x_c"] - (2 + 2**0.5) ** -0.5) < 4 * record["x_c_error"]


@pytest.mark.parametrize(
    ("options", "ranks"),
    [
        (["-N2", "--ntasks-per-node=1", "--cpus-per-task=2"], [2, 2]),
        (["-N2", "--ntasks-per-node=1", "--exclusive"], [1, 1]),
        (["-N1", "--ntasks=4", "--mem=250M"], [2]),
    ],
)
def test_a_job_has_a_rank_for_each_cpu_that_it_asked_for(user, options, ranks):
    user.runs("salloc", "-p", "main", *options, *python_run())
    assert list(user.nodes().values()) == ranks


@pytest.mark.parametrize("cpus", [1, 3])
def test_a_batch_job_of_one_task_uses_its_cpus(user, cpus):
    user.runs("sbatch", "-p", "main", f"-c{cpus}", "--wrap", shlex.join(python_run()))
    assert list(user.nodes().values()) == [cpus]


@pytest.mark.parametrize("plugin", ["none", "pmix"])
def test_the_program_runs_alone_at_a_shell_inside_srun(user, plugin):
    run = f"{shlex.quote(str(PROGRAM))} run {FLAGS}"
    line = f"{run} -o a && {run} -o b && sbatch -p main -n1 --wrap {shlex.quote(run + ' -o c')}"
    line += f" && SLURM_OVERLAP=1 mpirun --allow-run-as-root --bind-to none {run} -o d"
    said = user.types(["srun", "-p", "main", *TWO_BY_TWO, f"--mpi={plugin}", *SHELL], line)
    assert (said.count("on 1 rank"), said.count("on 4 ranks")) == (2, 1)
    assert all(any(user.directory.glob(f"{store}/part-*")) for store in "abcd")


@pytest.mark.parametrize(
    ("command", "keywords"),
    [
        (["srun", "-p", "main", *TWO_BY_TWO, "--mpi=pmix"], 'ranks="all"'),
        (["srun", "-p", "main", *TWO_BY_TWO], 'launcher="srun --mpi=pmix"'),
        (["salloc", "-p", "main", *TWO_BY_TWO, "srun", "-N1", "-n1"], 'ranks="all"'),
    ],
    ids=["mpirun", "srun", "one task of the job"],
)
def test_a_shell_inside_srun_has_the_whole_job(user, command, keywords):
    """The shell is bound to one CPU, as by SLURM's task/affinity."""
    cpus = os.sched_getaffinity(0)
    bound = ["taskset", "--cpu-list", str(min(cpus))]
    user.types([*command, *SHELL], shlex.join([*bound, *python_run(keywords)]))
    assert user.nodes() == {"node1": 2, "node2": 2}
    assert len(cpus) == 1 or " 1\n" not in user.notes.read_text()


def test_a_job_submitted_from_such_a_shell_has_its_own_ranks(user):
    (user.directory / "c.toml").write_text(KEYS.replace(", ", "\n"))
    submit = ["sbatch", "-p", "main", *TWO_BY_TWO]
    python = shlex.join([*submit, "--wrap", shlex.join(python_run())])
    script = shlex.join([*submit, str(REPOSITORY / "jobs/run.sbatch"), "c.toml", "c.store"])
    user.types(["srun", "-p", "main", "-n2", "--mpi=pmix", *SHELL], f"{python} && {script}")
    assert user.nodes() == {"node1": 4, "node2": 4}


def test_a_lone_task_keeps_to_its_step(user):
    """As a cluster's Jupyter is started, or one of many studies in a job."""
    step = ["salloc", "-p", "main", *TWO_BY_TWO, "srun", "-N1", "-n1", "--exact"]
    assert "on 1 rank" in user.runs(*step, PROGRAM, "run", *FLAGS.split())
    user.runs(*step, "--cpus-per-task=2", *python_run('ranks="all", store="b.store"'))
    assert user.nodes() == {"node1": min(2, len(os.sched_getaffinity(0)))}


def test_several_tasks_are_not_taken_for_a_shell(user):
    tasks = ["srun", "-p", "main", "-n2"]
    assert "--launcher" in user.runs(*tasks, STUDY, "--n=1", "-o", "d", expect=2)
    assert not (user.directory / "d").exists()
    script = f"{shlex.quote(str(PROGRAM))} run {FLAGS}; true"
    assert "on 2 ranks" in user.types([*tasks, "--mpi=pmix", "--pty", "sh", "-c", script], "")


def test_without_mpirun_a_job_uses_srun(user):
    folder = user.directory / "bin"
    folder.mkdir()
    for name in ("srun", "squeue", "uname", "env", "nproc"):
        (folder / name).symlink_to(shutil.which(name))
    user.runs("salloc", "-p", "main", *TWO_BY_TWO, "env", f"PATH={folder}", *python_run())
    assert user.nodes() == {"node1": 2, "node2": 2}


def test_the_memory_of_a_job_bounds_the_sizes(user):
    code = "from loopworm._launch.launcher import Launcher as L; print(L({}).memory_of_a_rank())"
    for launcher, option, megabytes in (
        (None, "--mem=600M", 300),
        (None, "--mem-per-cpu=200M", 200),
        ("srun --mpi=pmix", "--mem=500M", 250),
    ):
        python = [sys.executable, "-c", code.format(repr(launcher))]
        said = user.runs("salloc", "-Qp", "main", *TWO_BY_TWO, option, *python)
        assert float(said.split()[0]) == megabytes * 2**20
