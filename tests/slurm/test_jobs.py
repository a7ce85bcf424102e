"""The scripts of jobs/ on a real SLURM. Numbers are held to those of one run outside SLURM."""

import csv
import functools
import os
import shlex
import shutil
import signal
import time
from dataclasses import dataclass

import pytest

from launcher import PROGRAM, REPOSITORY, Launcher, wait_until

JOBS = REPOSITORY / "jobs"
LAUNCHERS = {"mpirun": "mpirun --bind-to none", "srun": "srun --mpi=pmix"}
each_launcher = pytest.mark.parametrize("launcher", LAUNCHERS)


def campaign_text(bins):
    return f"n = 1\nx = 0.518\nL = [6, 8]\nreplicas = 3\nbins = {bins}\nsamples = {bins * 500}\n"


def numbers(text):
    return [row | {"cpu_seconds": ""} for row in csv.DictReader(text.splitlines())]


@dataclass
class Work:
    campaign: str
    expected: list


class Site:
    """A user's folder with a campaign in it."""

    def __init__(self, slurm, directory, campaign):
        directory.mkdir(exist_ok=True)
        self.slurm, self.directory = slurm, directory
        self.campaign = directory / "my campaign.toml"
        self.store = directory / "my run.store"
        self.results = directory / "my run.results"
        self.campaign.write_text(campaign)

    def submit_job(self, *options, flags=(), launcher="mpirun", env=None):
        env = {"LOOPWORM": PROGRAM, "LOOPWORM_LAUNCHER": LAUNCHERS[launcher]} | (env or {})
        log = str(self.directory / "job.log").replace("%", "%%")
        command = ["sbatch", "--parsable", "-p", "main", f"--output={log}", *options]
        arguments = [JOBS / "run.sbatch", self.campaign.name, self.store.name, *flags]
        return self.slurm(*command, *arguments, env=env, cwd=self.directory).strip()

    def try_array(self, shards, *options, jobs=JOBS, env=None):
        command = [jobs / "submit-array.sh", self.campaign.name, self.store.name, shards, *options]
        env = {"LOOPWORM": PROGRAM} | (env or {})
        return self.slurm.run(*command, env=env, cwd=self.directory)

    def submit_array(self, shards, *options, **keywords):
        """Returns the ids of the array and of its merge."""
        result = self.try_array(shards, "-p", "main", *options, **keywords)
        assert result.returncode == 0, result.stderr
        return [line.split()[1] for line in result.stdout.splitlines()]

    def program_after(self, shell_line):
        """The real program, behind a line of shell that delays or hinders it."""
        path = self.directory / "wrapped loopworm"
        path.write_text(f'#!/bin/bash\n{shell_line}\nexec {shlex.quote(str(PROGRAM))} "$@"\n')
        path.chmod(0o755)
        return path

    def merged(self):
        return numbers(self.slurm.run(PROGRAM, "merge", self.store, "--format", "csv").stdout)

    def samples(self):
        return sum(int(row["samples"]) for row in self.merged() if row["observable"] == "Nb")

    def wait_for_samples(self, more_than=0):
        wait_until(lambda: self.samples() > more_than, "new bins", interval=0.2)

    def array_results(self):
        return numbers((self.results / "merged.csv").read_text())

    def log(self, pattern="job.log"):
        return "".join(path.read_text() for path in self.directory.rglob(pattern))


@pytest.fixture
def site(slurm, tmp_path):
    return functools.partial(Site, slurm, tmp_path / "it's 100%j $HOME; é")


def run_outside_slurm(directory, bins):
    """Returns the work and the core-seconds that it took."""
    (directory / "a.toml").write_text(campaign_text(bins))
    with Launcher(directory) as loopworm:
        loopworm("run", "a.toml", "-o", "a.store")
        text = loopworm("merge", "a.store", "--format", "csv").stdout
    rows = [row for row in csv.DictReader(text.splitlines()) if row["observable"] == "Nb"]
    assert [int(row["samples"]) for row in rows] == [3 * 500 * bins] * 2
    return Work(campaign_text(bins), numbers(text)), sum(float(r["cpu_seconds"]) for r in rows)


