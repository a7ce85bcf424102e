"""One launch: its numbers on any ranks, its files, its paths, and what it refuses."""

import os
import pty
import re
import select
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from launcher import is_open_mpi_5, wait_until
from stores import (
    ENDLESS,
    campaign,
    merged,
    parts,
    status,
    table,
    unbroken,
    wait_for_bins,
    written,
    xxh3,
)

MIXED = campaign(6, n="0,0.5,2", sizes="4,6", replicas=12, per_bin=100)
IO_LAYERS = {"ompio": {"OMPI_MCA_io": "ompio"}, "romio": {"OMPI_MCA_io": "^ompio"}}


@pytest.fixture(scope="module")
def expected(module_loopworm):
    return unbroken(module_loopworm, MIXED)


@pytest.mark.parametrize("ranks", [2, 5, 64])
def test_numbers_do_not_depend_on_the_ranks(loopworm, expected, ranks):
    loopworm("run", *MIXED, "-o", "s", ranks=ranks, timeout=300)
    assert merged(loopworm, "s") == expected
    (part,) = parts(loopworm.directory / "s")
    assert set(written(part, "checkpoints")["rank"]) == set(range(ranks))


def test_shards_run_at_once_into_one_store(loopworm, expected):
    jobs = [loopworm.start("run", *MIXED, "-o", "s", "--shard", f"{i}/4") for i in range(4)]
    for job in jobs:
        job.finish()
    assert merged(loopworm, "s") == expected
    assert sum(len(table(part, "segments")) for part in parts(loopworm.directory / "s")) == 72


def test_shards_in_separate_stores_merge_together(loopworm, expected):
    loopworm("run", *MIXED, "-o", "a", "--shard", "0/2")
    loopworm("run", *MIXED, "-o", "b", "--shard", "1/2", ranks=2)
    assert merged(loopworm, "a", "b") == merged(loopworm, "b", "a") == expected


def test_another_shard_count_repeats_no_finished_work(loopworm, expected):
    for shard in ("0/2", "0/3", "1/3", "2/3"):
        loopworm("run", *MIXED, "-o", "s", "--shard", shard)
    assert merged(loopworm, "s") == expected
    assert sum(len(table(part, "bins")) for part in parts(loopworm.directory / "s")) == 72 * 6


def test_a_shard_without_replicas_leaves_a_store_that_merges(loopworm):
    for shard in (0, 1):
        loopworm("run", *campaign(2, replicas=1), "-o", f"s{shard}", "--shard", f"{shard}/2")
    assert merged(loopworm, "s0", "s1") == unbroken(loopworm, campaign(2, replicas=1))


def test_files_do_not_grow_with_the_replicas(loopworm):
    counts = []
    for replicas in (100, 10_000):
        flags = campaign(2, sizes="2", replicas=replicas, per_bin=2)
        loopworm("run", *flags, "--burn-in", 2, "-o", replicas, ranks=2)
        assert status(loopworm, replicas)["total"]["replicas_done"] == replicas
        counts.append(len(list((loopworm.directory / str(replicas)).iterdir())))
    assert counts[0] == counts[1] == 4


def test_the_costliest_replicas_come_first(loopworm):
    loopworm("run", *campaign(2, sizes="4,12,8", replicas=1, per_bin=10), "-o", "s")
    identities = table(parts(loopworm.directory / "s")[0], "segments")["identity"]
    assert [re.search(rb" L=(\d+)", text)[1] for text in identities] == [b"12", b"8", b"4"]


def test_a_master_in_a_long_bin_serves_workers_and_an_idle_rank_sleeps(loopworm):
    (loopworm.directory / "c.toml").write_text(
        "n = 1\nx = 0.52\nburn_in = 0\n"
        "[[scan]]\nL = 16\nreplicas = 1\nsamples = 1e9\nbins = 1\n"
        "[[scan]]\nL = 4\nreplicas = 40\nsamples = 100\nbins = 2\n"
    )
    job = loopworm.start("run", "c.toml", ranks=2)
    wait_for_bins(loopworm.directory / "c.store", replicas=40, reach=2)

    def cpu_ticks():
        stats = [Path(f"/proc/{pid}/stat").read_text() for _, pid in sorted(job.ranks().items())]
        return np.array([sum(map(int, s.rpartition(")")[2].split()[11:13])) for s in stats])

    before = cpu_ticks()
    wait_until(lambda: (cpu_ticks() - before)[0] >= 50, "the master to compute")
    master, worker = cpu_ticks() - before
    assert worker < master / 3  # A rank that spins would keep pace with the master.


