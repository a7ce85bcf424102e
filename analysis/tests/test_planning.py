"""What the planner expects of points that have not run, and what it makes of that."""

import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import Model, write_merged
from loopworm._planning.allocation import FOR_X_C, Choices, allocated
from loopworm._planning.information import Information, Place
from loopworm._planning.noise import Noise

MODEL = Model.drawn(np.random.default_rng(1))
SIZES = (8, 12, 16, 24, 32, 48)


def fitted(folder, seed=2, **design):
    path = write_merged(folder / "merged.h5", MODEL, np.random.default_rng(seed), **design)
    return lw.fit(lw.read(path), joint_only=True)[0]


@pytest.mark.parametrize("offset", [-0.6, 0.6])
def test_the_noise_of_a_new_point_is_foretold(tmp_path, offset):
    table = fitted(tmp_path, sizes=SIZES, offsets=(-0.3, 0.3), blocks=2000).joint.table
    noise = Noise(table, table.points.core_seconds)
    path = tmp_path / "far.h5"
    write_merged(path, MODEL, np.random.default_rng(3), sizes=SIZES, offsets=(offset,), blocks=2000)
    far = lw.read(path).select(observable="W2")
    expected = noise.at(far["x"], far["L"].astype(float))[:, table.points.rows.index("W2")]
    unit = table.points.scales["W2"].unit
    assert expected * unit == pytest.approx(far["error"] / far["mean"], rel=0.2)


def test_the_noise_grows_towards_the_side_where_chains_are_slower(tmp_path):
    table = fitted(tmp_path, sizes=SIZES, offsets=(-0.6, 0, 0.6)).joint.table
    s = table.frame.s(table.points.x, table.points.L)
    level, sloping = (Noise(table, np.exp(2 * rate * s)).growth for rate in (0, 0.7))
    assert sloping - level == pytest.approx(0.7, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_costly_new_size_is_not_lost_by_splitting_its_time(tmp_path, seed):
    analysis = fitted(tmp_path, seed, sizes=SIZES)
    choices = Choices((*SIZES, 96), {}, lambda x, L: 30.0 * (L == 96))
    plan = allocated(Information([analysis.joint]), [choices], 100, FOR_X_C)
    assert sum(plan.values()) == pytest.approx(100)
    assert max(seconds for place, seconds in plan.items() if place.L == 96) > 21


def test_models_that_were_fitted_apart_tell_nothing_of_each_other(tmp_path):
    one, two = (fitted(tmp_path, seed, sizes=SIZES) for seed in (1, 2))
    x_c = two.get("x_c").value
    found = Information([one.joint, two.joint]).shrinkage({Place(x_c, 192, 1): 1e4})
    assert found[0, "y_t"] == pytest.approx(1)
    alone = two.forecast().errors([(x_c, 192, 1e4)])["y_t"] / two.get("y_t").error
    assert found[1, "y_t"] == pytest.approx(alone)
    assert alone < 0.95
