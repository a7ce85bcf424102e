"""How a study cuts its time into scans, for more ranks and hours than a test can use."""

import heapq
import math

import pytest

from loopworm._study.campaign import joined
from loopworm._study.cutting import Cutter
from loopworm._study.request import core_seconds, wall_seconds
from loopworm._study.sizes import Size

SHARES = {8: 0.02, 12: 0.02, 16: 0.04, 24: 0.08, 32: 0.1, 64: 0.04, 128: 0.7}
MODEL = {L: Size(60, 1e-8 * L**3, 0) for L in SHARES}


def replica_seconds(scans, before):
    old = {scan.chains: scan for scan in before}
    for scan in scans:
        size, earlier = MODEL[scan.L], old.get(scan.chains)
        for replica in range(scan.replicas):
            goes_on = earlier and replica < earlier.replicas
            samples = (scan.bins - (earlier.bins if goes_on else 0)) * scan.samples_per_bin
            yield (samples + size.burn_in * (not goes_on)) * size.seconds_per_sample


@pytest.mark.parametrize("ranks", [1, 2, 3, 7, 64, 500])
def test_rounds_cost_what_was_planned_and_keep_all_ranks_busy(ranks):
    before = []
    for seconds in (100 * ranks, 300 * ranks, 1200 * ranks, 30000 * ranks, 8000 * ranks):
        plan = {(0.5, L): share * seconds for L, share in SHARES.items()}
        scans = Cutter(MODEL, before, None, ranks).scans(plan, seconds)
        tasks = sorted(replica_seconds(scans, before), reverse=True)
        clocks = [0.0] * ranks  # As `loopworm run` hands them out: the costliest first.
        for task in tasks:
            heapq.heapreplace(clocks, clocks[0] + task)
        assert sum(tasks) == pytest.approx(seconds, rel=0.05)
        assert sum(tasks) > 0.95 * ranks * max(clocks)
        assert max(one.samples_per_bin * MODEL[one.L].seconds_per_sample for one in scans) < 61
        assert min(one.replicas * one.bins for one in scans) >= 32
        before = joined(before, scans)


def test_times_are_read_as_slurm_and_people_write_them():
    assert [core_seconds(one) for one in ("90s", "10m", "1.5 H", "2 days", 7)] == [
        90, 600, 5400, 172800, 7,
    ]  # fmt: skip
    limits = ("90", "0:30", "23:30:00", "2-12", "2-12:30", "4h", "unlimited")
    assert [wall_seconds(one) for one in limits] == [
        5400, 30, 84600, 216000, 217800, 14400, math.inf,
    ]  # fmt: skip
