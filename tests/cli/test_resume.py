"""Stopping, resuming and extending: the numbers always equal those of an unbroken run."""

import os
import re
import shlex
import shutil
import signal

import pytest

from launcher import is_open_mpi_5, wait_until
from stores import (
    ENDLESS,
    assert_equals_unbroken,
    campaign,
    contents,
    furthest_bin,
    merged,
    merged_series,
    parts,
    table,
    unbroken,
    wait_for_bins,
    written,
)

ONE_LONG_BIN = [*campaign(1, sizes="16", replicas=2, per_bin=10**10), "--burn-in", 0]


def assert_resumes(loopworm, store, ranks=None, **shape):
    """Finishes an interrupted endless campaign a little past where it stopped."""
    flags = campaign(furthest_bin(store) + 3, **shape)
    loopworm("run", *flags, "-o", store, ranks=ranks)
    assert any(table(parts(store)[-1], "segments")["first_number"] > 0)
    assert_equals_unbroken(loopworm, store, flags)


@pytest.mark.parametrize(
    ("number", "ranks", "resumed_on"),
    [
        (signal.SIGUSR1, None, 2),
        (signal.SIGUSR1, 3, None),
        (signal.SIGTERM, None, None),
        (signal.SIGINT, None, None),
        (signal.SIGTERM, 2, 3),
        (signal.SIGINT, 2, None),
    ],
)
def test_a_signal_saves_the_work(loopworm, number, ranks, resumed_on):
    store = loopworm.directory / "my store"
    flags = campaign(ENDLESS, per_bin=4000)
    job = loopworm.start("run", *flags, "-o", store, ranks=ranks)
    wait_for_bins(store, replicas=ranks or 1)
    job.send_signal(number)
    # An mpirun that was itself told to terminate chooses its own exit code.
    result = job.finish(expect=75 if number == signal.SIGUSR1 or not ranks else None)
    assert result.returncode != 0
    assert len(written(parts(store)[0], "checkpoints")) == (ranks or 1)
    # Open MPI 5 passes on no output once it is told to terminate.
    if not (ranks and number != signal.SIGUSR1 and is_open_mpi_5()):
        (command,) = re.findall("Continue with: (.*)", result.stderr)
        launcher = ["mpirun", "-n", ranks] if ranks else []
        expected = [*launcher, loopworm.program, "run", *flags, "-o", store]
        assert shlex.split(command) == [str(word) for word in expected]
    assert_resumes(loopworm, store, resumed_on, per_bin=4000)


def test_a_signal_to_one_worker_stops_all(loopworm):
    job = loopworm.start("run", *campaign(ENDLESS), "-o", "s", ranks=2)
    wait_for_bins(loopworm.directory / "s", replicas=2)
    os.kill(job.ranks()[1], signal.SIGUSR1)
    assert "stopped on SIGUSR1" in job.finish(expect=75).stderr


def test_a_signal_stops_a_long_bin(loopworm):
    job = loopworm.start("run", *ONE_LONG_BIN, ranks=2)
    wait_until(lambda: "running" in job.output(), "the start")
    job.send_signal(signal.SIGUSR1)
    assert "0 of 2 bins" in job.finish(expect=75).stderr


def run_to_the_limit(loopworm, flags, seconds, ranks):
    """On a loaded machine the start alone can outlast a limit. Then do as the program advises."""
    for limit in (seconds, 4 * seconds, 16 * seconds):
        shutil.rmtree(loopworm.directory / "s", ignore_errors=True)
        more = ["-o", "s", "--time-limit", f"0:{limit}"]
        result = loopworm("run", *flags, *more, ranks=ranks, expect=None)
        if "Starting took all the time" not in result.stderr:
            break
    return result


@pytest.mark.parametrize(("ranks", "seconds"), [(None, 2), (2, 7)])
def test_the_time_limit_stops_and_the_next_launch_goes_on(loopworm, ranks, seconds):
    result = run_to_the_limit(loopworm, campaign(ENDLESS, replicas=2), seconds, ranks)
    assert result.returncode == 75, result.stderr
    assert result.stderr.count("stopped before the time limit") == 1
    assert_resumes(loopworm, loopworm.directory / "s", replicas=2)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_limit_shorter_than_a_bin_is_a_failure(loopworm, ranks):
    result = run_to_the_limit(loopworm, ONE_LONG_BIN, 1, ranks)
    assert result.returncode == 1, result.stderr
    assert result.stderr.count("Raise the time limit, or make the bins shorter") == 1


def test_a_kill_in_the_burn_in_resumes_there(loopworm):
    store = loopworm.directory / "s"
    flags = [*campaign(3, replicas=1), "--burn-in", 400_500]
    job = loopworm.start("run", *flags, "-o", store, "--checkpoint-every", 0.01)
    wait_for_bins(store, reach=-398, name="checkpoints")
    job.kill_all()
    reached = max(written(parts(store)[0], "checkpoints")["next_number"])
    loopworm("run", *flags, "-o", store)
    assert list(table(parts(store)[-1], "segments")["first_number"]) == [reached]
    assert reached < 0
    assert merged(loopworm, store) == unbroken(loopworm, flags)
    # Bin 0 accounts for the whole burn-in, that of the first launch too.
    before = max(written(parts(store)[0], "checkpoints")["burn_in_seconds"])
    (spent,) = table(parts(store)[-1], "progress")["cpu_seconds"]
    assert before > 0
    assert sum(table(parts(store)[-1], "bins")["cpu_seconds"]) == pytest.approx(before + spent)


