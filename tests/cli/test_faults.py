"""Faults end promptly, name the file or the replica, and leave the finished bins readable."""

import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import h5py
import pytest

from launcher import Job, wait_until
from stores import (
    ENDLESS,
    UNPRIVILEGED,
    assert_equals_unbroken,
    campaign,
    contents,
    furthest_bin,
    merged,
    merged_series,
    parts,
    records_of,
    status,
    table,
    unbroken,
    wait_for_bins,
    written,
)

SMALL = [*campaign(8, per_bin=100), "--time-series"]


@pytest.fixture
def small_disk(tmp_path):
    """A tmpfs of 4 MB in a mount namespace of its own, which vanishes with its process.

    Yields the tmpfs as this process reaches it, and Launcher options under which it is `disk`.
    """
    mount = "mount -t tmpfs -o size=4m tmpfs disk && echo mounted && exec sleep 600"
    (tmp_path / "disk").mkdir()
    holder = Job(["unshare", "--map-root-user", "--mount", "sh", "-c", mount], cwd=tmp_path)
    try:
        wait_until(lambda: holder.output("stdout") or holder.poll() is not None, "the mount")
        if holder.poll() is not None:
            pytest.skip(f"this user cannot mount a tmpfs: {holder.output()}")
        enter = [
            "nsenter",
            f"--target={holder.pid}",
            "--user",
            "--mount",
            "--preserve-credentials",
            "--wd",
        ]
        yield Path(f"/proc/{holder.pid}/cwd/disk"), {"prefix": enter}
    finally:
        holder.close()


def fill(disk):
    with pytest.raises(OSError, match="No space"):
        (disk / "filler").write_bytes(bytes(5_000_000))


def test_a_disk_that_is_full_at_the_start(loopworm, small_disk):
    disk, inside = small_disk
    fill(disk)
    result = loopworm("run", *SMALL, "-o", "disk/s", expect=2, **inside)
    assert re.search(r"needs [\d.]+ kB of disk space in `disk/s`, but only 0 B", result.stderr)
    assert os.listdir(disk) == ["filler"]


