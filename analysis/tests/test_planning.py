"""What the planner expects of points that have not run, and what it makes of that."""

import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import Model, write_merged
from loopworm._planning.allocation import Allocator
from loopworm._planning.noise import Noise

MODEL = Model.drawn(np.random.default_rng(1))
SIZES = (8, 12, 16, 24, 32, 48)


def fitted(folder, seed=2, **design):
    path = write_merged(folder / "merged.h5", MODEL, np.random.default_rng(seed), **design)
    return lw.fit(lw.read(path), joint_only=True)[0]


@pytest.mark.parametrize("offset", [-0.6, 0.6])
def test_an_observable_is_noisier_where_it_is_steeper(tmp_path, offset):
    """The made-up errors are a fixed share of each value, so they change by e^0.45 or more."""
    solution = fitted(tmp_path, sizes=SIZES, offsets=(-0.1, 0.1), blocks=2000).joint.solution
    noise = Noise(solution, solution.data.points.core_seconds)
    path = tmp_path / "far.h5"
    write_merged(path, MODEL, np.random.default_rng(3), sizes=SIZES, offsets=(offset,), blocks=2000)
    far = lw.read(path).select(observable="W2")
    expected = noise.at(far["x"], far["L"].astype(float))[:, solution.data.points.rows.index("W2")]
    assert expected == pytest.approx(far["error"], rel=0.2)


def test_chains_that_are_faster_on_one_side_tilt_the_noise(tmp_path):
    solution = fitted(tmp_path, sizes=SIZES, offsets=(-0.6, 0, 0.6)).joint.solution
    points = solution.data.points
    s = solution.ansatz.scales.s(solution.values, points.x, points.L)
    level, tilted = (Noise(solution, np.exp(2 * tilt * s)).tilt for tilt in (0, 0.7))
    assert tilted - level == pytest.approx(0.7, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_costly_new_size_is_not_lost_by_splitting_its_time(tmp_path, seed):
    analysis = fitted(tmp_path, seed, sizes=SIZES)
    allocator = Allocator(
        analysis.joint, analysis.forecast(), (*SIZES, 96), {}, lambda x, L: 30.0 * (L == 96)
    )
    plan = allocator.plan(100)
    assert sum(plan.values()) == pytest.approx(100)
    assert max(seconds for (_, L), seconds in plan.items() if L == 96) > 21