@pytest.fixture(scope="module")
def brief_run(slurm, tmp_path_factory):
    return run_outside_slurm(tmp_path_factory.mktemp("brief"), bins=16)


@pytest.fixture(scope="module")
def brief(brief_run):
    return brief_run[0]


@pytest.fixture(scope="module")
def lengthy(brief_run, tmp_path_factory):
    """Five core-seconds on any machine: long enough to be interrupted."""
    return run_outside_slurm(tmp_path_factory.mktemp("lengthy"), int(16 * 5 / brief_run[1]))[0]


@pytest.fixture(scope="module", autouse=True)
def job_near_its_limit(slurm, tmp_path_factory):
    """SLURM's shortest limit is a minute. This job sleeps through most of it, as others run."""
    endless = "n = 1\nx = 0.518\nL = 8\nreplicas = 10\nbins = 1e5\nsamples = 1e8\n"
    site = Site(slurm, tmp_path_factory.mktemp("limit"), endless)
    program = site.program_after("[[ $SLURM_RESTART_COUNT ]] || sleep 40")
    return site, site.submit_job("--time=1", env={"LOOPWORM": program})


@each_launcher
def test_one_job_spans_two_nodes(slurm, site, brief, launcher):
    site = site(brief.campaign)
    program = site.program_after('echo $SLURM_JOB_END_TIME >"rank $PMIX_RANK on $SLURMD_NODENAME"')
    job = site.submit_job(
        "-N2", "--ntasks-per-node=2", launcher=launcher, env={"LOOPWORM": program}
    )
    assert slurm.wait_for_end(job)["JobState"] == "COMPLETED", site.log()
    ranks = [path.name.split() for path in site.directory.glob("rank *")]
    assert sorted(words[1] for words in ranks) == ["0", "1", "2", "3"]
    assert {words[3] for words in ranks} == {"node1", "node2"}
    end = int(next(site.directory.glob("rank 0 *")).read_text())
    assert end == pytest.approx(time.time() + 4 * 3600, abs=600)
    assert site.merged() == brief.expected


def test_array_and_its_merge_give_the_numbers_of_one_run(slurm, site, brief):
    site = site(brief.campaign)
    jobs = shutil.copytree(JOBS, site.directory / "job scripts")
    array, merge = site.submit_array(3, "--comment", "passed", "--ntasks=2", "--hold", jobs=jobs)
    site.campaign.write_text("an edit while the job waits")
    slurm("scontrol", "release", f"{array},{merge}")

    fields = slurm.wait_for_end(merge)
    assert fields["JobState"] == "COMPLETED", site.log("*.log")
    assert (fields["Comment"], fields["NumTasks"]) == ("passed", "1")
    fields = slurm.job(f"{array}_1")
    assert (fields["Comment"], fields["NumTasks"]) == ("passed", "2")
    assert site.array_results() == brief.expected
    assert (site.results / "merged.h5").read_bytes().startswith(b"\x89HDF")
    assert "All 3 shards are done" in site.log("merge.log")


def test_array_takes_its_lattice_files_along(slurm, site):
    site = site(
        'lattice = "my cells/net.toml"\nn = 1\nx = 0.55\nL = [4, 6]\nreplicas = 2\nsamples = 400\n'
    )
    cell = site.directory / "my cells" / "net.toml"
    cell.parent.mkdir()
    cell.write_text("edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]\n")
    with Launcher(site.directory) as loopworm:
        loopworm("run", site.campaign, "-o", "direct")
        expected = numbers(loopworm("merge", "direct", "--format", "csv").stdout)
    assert {row["lattice"] for row in expected} == {"net"}

    array, merge = site.submit_array(2, "--hold")
    shutil.rmtree(cell.parent)
    slurm("scontrol", "release", f"{array},{merge}")
    assert slurm.wait_for_end(merge)["JobState"] == "COMPLETED", site.log("*.log")
    assert site.array_results() == expected

    # The same campaign on another graph must not find the first one's shards done.
    cell.parent.mkdir()
    cell.write_text("edges = [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [1, 1]]]\n")
    slurm("scancel", *site.submit_array(2, "--hold"))
    assert len(list(site.results.glob("array-2-*"))) == 2


