"""One job over TCP on three hosts."""

import json
import os
import sys
from pathlib import Path

import pytest

from hosts import Hosts, Unavailable
from launcher import PROGRAM, REPOSITORY, Launcher, is_open_mpi_5
from stores import (
    ENDLESS,
    assert_equals_unbroken,
    campaign,
    furthest_bin,
    merged,
    nfs_mounts,
    parts,
    unbroken,
    wait_for_bins,
    written,
)


@pytest.fixture
def hosts(tmp_path_factory):
    hosts = Hosts(tmp_path_factory.mktemp("hosts"), 3)
    try:
        try:
            hosts.start()
        except Unavailable as reason:
            pytest.skip(f"network namespaces cannot be made here: {reason}")
        yield hosts
    finally:
        hosts.stop()


def test_three_hosts_give_the_numbers_of_one_rank(loopworm, hosts):
    flags = campaign(6, n="0,0.5,2", sizes="4,6", replicas=4, per_bin=100)
    loopworm("run", *flags, "-o", "s", ranks=3, **hosts.launch_options())
    assert merged(loopworm, "s") == unbroken(loopworm, flags)
    (part,) = parts(loopworm.directory / "s")
    assert set(written(part, "checkpoints")["rank"]) == {0, 1, 2}


@pytest.mark.long
def test_a_campaign_survives_the_death_of_a_host(loopworm, hosts):
    store = loopworm.directory / "s"
    endless = [*campaign(ENDLESS), "-o", store, "--checkpoint-every", 0.05]
    job = loopworm.start("run", *endless, ranks=3, **hosts.launch_options())
    wait_for_bins(store, replicas=3, name="checkpoints")
    assert all(hosts.processes(host) for host in range(3))
    hosts.kill(2)
    ended = job.finish(expect=None)
    assert "finished `" not in ended.stderr
    assert ended.returncode != 0 or is_open_mpi_5()  # See docs/install.md.
    hosts.kill(1)

    flags = campaign(furthest_bin(store) + 3)
    loopworm("run", *flags, "-o", store, ranks=2, **hosts.launch_options())
    assert all(written(parts(store)[-1], "segments")["first_number"] > 0)
    assert_equals_unbroken(loopworm, store, flags)


@pytest.mark.long
def test_the_job_script_ends_mpirun_and_requeues_when_a_link_is_cut(tmp_path, loopworm, hosts):
    """SLURM does not reach into the hosts, so two stubs stand for it."""
    stubs = tmp_path / "bin"
    stubs.mkdir()
    for name, line in (
        ("squeue", "case $* in *%T*) echo RUNNING ;; *%L*) echo UNLIMITED ;; esac"),
        ("scontrol", 'echo "$*" >requests'),
    ):
        (stubs / name).write_text(f"#!/bin/sh\n{line}\n")
        (stubs / name).chmod(0o755)
    (tmp_path / "c.toml").write_text(
        "n = 1\nx = 0.52\nL = 6\nreplicas = 3\nsamples = 2e7\nbins = 2e4\n"
    )
    env = {
        "PATH": f"{stubs}:{os.environ['PATH']}",
        "SLURM_JOB_ID": 7,
        "LOOPWORM": loopworm.program,
        "LOOPWORM_PATIENCE": 3,
    }
    with Launcher(tmp_path, REPOSITORY / "jobs" / "run.sbatch") as script:
        job = script.start("c.toml", "s", **hosts.launch_options(env))
        wait_for_bins(tmp_path / "s", replicas=3)
        hosts.unplug(2)
        log = job.finish(expect=75).stderr
    assert "rank 2: silent" in log and "host2" in log
    assert "outlived its ranks" in log
    assert (tmp_path / "requests").read_text() == "requeue 7\n"
    assert merged(loopworm, "s")


@pytest.mark.parametrize(
    ("options", "code"), [("rw,nolock,local_lock=all", 1), ("local_lock=none", 0)]
)
def test_nfs_must_have_locks_for_several_hosts(loopworm, hosts, preload, options, code):
    env = preload("mock_site") | nfs_mounts(loopworm.directory, options)
    flags = [*campaign(2, per_bin=100), "-o", "s"]
    result = loopworm("run", *flags, ranks=3, expect=code, **hosts.launch_options(env))
    assert ("Keep each launch on one node" in result.stderr) == bool(code)
    assert len(parts(loopworm.directory / "s")) == 1 - code


@pytest.mark.long
def test_a_study_runs_on_four_ranks_of_two_hosts(tmp_path, hosts):
    flags = ["--lattice=honeycomb", "--n=0", "--target=1e-3", "--no-figures", "-o", "d"]
    flags += ["--launcher=mpirun --bind-to none --host host1:2,host2:2 -n 4"]
    (hosts.directory / "hostfile").write_text("host1 slots=2\nhost2 slots=2\n")
    with Launcher(tmp_path, Path(sys.executable).with_name("loopworm-study")) as study:
        said = study(*flags, timeout=300, **hosts.launch_options({"LOOPWORM": PROGRAM})).stderr
    assert said.count("Using 4 ranks on 2 nodes") == 1
    ranks = [written(part, "checkpoints")["rank"] for part in parts(tmp_path / "d/study.store")]
    assert set().union(*ranks) == {0, 1, 2, 3}
    (record,) = json.loads((tmp_path / "d/study.json").read_text())
    assert abs(record["x_c"] - (2 + 2**0.5) ** -0.5) < 4 * record["x_c_error"]