@pytest.mark.parametrize(
    ("ranks", "layer", "bins"), [(None, "ompio", 200), (2, "ompio", 20), (2, "^ompio", 20)]
)
def test_a_disk_that_fills_in_mid_run(loopworm, small_disk, ranks, layer, bins):
    """Space is reserved for 200 bins; 20 are just written."""
    disk, inside = small_disk
    store = disk / "s"
    flags = campaign(bins, replicas=1600 // bins, per_bin=400)
    job = loopworm.start(
        "run", *flags, "-o", "disk/s", ranks=ranks, env={"OMPI_MCA_io": layer}, **inside
    )
    wait_for_bins(store)
    fill(disk)
    errors = re.findall("error: (.*)", job.finish(expect=1).stderr)
    assert len(errors) == 1
    assert re.search(r"cannot write to .*part-.*disk is full.*Free some disk space", errors[0])
    assert int(merged(loopworm, store)[0]["samples"]) >= 3 * 400

    (disk / "filler").unlink()
    loopworm("run", *flags, "-o", "disk/s", **inside)
    assert merged(loopworm, store) == unbroken(loopworm, flags)


def test_a_part_that_cannot_be_created_leaves_nothing(loopworm):
    limit = ["prlimit", "--fsize=8000000"]  # MPI's own files stay below it.
    result = loopworm("run", *campaign(ENDLESS), "-o", "s", prefix=limit, expect=1)
    assert re.search(r"cannot create .*part-.*File too large", result.stderr)
    assert os.listdir(loopworm.directory / "s") == ["loopworm.lock"]


@pytest.mark.parametrize("existing", [False, True])
def test_an_unwritable_directory(loopworm, existing):
    locked = loopworm.directory / "locked"
    locked.mkdir()
    if existing:
        loopworm("run", *campaign(2), "-o", locked)
    locked.chmod(0o555)
    store = locked if existing else locked / "s"
    result = loopworm("run", *campaign(4), "-o", store, prefix=UNPRIVILEGED, expect=1)
    assert re.search("locked.*Permission denied", result.stderr)


def running_pair(loopworm, **options):
    flags = campaign(ENDLESS, replicas=2)
    job = loopworm.start("run", *flags, "-o", "s", "--checkpoint-every", 0.05, ranks=2, **options)
    wait_for_bins(loopworm.directory / "s", replicas=2)
    return job


def assert_can_finish(loopworm):
    assert status(loopworm, "s")["total"]["bins_done"] >= 6
    flags = campaign(furthest_bin(loopworm.directory / "s") + 1, replicas=2)
    loopworm("run", *flags, "-o", "s")
    assert_equals_unbroken(loopworm, "s", flags)


def test_an_exception_in_one_worker_ends_the_job(loopworm):
    job = running_pair(loopworm)
    subprocess.run(["prlimit", "--fsize=0", f"--pid={job.ranks()[1]}"], check=True)
    (error,) = re.findall("error: (.*)", job.finish(expect=1).stderr)
    assert re.match(r"rank 1: n=1 x=0.52 L=6 replica 1: cannot write to .*part-", error)
    # The master's replica was saved on the way out.
    assert written(parts(loopworm.directory / "s")[0], "checkpoints")[0]["slot"] == 0
    assert_can_finish(loopworm)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_killed_rank_ends_the_job_and_leaves_no_lock(loopworm, rank):
    job = running_pair(loopworm)
    os.kill(job.ranks()[rank], signal.SIGKILL)
    assert job.finish(expect=None).returncode not in (0, 75)
    assert_can_finish(loopworm)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_rank_that_hangs_ends_the_job(loopworm, rank):
    job = running_pair(loopworm, env={"LOOPWORM_PATIENCE": 2})
    os.kill(job.ranks()[rank], signal.SIGSTOP)
    assert re.search(f"rank {rank}(: | has been )silent for 2", job.finish(expect=1).stderr)


def test_a_second_launch_is_refused_only_on_the_same_work(loopworm):
    flags = campaign(ENDLESS, replicas=2)
    first = loopworm.start("run", *flags, "-o", "s", "--shard", "0/2")
    wait_for_bins(loopworm.directory / "s")
    assert "already running this work" in loopworm("run", *flags, "-o", "s", expect=1).stderr
    assert len(parts(loopworm.directory / "s")) == 1
    loopworm("run", *campaign(2, sizes="4"), "-o", "s")
    assert first.poll() is None


def test_of_simultaneous_launches_exactly_one_runs(loopworm):
    jobs = [loopworm.start("run", *campaign(ENDLESS), "-o", "s") for _ in range(3)]
    wait_until(lambda: [job.poll() for job in jobs].count(1) == 2, "two refusals")
    assert [job.poll() for job in jobs].count(None) == 1
    assert len(parts(loopworm.directory / "s")) == 1


def test_without_locks_both_launches_run_and_the_result_is_right(loopworm, preload):
    store, env = loopworm.directory / "s", preload("no_locks")
    flags = [*campaign(ENDLESS, replicas=2), "-o", store, "--checkpoint-every", 0.02]
    first = loopworm.start("run", *flags, env=env)
    wait_for_bins(store, reach=6, name="checkpoints")
    second = loopworm.start("run", *flags, env=env, ranks=2)
    wait_until(lambda: len(parts(store)) == 2, "a second part")
    wait_until(lambda: all(len(written(p, "progress")) for p in parts(store)), "both to compute")
    for job in (first, second):
        job.send_signal(signal.SIGUSR1)
    for job in (first, second):
        assert "cannot be locked" in job.finish(expect=75).stderr
    assert_can_finish(loopworm)


def flip_bit(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x10
    path.write_bytes(data)
    return path


def offset_of(part, name, record=0):
    with h5py.File(part) as file:
        return file[name].id.get_offset() + record * file[name].dtype.itemsize


def flip_in(name, record):
    return lambda part: flip_bit(part, offset_of(part, name, record) + 9)


def cut(path, length):
    os.truncate(path, length)
    return path


def zero_a_row(part):
    with h5py.File(part, "r+") as file:
        file["bins"][11] = (0,) * len(file["bins"].dtype)
    return part


def make_foreign(part):
    with h5py.File(part, "w") as file:
        file["bins"] = [1, 2, 3]
    return part


def make_text(path):
    path.write_text("not what it was\n" * 100)
    return path


def checkpoints_of(part):
    return part.with_suffix(".rank0-0.checkpoint")


# What to do to the part with L = 6, which returns the harmed file, and how many of 24 bins survive.
DAMAGE = {
    "flipped row": (flip_in("bins", 11), 23),
    "zeroed row": (zero_a_row, 23),
    "flipped series": (flip_in("series", 1150), 23),
    "flipped plan": (flip_in("plan", 0), 24),
    "flipped segment": (flip_in("segments", 1), 16),
    "flipped progress": (flip_in("progress", 1), 24),
    "flipped checkpoint record": (flip_in("checkpoints", 1), 24),
    "flipped header": (lambda part: flip_bit(part, 60), 0),
    "cut part": (lambda part: cut(part, offset_of(part, "series", 1250)), 12),
    "stub of a part": (lambda part: cut(part, 100), 0),
    "empty part": (lambda part: cut(part, 0), 0),
    "foreign part": (make_foreign, 0),
    "text as a part": (make_text, 0),
    "flipped checkpoint": (lambda part: flip_bit(checkpoints_of(part), 0), 24),
    "empty checkpoint": (lambda part: cut(checkpoints_of(part), 0), 24),
    "foreign checkpoint": (lambda part: make_text(checkpoints_of(part)), 24),
}


@pytest.fixture(scope="module")
def sound(module_loopworm):
    """A store of two parts, its records, and those of the same chains run on."""

    def flags(bins, sizes):
        return [*campaign(bins, sizes=sizes, per_bin=100), "--time-series"]

    module_loopworm("run", *flags(8, "4"), "-o", "sound")
    stages = [flags(8, "4,6"), flags(10, "4,6")]
    records = [unbroken(module_loopworm, stages[0], "sound"), unbroken(module_loopworm, stages[1])]
    return module_loopworm.directory / "sound", list(zip(stages, records, strict=True))


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_is_reported_and_computed_again(loopworm, sound, kind):
    harm, survivors = DAMAGE[kind]
    original, stages = sound
    store = shutil.copytree(original, loopworm.directory / "s")
    harmed = harm(parts(store)[-1])

    result = loopworm("merge", store, "--format", "csv")
    assert re.search(
        f"{harmed.name}.* (has \\d+ damaged|is damaged|is cut short).*loopworm run", result.stderr
    )
    samples = {row["L"]: int(row["samples"]) for row in records_of(result.stdout)}
    assert (samples["4"], samples.get("6", 0)) == (2400, 100 * survivors)

    for flags, expected in stages:
        loopworm("run", *flags, "-o", store)
        result = loopworm("merge", store, "--format", "csv")
        assert records_of(result.stdout) == expected
        assert not re.search("damaged (row|checkpoint)", result.stderr)


def test_a_repair_runs_only_up_to_the_lost_row(loopworm, sound):
    original, [(flags, _), _] = sound
    store = shutil.copytree(original, loopworm.directory / "s")
    zero_a_row(parts(store)[-1])
    assert "bin 3 of n=1 x=0.52 L=6 replica 1" in loopworm("run", *flags, "-o", store).stderr
    assert list(table(parts(store)[-1], "segments")["end_number"]) == [4]


def test_a_time_series_keeps_its_longest_unbroken_run_until_it_is_repaired(loopworm, sound):
    original, [(flags, _), _] = sound
    store = shutil.copytree(original, loopworm.directory / "s")
    whole = merged_series(loopworm, store)
    zero_a_row(parts(store)[-1])

    # Bin 3 of 8 is lost, so bins 4 to 7 remain.
    harmed = [key for key in whole if re.search(r"\bL=6 .*\bindex=1\b", key[0])]
    assert len(harmed) == 3
    assert merged_series(loopworm, store) == whole | {key: whole[key][400:] for key in harmed}
    loopworm("run", *flags, "-o", store)
    assert merged_series(loopworm, store) == whole


def test_a_newer_format_is_refused_untouched(loopworm):
    store = loopworm.directory / "s"
    loopworm("run", *campaign(2), "-o", store)
    with h5py.File(parts(store)[0], "r+") as file:
        file.attrs["format_version"] = 4
    before = contents(store)
    for command in (["run", *campaign(4), "-o"], ["merge"], ["status"]):
        result = loopworm(*command, store, expect=2)
        assert re.search(r"part-.* has store format version 4.*newer loopworm", result.stderr)
    assert contents(store) == before


@pytest.mark.parametrize("target", ["thesis", "thesis/draft.tex", "thesis/draft.tex/s"])
def test_what_is_not_a_store_is_left_alone(loopworm, target):
    (loopworm.directory / "thesis").mkdir()
    (loopworm.directory / "thesis" / "draft.tex").write_text("years of work")
    before = contents(loopworm.directory)
    assert f"`{target}`" in loopworm("run", *campaign(2), "-o", target, expect=2).stderr
    assert contents(loopworm.directory) == before


def test_merge_does_not_overwrite_its_inputs(loopworm):
    store = loopworm.directory / "s"
    expected = unbroken(loopworm, campaign(2), store)
    before = contents(store)
    for target in [store, *store.iterdir()]:
        loopworm("merge", store, "-o", target, expect=2)
    assert contents(store) == before
    loopworm("merge", store, "-o", "merged.h5")
    shutil.copy(loopworm.directory / "merged.h5", store)
    assert merged(loopworm, store) == expected