def test_failed_task_is_reported_and_can_be_resubmitted_alone(slurm, site, brief):
    site = site(brief.campaign)
    broken = site.program_after("[[ $SLURM_ARRAY_TASK_ID == 1 ]] && kill -KILL $$")
    array, merge = site.submit_array(3, env={"LOOPWORM": broken})
    assert slurm.wait_for_end(merge)["JobState"] == "FAILED"
    fields = slurm.job(f"{array}_1")
    assert (fields["JobState"], fields["Restarts"]) == ("FAILED", "0")
    assert "--array=1\n" in site.log("merge.log")
    assert "missing" in site.log("merge.log")
    assert site.array_results() not in ([], brief.expected)

    _, merge = site.submit_array(3, "--array=1")
    assert slurm.wait_for_end(merge)["JobState"] == "COMPLETED", site.log("*.log")
    assert site.array_results() == brief.expected
    assert [site.log(f"{shard}.log").count("launch 1,") for shard in range(3)] == [1, 2, 1]


@each_launcher
def test_warned_task_continues_by_itself_and_the_merge_waits(slurm, site, lengthy, launcher):
    site = site(lengthy.campaign)
    # The last task shares its plain id with the array. Shard 0 idles, to be requeued by mistake.
    program = site.program_after(
        "while [[ $SLURM_ARRAY_TASK_ID == 0 && ! -e go ]]; do sleep 0.2; done"
    )
    env = {"LOOPWORM": program, "LOOPWORM_LAUNCHER": LAUNCHERS[launcher]}
    array, merge = site.submit_array(2, env=env)
    site.wait_for_samples()
    warning = {"mpirun": "USR1", "srun": "USR2"}[launcher]
    slurm("scancel", "--batch", f"--signal={warning}", f"{array}_1")
    slurm.wait_for(f"{array}_1", lambda fields: fields["JobState"] not in ("RUNNING", "COMPLETING"))
    (site.directory / "go").touch()
    assert slurm.wait_for_end(f"{array}_0")["Restarts"] == "0"
    assert slurm.job(merge)["JobState"] == "PENDING"
    assert site.merged() != lengthy.expected

    slurm.release(f"{array}_1")
    assert slurm.wait_for_end(merge)["JobState"] == "COMPLETED", site.log("*.log")
    assert site.array_results() == lengthy.expected
    assert "launch 1," in site.log("1.log") and "launch 2," in site.log("1.log")


@each_launcher
def test_cancelled_job_stays_cancelled_and_a_new_one_continues(slurm, site, lengthy, launcher):
    site = site(lengthy.campaign)
    job = site.submit_job(launcher=launcher)
    site.wait_for_samples()
    slurm("scancel", job)
    fields = slurm.wait_for(job, lambda fields: fields["JobState"] not in ("RUNNING", "COMPLETING"))
    assert (fields["JobState"], fields["Restarts"]) == ("CANCELLED", "0")
    assert "ended from outside" in site.log()
    assert site.samples() > 0 and site.merged() != lengthy.expected

    job = site.submit_job("--ntasks=2", launcher=launcher)
    assert slurm.wait_for_end(job)["JobState"] == "COMPLETED", site.log()
    assert site.merged() == lengthy.expected


