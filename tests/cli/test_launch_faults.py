"""What launchers, schedulers, limits and stalled ranks do to a launch."""

import os
import re
import signal
import subprocess

import pytest

from launcher import is_open_mpi_5, wait_until
from stores import (
    ENDLESS,
    campaign,
    furthest_bin,
    merged,
    nfs_mounts,
    parts,
    status,
    table,
    unbroken,
    wait_for_bins,
    written,
)

PAIR = [*campaign(ENDLESS, replicas=2), "-o", "s"]
BRIEF = campaign(2, per_bin=100)


def last_states(store):
    """{rank: the bin reached} of the states that ranks saved as they stopped."""
    records = written(parts(store)[-1], "checkpoints")
    return {record["rank"]: record["next_number"] for record in records if record["slot"] == 0}


def test_a_worker_computes_until_it_gives_up_on_a_stalled_master(loopworm):
    """Its reports fill MPI's buffers after some 8 s, where a plain send would block for good."""
    store = loopworm.directory / "s"
    job = loopworm.start("run", *PAIR, ranks=2, env={"LOOPWORM_PATIENCE": 12})
    wait_for_bins(store, replicas=2)
    os.kill(job.ranks()[0], signal.SIGSTOP)
    before = furthest_bin(store)
    assert "rank 0 has been silent for 12 s" in job.finish(expect=1).stderr
    assert last_states(store)[1] == furthest_bin(store) > before


@pytest.mark.parametrize("rank", [0, 1])
def test_a_stalled_rank_does_not_keep_the_job_beyond_its_limit(loopworm, rank):
    store, told = loopworm.directory / "s", loopworm.directory / "exit"
    told.touch()
    env = {"LOOPWORM_EXIT_FILE": told}
    job = loopworm.start("run", *PAIR, "--time-limit", "0:07", ranks=2, env=env)
    wait_for_bins(store, replicas=2, reach=1)
    os.kill(job.ranks()[rank], signal.SIGSTOP)
    assert re.search(f"rank {rank}(: | has been )silent", job.finish(expect=1).stderr)
    assert last_states(store)[1 - rank] > 0
    assert told.read_text().split()[0] == "silent"


@pytest.mark.parametrize("call", ["MPI_File_open", "MPI_File_close"])
def test_a_collective_call_that_the_master_never_joins_ends(loopworm, preload, call):
    env = preload("mock_site") | {"MOCK_STALL": call, "LOOPWORM_PATIENCE": 2}
    assert "rank 1: stuck" in loopworm("run", *BRIEF, ranks=2, env=env, expect=1).stderr


@pytest.mark.parametrize(
    ("name", "ranks"),
    [("SIGUSR2", None), ("SIGUSR2", 2), ("SIGXCPU", None), ("SIGALRM", None), ("SIGURG", None)],
)
def test_any_warning_signal_stops_cleanly(loopworm, name, ranks):
    job = loopworm.start("run", *PAIR, ranks=ranks)
    wait_for_bins(loopworm.directory / "s", replicas=ranks or 1)
    job.send_signal(getattr(signal, name))
    assert f"stopped on {name}" in job.finish(expect=75).stderr
    assert len(last_states(loopworm.directory / "s")) == (ranks or 1)


def test_a_limit_on_cpu_time_stops_cleanly(loopworm):
    result = loopworm("run", *PAIR, prefix=["prlimit", "--cpu=2"], expect=75)
    assert "stopped on SIGXCPU" in result.stderr


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGHUP])
def test_signals_that_mpi_takes_are_taken_back(loopworm, preload, number):
    job = loopworm.start("run", *PAIR, env=preload("mock_site") | {"MOCK_TAKE_SIGNALS": 1})
    wait_for_bins(loopworm.directory / "s")
    job.send_signal(number)
    job.finish(expect=75, timeout=30)


def test_nohup_keeps_its_meaning(loopworm):
    job = loopworm.start("run", *PAIR, prefix=["nohup"])
    wait_for_bins(loopworm.directory / "s")
    job.send_signal(signal.SIGHUP)
    job.send_signal(signal.SIGUSR1)
    assert "stopped on SIGUSR1" in job.finish(expect=75).stderr