def test_a_kill_costs_at_most_the_checkpoint_interval(loopworm):
    store = loopworm.directory / "s"
    job = loopworm.start("run", *campaign(ENDLESS), "-o", store, "--checkpoint-every", 0.05)
    wait_for_bins(store, reach=200)
    job.kill_all()
    assert {path.suffix for path in store.iterdir()} == {".h5", ".checkpoint", ".lock"}
    (part,) = parts(store)
    rows = written(part, "bins")
    lost = rows[rows["number"] >= max(written(part, "checkpoints")["next_number"])]
    # CPU time never runs faster than the clock, so a loaded machine only makes this easier.
    assert sum(lost["cpu_seconds"][:-1]) <= 0.05 + max(rows["cpu_seconds"][1:])


def test_a_checkpoint_that_vanishes_under_a_launch_is_computed_again(loopworm):
    store = loopworm.directory / "s"
    loopworm("run", *campaign(2, replicas=2, per_bin=4000), "-o", store)
    (checkpoints,) = store.glob("*.checkpoint")
    flags = campaign(50, replicas=2, per_bin=4000)
    job = loopworm.start("run", *flags, "-o", store)
    wait_until(lambda: "resuming" in job.output(), "the plan")
    checkpoints.unlink()
    assert "runs again from its start" in job.finish().stderr
    assert merged(loopworm, store) == unbroken(loopworm, flags)


def test_a_finished_store_is_left_alone(loopworm):
    loopworm("run", *campaign(4), "-o", "s")
    before = contents(loopworm.directory)
    assert loopworm("run", *campaign(4), "-o", "s", ranks=2).stderr.count("already finished") == 1
    assert "already finished" in loopworm("run", *campaign(3, replicas=2), "-o", "s").stderr
    assert contents(loopworm.directory) == before


@pytest.mark.parametrize(
    "engine",
    [
        "--n 0",
        "--n 0.5",
        "--n 1 --time-series",
        "--n 2",
        "--n 0 --algorithm worm",
        "--n 1.5 --algorithm worm --lemma",
        "--n 2 --algorithm colored",
        "--n 2 --algorithm plaquette",
        "--n 2 --algorithm plaquette-local",
        "--n 1 --algorithm cluster",
        "--n 2 --algorithm cluster --x 0.5",
        "--n 1 --lattice honeycomb",
    ],
)
def test_more_bins_continue_the_chains(loopworm, engine):
    def flags(bins):
        shape = campaign(bins, per_bin=50)[4 if "--x" in engine else 2 :]
        return [*engine.split(), *shape, "--burn-in", 70]

    loopworm("run", *flags(4), "-o", "s")
    loopworm("run", *flags(10), "-o", "s")
    segments = table(parts(loopworm.directory / "s")[-1], "segments")
    assert [(s["first_number"], s["end_number"]) for s in segments] == [(4, 10)] * 3
    records = merged(loopworm, "s")
    assert records == unbroken(loopworm, flags(10))
    assert ("chi_corner" in {row["observable"] for row in records}) == ("--lemma" in engine)


def test_a_time_series_goes_on_where_it_stopped(loopworm):
    for bins, store in ((4, "s"), (10, "s"), (10, "whole")):
        loopworm("run", *campaign(bins, per_bin=50), "--time-series", "-o", store)
    series = merged_series(loopworm, "s")
    assert [len(samples) for samples in series.values()] == [500] * 9
    assert series == merged_series(loopworm, "whole")


def test_more_replicas_and_sizes_add_only_the_missing_work(loopworm):
    loopworm("run", *campaign(4, sizes="4", replicas=2), "-o", "s")
    larger = campaign(4, sizes="4,6", replicas=3)
    assert "16 bins of 4 replicas" in loopworm("run", *larger, "-o", "s", ranks=2).stderr
    assert merged(loopworm, "s") == unbroken(loopworm, larger)


def test_more_samples_alone_start_new_replicas_and_say_how_to_continue(loopworm):
    loopworm("run", *campaign(4, per_bin=100), "-o", "s")
    result = loopworm("run", *campaign(4, per_bin=300), "-o", "s")
    assert result.stderr.count("samples = 1200 and bins = 12") == 1
    assert {row["replicas"] for row in merged(loopworm, "s")} == {"6"}
    assert "24 bins of 3 replicas" in loopworm("run", *campaign(12, per_bin=100), "-o", "s").stderr


def test_copies_count_once(loopworm):
    expected = unbroken(loopworm, campaign(4), "s")
    shutil.copytree(loopworm.directory / "s", loopworm.directory / "copy")
    loopworm("run", *campaign(2), "-o", "shorter")
    assert merged(loopworm, "s", "s") == merged(loopworm, "s", "copy", "shorter") == expected
    shutil.copytree(loopworm.directory / "shorter", loopworm.directory / "s", dirs_exist_ok=True)
    assert merged(loopworm, "s") == expected


def test_bins_of_another_length_get_advice_unless_the_campaign_has_both(loopworm, tmp_path):
    def scans(*samples):
        path = tmp_path / "lengths.toml"
        entries = ", ".join(f"{{ samples = {count} }}" for count in samples)
        path.write_text(f"n = 1\nx = 0.52\nL = 4\nreplicas = 2\nbins = 10\nscan = [{entries}]\n")
        return path

    advice = "raise bins in proportion: samples = 3000 and bins = 30"
    for store in ("both", "other"):
        loopworm("run", scans(1000), "-o", store)
    assert "in proportion" not in loopworm("run", scans(1000, 3000), "-o", "both").stderr
    assert advice in loopworm("run", scans(3000), "-o", "other").stderr