def test_job_submitted_from_an_array_task_requeues_itself_and_not_its_parent(slurm, site, brief):
    site = site(brief.campaign)
    array = slurm("sbatch", "--parsable", "-p", "main", "--array=4", "--wrap=sleep 600").strip()
    slurm.wait_for(f"{array}_4", lambda fields: fields["JobState"] == "RUNNING")
    inherited = {"SLURM_ARRAY_JOB_ID": array, "SLURM_ARRAY_TASK_ID": 4, "SLURM_RESTART_COUNT": 200}
    program = site.program_after("[[ -e again ]] || { touch again; exit 75; }")
    job = site.submit_job("--time=90", launcher="srun", env=inherited | {"LOOPWORM": program})
    wait_until((site.directory / "again").exists, "the first launch")
    slurm.release(job)
    assert slurm.wait_for_end(job)["JobState"] == "COMPLETED", site.log()
    assert "the SLURM job has 1 h" in site.log()
    parent = slurm.job(f"{array}_4")
    assert (parent["JobState"], parent["Restarts"]) == ("RUNNING", "0")
    slurm("scancel", array)


def test_job_continues_after_slurm_requeues_it_and_after_a_rank_stalls(slurm, site, lengthy):
    site = site(lengthy.campaign)
    program = site.program_after('echo $$ >"pid $PMIX_RANK"')
    job = site.submit_job("--ntasks=2", env={"LOOPWORM": program, "LOOPWORM_PATIENCE": 3})
    site.wait_for_samples()
    slurm("scontrol", "requeue", job)  # As preemption does.
    slurm.release(job)
    assert "SLURM requeues it" in site.log() and "not requeue" not in site.log()

    site.wait_for_samples(more_than=site.samples())
    os.kill(int((site.directory / "pid 0").read_text()), signal.SIGSTOP)
    slurm.release(job)
    assert slurm.wait_for_end(job)["JobState"] == "COMPLETED", site.log()
    assert "rank 0 has been silent" in site.log() and "launch 3," in site.log()
    assert site.merged() == lengthy.expected


def test_restarts_are_bounded(slurm, site, brief):
    site = site(brief.campaign)
    env = {"LOOPWORM": site.program_after("exit 75"), "LOOPWORM_MAX_RESTARTS": 0}
    fields = slurm.wait_for_end(site.submit_job(launcher="srun", env=env))
    assert (fields["ExitCode"], fields["Restarts"]) == ("75:0", "0")
    assert "LOOPWORM_MAX_RESTARTS" in site.log()


@pytest.mark.parametrize(
    ("campaign", "arguments", "message"),
    [
        (campaign_text(16) + "replcas = 2\n", [2], "replcas"),
        (campaign_text(16), [0], "SHARDS"),
        (campaign_text(16), ["two"], "SHARDS"),
        (campaign_text(16), [4, "--array=1,2-4%2"], "the last shard is 3"),
        (campaign_text(16), [4, "-a"], "indices"),
    ],
    ids=["campaign", "zero", "word", "index", "no-index"],
)
def test_mistakes_submit_nothing(slurm, site, campaign, arguments, message):
    site = site(campaign)
    shards, *options = arguments
    result = site.try_array(shards, "-p", "main", "--job-name=mistake", *options)
    assert result.returncode == 2 and message in result.stderr
    assert not slurm("squeue", "-h", "--states=all", "--name=mistake")
    assert list(site.directory.iterdir()) == [site.campaign]


def test_job_finds_its_time_limit_and_continues(slurm, job_near_its_limit):
    site, job = job_near_its_limit
    fields = slurm.wait_for(job, lambda fields: fields["JobState"] not in ("RUNNING", "COMPLETING"))
    assert (fields["JobState"], fields["Restarts"]) == ("PENDING", "1"), site.log()
    before = site.samples()
    assert before > 0
    slurm.release(job)
    site.wait_for_samples(more_than=before)
    slurm("scancel", job)
