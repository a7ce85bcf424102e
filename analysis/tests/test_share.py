"""How many ranks are started by default, on machines that are given as files and variables."""

import os

import pytest

from loopworm._launch import machine
from loopworm._launch.launcher import Launcher
from loopworm._launch.share import own_share

GB = 10**9
VERSION_1 = "5:memory:/docker/abc\n4:cpuset:/\n3:cpu,cpuacct:/docker/abc\n0::/\n"
VERSION_2 = "0::/user.slice/run.scope\n"


@pytest.fixture
def node(tmp_path, monkeypatch):
    """Has 16 hardware threads on 8 cores, 64 GB free, and the given control groups."""

    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")

    def with_groups(membership, files):
        write("proc/self/cgroup", membership)
        for name, text in files.items():
            write(f"sys/fs/cgroup/{name}", text)

    write("proc/meminfo", f"MemTotal: 99999999 kB\nMemAvailable: {64 * GB // 1024} kB")
    for k in range(16):
        write(
            f"sys/devices/system/cpu/cpu{k}/topology/thread_siblings_list", f"{k % 8},{k % 8 + 8}"
        )
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)))
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    return with_groups


def version_1_quota(group, microseconds):
    return {f"{group}/cpu.cfs_quota_us": microseconds, f"{group}/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("membership", "files", "said"),
    [
        ("", {}, "16 ranks: this machine has 16 hardware threads on 8 cores"),
        (VERSION_1, version_1_quota("cpu", -1), "16 ranks"),
        (VERSION_1, version_1_quota("cpu", 300000), "3 ranks: a control group"),
        (VERSION_1, version_1_quota("cpu/docker/abc", 20000), "1 rank: a control group"),
        (VERSION_2, {"user.slice/run.scope/cpu.max": "max 100000"}, "16 ranks"),
        (VERSION_2, {"user.slice/run.scope/cpu.max": "250000 50000"}, "5 ranks"),
        (VERSION_2, {"user.slice/cpu.max": "200000 100000", "cpu.max": "4 1"}, "2 ranks"),
        (VERSION_2, {"other.slice/cpu.max": "100000 100000"}, "16 ranks"),
        (VERSION_2, {"memory.max": GB // 2}, "5 ranks: only 500 MB"),
    ],
)
def test_a_control_group_limits_the_ranks(node, membership, files, said):
    node(membership, files)
    assert Launcher(None).explanation().startswith(f"Using {said}")


@pytest.mark.parametrize(
    ("membership", "files", "gigabytes"),
    [
        (VERSION_1, {"memory/memory.limit_in_bytes": 2**63 - 4096}, 64),
        (VERSION_1, {"memory/memory.limit_in_bytes": 8 * GB}, 8),
        (
            VERSION_1,
            {
                "memory/docker/memory.limit_in_bytes": 8 * GB,
                "memory/docker/memory.stat": f"rss 0\ntotal_cache {4 * GB}\ntotal_rss {3 * GB}",
            },
            5,
        ),
        (VERSION_2, {"user.slice/memory.max": "max", "user.slice/memory.high": 6 * GB}, 6),
        (VERSION_2, {"memory.max": 4 * GB, "memory.stat": f"anon {GB}\nfile {2 * GB}"}, 3),
    ],
)
def test_a_control_group_limits_the_memory(node, membership, files, gigabytes):
    node(membership, files)
    assert Launcher(None).memory_of_a_rank() == gigabytes * GB / 16


@pytest.mark.usefixtures("node")
def test_a_bound_process_counts_its_own_cpus(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 8})
    assert "3 ranks: this process is bound to 3 of the machine's 16" in Launcher(None).explanation()


@pytest.mark.usefixtures("node")
@pytest.mark.parametrize(
    ("variables", "ranks"),
    [
        ({"JOB_CPUS_PER_NODE": "72(x2),36", "TASKS_PER_NODE": "1(x3)"}, [72, 72, 36]),
        ({"JOB_CPUS_PER_NODE": "72(x2)", "TASKS_PER_NODE": "33,32", "NTASKS": "65"}, [33, 32]),
        ({"JOB_CPUS_PER_NODE": "8", "MEM_PER_NODE": "0"}, [8]),
        ({"JOB_CPUS_PER_NODE": "(null)"}, [16]),
    ],
)
def test_the_lists_of_slurm_are_read(monkeypatch, variables, ranks):
    for name, value in (variables | {"JOB_ID": "7"}).items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert own_share().ranks == ranks