def test_after_sigterm_the_state_is_saved_before_any_wait_for_the_disk(loopworm, preload):
    store, slow = loopworm.directory / "s", loopworm.directory / "slow"
    job = loopworm.start("run", *PAIR, ranks=2, env=preload("mock_site") | {"MOCK_SLOW_SYNC": slow})
    wait_for_bins(store, replicas=2)
    slow.touch()
    for pid in job.ranks().values():
        os.kill(pid, signal.SIGTERM)
    wait_until(lambda: len(last_states(store)) == 2, "both states", timeout=20)
    job.kill_all()
    assert merged(loopworm, store)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_closed_pipe_stops_nothing(loopworm, ranks):
    reader, writer = os.pipe()
    os.close(reader)
    closed = {"stdout": writer, "stderr": writer}
    loopworm("run", *BRIEF, "-o", "s", ranks=ranks, **closed)
    os.close(writer)
    assert merged(loopworm, "s") == unbroken(loopworm, BRIEF)


@pytest.mark.xfail(is_open_mpi_5(), reason="Open MPI 5 makes one", strict=True)
def test_a_lone_process_keeps_no_scratch_directory_that_another_could_remove(loopworm):
    temporary = loopworm.directory / "temporary"
    temporary.mkdir()
    loopworm.start("run", *PAIR, env={"TMPDIR": temporary})
    wait_for_bins(loopworm.directory / "s")
    assert not list(temporary.iterdir())


def test_a_job_that_joins_through_pmi1_keeps_its_network(loopworm, preload):
    env = preload("mock_site") | {
        "MOCK_PMI1": 1,
        "OMPI_MCA_btl": None,
        "OMPI_MCA_btl_tcp_if_include": "lo",
    }
    assert "on 2 ranks" in loopworm("run", *BRIEF, "-o", "s", ranks=2, env=env).stderr
    assert merged(loopworm, "s") == unbroken(loopworm, BRIEF)


def test_unjoined_processes_may_not_share_a_shard(loopworm):
    def process(rank, shard):
        env = {"SLURM_PROCID": rank, "SLURM_STEP_NUM_TASKS": 3}
        flags = [*campaign(ENDLESS, replicas=8), "-o", "s", "--shard", shard]
        return loopworm.start("run", *flags, env=env)

    assert "same of the 2 shards" in process(0, "0/2").finish(expect=2).stderr
    first = process(0, "3/8")
    wait_for_bins(loopworm.directory / "s")
    assert re.search("did not join.*srun --mpi=pmix", process(1, "3/8").finish(expect=2).stderr)
    own = process(1, "4/8")
    wait_until(lambda: "running shard 4/8" in own.output(), "a shard of its own")
    assert "did not join" not in first.output() + own.output()


@pytest.mark.parametrize("layer", ["ompio", "^ompio"])
def test_one_node_runs_on_nfs_without_locks(loopworm, preload, layer):
    env = preload("mock_site", "no_locks") | nfs_mounts(loopworm.directory, "rw")
    result = loopworm("run", *BRIEF, "-o", "s", ranks=2, env=env | {"OMPI_MCA_io": layer})
    assert "NFS without locks, so a launch must keep to one node" in result.stderr
    assert merged(loopworm, "s") == unbroken(loopworm, BRIEF)


@pytest.mark.parametrize("resource", ["as", "data"])
def test_what_passes_the_check_of_ulimit_has_enough_memory(loopworm, resource):
    flags = [*campaign(1, sizes="160", replicas=1, per_bin=1), "--burn-in", 0, "--spacing", 1]

    def attempt(limit, *flags):
        prefix = ["prlimit", f"--{resource}={limit}"]
        return loopworm("run", *flags, "-o", limit, prefix=prefix, expect=None)

    huge = attempt(10**9, *campaign(1, sizes="1024")).stderr
    refused = int(float(re.search(r"([\d.]+) MB of it for the program", huge)[1]) * 1e6)
    assert attempt(refused, *flags).returncode == 2
    accepted = refused + 2**27
    while accepted - refused > 2**19:
        limit = (accepted + refused) // 2
        result = attempt(limit, *flags)
        assert result.returncode in (0, 2), result.stderr
        refused, accepted = (limit, accepted) if result.returncode else (refused, limit)
    assert status(loopworm, accepted)["total"]["finished"]