def test_h5py_alone_understands_a_part(loopworm):
    text = '# Müller\'s "run" <b> $(date) %s {0}\nn = 1\nx = 0.52\nL = 4\nreplicas = 2\n'
    text += "samples = 600\nbins = 3\ntime_series = true\n"
    (loopworm.directory / "c.toml").write_text(text, encoding="utf-8")
    loopworm("run", "c.toml")
    (part,) = parts(loopworm.directory / "c.store")
    with h5py.File(part) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == (b"loopworm-part", 2)
        assert b"Wopen" in file["observables/name"][:]
        assert file["lattices"]["name"].tolist() == [b"hydrogen-peroxide"]
        launch = dict(file["launch"].attrs)
    assert launch["campaign_source"] == text
    assert f"commit {launch['commit']}" in loopworm("--version").stdout

    rows, series = table(part, "bins"), table(part, "series")
    assert "rooted" not in rows.dtype.names
    bonds = rows["Nb_origin"] * rows["measurements"] + rows["dNb"]
    assert list(bonds) == list(series["Nb"].reshape(6, 200).sum(axis=1))
    (nb,) = [row for row in merged(loopworm, "c.store") if row["observable"] == "Nb"]
    assert float(nb["mean"]) == pytest.approx(series["Nb"].mean(), rel=1e-12)

    for name in ("plan", "segments", "progress"):
        for position, record in enumerate(table(part, name)):
            assert record["checksum"] == xxh3(record.tobytes()[:-8], position)
    for segment in table(part, "segments"):
        row, samples = rows[segment["first_row"]], series[segment["first_sample"] :][:200]
        of_row = xxh3(row.tobytes()[:-8], xxh3(segment["identity"]))
        assert row["checksum"] == xxh3(samples.tobytes(), of_row)


@pytest.mark.parametrize("layer", IO_LAYERS)
def test_awkward_paths_work_with_both_io_layers(loopworm, layer):
    flags = campaign(2, per_bin=100)
    deep = "/".join(["a long: name, with é and 'quotes' " * 6] * 8)
    for name, ranks in ((f"{deep}/ufs:x 100%s {{0}}/", 2), (os.fsdecode(b"caf\xe9\nline"), None)):
        loopworm("run", *campaign(1, per_bin=100), "-o", name, ranks=ranks, env=IO_LAYERS[layer])
        result = loopworm("run", *flags, "-o", name, ranks=ranks, env=IO_LAYERS[layer])
        assert all(line.startswith("[20") for line in result.stderr.splitlines())
        assert merged(loopworm, name) == unbroken(loopworm, flags)
        with h5py.File(parts(loopworm.directory / name)[0]) as file:
            assert file["launch"].attrs["command"].encode("utf-8").count(b" -o ") == 1


def test_processes_that_mpi_did_not_join_are_refused(loopworm):
    unjoined = {"PMI_RANK": 1, "PMI_SIZE": 2}
    assert "srun --mpi=pmix" in loopworm("run", *campaign(2), env=unjoined, expect=2).stderr
    loopworm("run", *campaign(2), "--shard", "1/2", env=unjoined)


def test_only_rank_0_needs_the_campaign_file(loopworm):
    flags = campaign(2, per_bin=100)
    (loopworm.directory / "c.toml").write_text(
        "n = 1\nx = 0.52\nL = 6\nreplicas = 3\nbins = 2\nsamples = 200\n"
    )
    with open(loopworm.directory / "c.toml") as source:
        loopworm("run", "/dev/stdin", "-o", "s", ranks=3, stdin=source)
    assert merged(loopworm, "s") == unbroken(loopworm, flags)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_progress_bar_with_the_time_left(loopworm, ranks):
    screen, terminal = pty.openpty()
    job = loopworm.start(
        "run", *campaign(ENDLESS), ranks=ranks, stderr=terminal, env={"TERM": "xterm"}
    )
    shown = bytearray()

    def shows_bar():
        if select.select([screen], [], [], 0)[0]:
            shown.extend(os.read(screen, 4096))
        if ranks and is_open_mpi_5():  # It passes on only whole lines.
            return re.search(rb"info: \d+%, [1-9]\d* of 60000 bins, [^\r\n]+ left", shown)
        return re.search(rb"\r\[[# ]+\] \d+%, [1-9]\d* of 60000 bins, [^\r\n]+ left", shown)

    wait_until(shows_bar, "a progress bar")
    job.kill_all()
    os.close(screen)
    os.close(terminal)


def test_a_batch_log_gets_plain_lines(loopworm):
    job = loopworm.start("run", *campaign(ENDLESS))
    wait_for_bins(loopworm.directory / "loopworm.store")
    job.send_signal(signal.SIGSTOP)  # The first line is due after ten seconds, of any kind.
    time.sleep(10)
    job.send_signal(signal.SIGCONT)
    wait_until(lambda: re.search(r"info: \d+%, \d+ of 60000 bins, .* left", job.output()), "a line")
    assert not re.search("[\r\x1b]", job.output())


SIZE = r"[\d.]+ [kMGTP]B"


def test_ranks_that_exceed_the_memory_are_refused(loopworm):
    result = loopworm(
        "run", *campaign(2, sizes="1024"), prefix=["prlimit", "--as=1000000000"], expect=2
    )
    assert re.search(f"L=1024 needs {SIZE} of memory.* allows 1 GB", result.stderr)

    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")
    ranks = memory // 48_000_000_000 + 2  # One bin of this time series takes 48 GB.
    flags = campaign(1, replicas=ranks, per_bin=10**9)
    result = loopworm("run", *flags, "--time-series", ranks=ranks, expect=2)
    assert len(re.findall(f"would need {SIZE} of memory.* there is {SIZE}", result.stderr)) == 1
    assert not list(loopworm.directory.iterdir())


def test_a_store_that_exceeds_the_disk_is_refused(loopworm):
    flags = campaign(10**7, replicas=10**5, per_bin=100)
    result = loopworm("run", *flags, "--time-series", "-o", "a/b", expect=2)
    assert re.search(
        f"needs [\\d.]+ PB of disk space in `a/b`, but only {SIZE} is free", result.stderr
    )
    assert not list(loopworm.directory.iterdir())
