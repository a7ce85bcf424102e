"""Rounds that continue chains on many ranks, where one bin more is a large step."""

import pytest

from loopworm._study.campaign import Scan
from loopworm._study.cutting import Cutter
from loopworm._study.sizes import Size

RANKS = 512
SIZES = {512: Size(burn_in=75, seconds_per_sample=0.5, memory_bytes=0)}
#: A bin takes a minute.
BEFORE = [Scan(x, 512, 120, RANKS, 18) for x in (0.51, 0.52, 0.53)]
STEP = 60 * RANKS


@pytest.mark.parametrize("steps", [(0.1, 5, 5), (2.8, 3.8, 3.8)])
def test_whole_bins_do_not_lengthen_a_round(steps):
    plan = {(scan.x, scan.L): STEP * count for scan, count in zip(BEFORE, steps, strict=True)}
    cutter, seconds = Cutter(SIZES, BEFORE, None, RANKS), sum(plan.values())
    scans = cutter.scans(plan, seconds)
    assert seconds - STEP < cutter.seconds(scans) < 1.021 * seconds
    assert all(scan.bins > 18 for scan in scans)


def test_a_plan_is_never_trimmed_to_nothing():
    (scan,) = Cutter(SIZES, BEFORE, None, RANKS).scans({(0.51, 512): 0.1 * STEP}, 0.1 * STEP)
    assert scan.bins == 19