def test_a_limit_within_the_burn_in_names_the_point_and_counts_the_time(loopworm):
    flags = [*campaign(100, replicas=2, per_bin=10), "--spacing", 10**10]
    result = loopworm("run", *flags, "-o", "s", "--time-limit", "0:02", expect=1)
    assert re.search("n=1 x=0.52 L=6 replica 0 spent .* of its burn-in", result.stderr)
    assert "`bins`" not in result.stderr
    assert status(loopworm, "s")["total"]["core_hours_spent"] > 0


def test_a_run_cut_short_holds_something_of_every_cheap_point(loopworm):
    (loopworm.directory / "c.toml").write_text(
        f"n = 1\nx = [0.5, 0.52]\nreplicas = 2\nbins = {ENDLESS}\nsamples = {ENDLESS * 1000}\n"
        "burn_in = 100\n[[scan]]\nL = [4, 6]\n[[scan]]\nL = 8\nspacing = 1e9\n"
    )
    job = loopworm.start("run", "c.toml", "-o", "s")
    wait_for_bins(loopworm.directory / "s", replicas=4, reach=1)
    job.send_signal(signal.SIGUSR1)
    (line,) = re.findall("no bin yet of 2 points: (.*)", job.finish(expect=75).stderr)
    assert re.findall(r"L=(\d+)", line) == ["8", "8"]
    points = status(loopworm, "s")["points"]
    assert [point["bins_done"] > 0 for point in points] == [point["L"] < 8 for point in points]


@pytest.mark.parametrize("ranks", [None, 2])
def test_paused_replicas_give_the_numbers_of_unbroken_ones(loopworm, ranks):
    """Each point's turn ends in a pause, and the costliest point is the first to go on."""
    store = loopworm.directory / "s"
    job = loopworm.start(
        "run", *campaign(ENDLESS, sizes="4,6,8", replicas=1), "-o", store, ranks=ranks
    )
    wait_for_bins(store, replicas=3, reach=1, name="checkpoints")
    (part,) = parts(store)
    paused = table(part, "checkpoints")[0]["next_number"]
    wait_until(lambda: table(part, "progress")[0]["next_number"] > paused + 3, "L=8 to go on")
    job.send_signal(signal.SIGUSR1)
    said = re.search(r"with (\d+) of", job.finish(expect=75).stderr)
    assert int(said[1]) == len(written(part, "bins"))

    bins = table(part, "progress")[0]["next_number"]
    expected = unbroken(loopworm, campaign(bins, sizes="8", replicas=1))
    found = [row for row in merged(loopworm, store) if row["L"] == "8"]
    assert [row | {"flags": ""} for row in found] == [row | {"flags": ""} for row in expected]


@pytest.mark.parametrize(
    ("membership", "limit"),
    [
        ("4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
        ("4:memory:/docker/abc", "memory/memory.limit_in_bytes"),
        ("0::/user.slice/run.scope", "user.slice/run.scope/memory.max"),
    ],
)
def test_the_memory_of_a_control_group_is_heeded(loopworm, membership, limit):
    """The groups are plain files, which a namespace shows in place of the real ones."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*unshare, "true"], check=False).returncode:
        pytest.skip("namespaces cannot be made here")
    path = loopworm.directory / "groups" / limit
    path.parent.mkdir(parents=True)
    path.write_text("60000000\n")
    (loopworm.directory / "membership").write_text(f"{membership}\n")
    mounts = "mount --bind groups /sys/fs/cgroup && mount --bind membership /proc/$$/cgroup"
    inside = [*unshare, "sh", "-c", f'{mounts} && exec "$@"', "sh"]
    loopworm("run", *BRIEF, "-o", "small", prefix=inside)
    said = loopworm("run", *campaign(1, sizes="400"), prefix=inside, expect=2).stderr
    assert re.search("of memory .* but there is 60(.0)? MB", said)
