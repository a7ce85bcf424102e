"""Error bars against the scatter over many seeds. Each bound has a false-alarm rate near 1e-3."""

from pathlib import Path

import numpy as np
import pytest

import loopworm as lw
from calibration import known_answers, steadiness
from calibration import pulls as joint
from made_up import Model, estimates_of, only, rows

pytestmark = pytest.mark.calibration
SIZES = (8, 16, 32, 64, 128)
#: For made-up models without corrections, whose pulls no prior can shift.
TRUE_TERMS = {"terms": (("b1", "e"),), "correction_exponents": (-0.85,), "y1_uncertainty": 0}
MAIN = ("x_c", "y_t", "R0", "y_h", "y_l")


def pulls(model, seeds, make, error="stat", **options):
    """Of the fits of single observables."""
    found = [estimates_of(make(seed), **options) for seed in range(seeds)]
    return {
        name: np.array(
            [(one[name].value - model.truth(name)) / getattr(one[name], error) for one in found]
        )
        for name in found[0]
    }


def rms(values):
    return np.sqrt(np.mean(values**2))


def assert_standard_normal(values):
    assert abs(values.mean()) < 3.5 / np.sqrt(len(values))
    assert abs(rms(values) - 1) < 3.5 / np.sqrt(2 * len(values))


def test_statistical_pulls_have_unit_width():
    model = Model(b1=0, e=0)
    found = pulls(model, 40, lambda seed: rows(model, seed, SIZES), **TRUE_TERMS)
    assert set(found) == set(MAIN)
    for values in found.values():
        assert_standard_normal(values)


def test_one_x_for_each_size_is_enough_with_slopes():
    model = Model()

    def make(seed):
        return only(rows(model, seed, SIZES, offsets=(0,), shift=3e-6), "R", "dR_dx")

    for values in pulls(model, 40, make, **TRUE_TERMS).values():
        assert_standard_normal(values)


def test_the_error_of_x_c_reaches_y_h():
    """chi is so precise here that nearly all of the error of y_h is inherited."""
    model = Model()

    def make(seed):
        ratio = only(rows(model, seed, SIZES, noise=2e-3), "R", "dR_dx")
        return ratio + only(rows(model, 1000 + seed, SIZES, noise=2e-4), "chi")

    found = pulls(model, 20, make, "total", jackknife=False, **TRUE_TERMS)
    assert 0.4 < rms(found["y_h"]) < 1.4


def test_total_errors_of_single_observables_hold_with_other_corrections():
    model = Model(b1=-0.35, b2=0.5, e=-1.0, y1=-0.78, y2=-1.6, background=-1.5)
    found = pulls(model, 24, lambda seed: rows(model, seed, SIZES, offsets=(-0.08, 0.08)), "total")
    for name, values in found.items():
        assert 0.3 < rms(values) < 1.3, name
        assert abs(values.mean()) < 3.5 / np.sqrt(len(values)), name


def assert_honest(found, sets):
    """`python -m calibration` is the long version. The bound on the mean is 3.5 of its errors."""
    for name, pairs in found.items():
        values = np.array([pull for pull, _ in pairs])
        assert len(values) > 0.7 * sets, name  # Thin data may give no number.
        assert np.abs(values).max() < 4, name
        assert abs(values.mean()) < 3.5 / np.sqrt(len(values)), name
    assert 0.5 < joint.rms(pair for pairs in found.values() for pair in pairs) < 1.3


@pytest.mark.parametrize(
    "design",
    [
        {"sizes": (8, 12, 16, 32, 64, 128, 256), "offsets": (-0.2, 0.2)},
        {"sizes": SIZES, "offsets": (-0.2, 0.2), "blocks": 24},
        {"noise": 0.02, "sizes": (8, 12, 16, 24, 32), "offsets": (-0.3, -0.1)},
    ],
    ids=["the paper's precision", "noisy covariances", "thin data on one side"],
)
def test_joint_errors_hold_on_made_up_data(tmp_path, design):
    assert_honest(joint.of_made_up_data(tmp_path, 16, **design), 16)


def test_corrections_of_one_sign_bias_no_result(tmp_path):
    design = {"noise": 0.003, "sizes": (8, 12, 16, 24, 32, 48, 64), "offsets": (-0.1, 0.2)}
    assert_honest(joint.of_made_up_data(tmp_path, 60, shared=True, **design), 60)


@pytest.mark.parametrize("n", [0, 3])
def test_more_noise_moves_a_fit_of_recorded_data_as_far_as_its_errors_say(n):
    results = lw.read(Path(__file__).parents[1] / f"data/hydrogen-peroxide/n{n}/merged.h5")
    assert all(0.5 < move < 1.5 for move in steadiness.moves(results).values())


def test_the_last_blind_set_of_studies_has_honest_errors():
    number = max(int(path.stem) for path in known_answers.SETS.glob("*.csv"))
    planned = known_answers.plan(number)
    seeds = [int(row["seed"]) for row in known_answers.recorded(number)]
    assert len(set(seeds) & set(planned)) == len(seeds)
    if len(seeds) < len(planned):
        pytest.skip(f"set {number} has {len(seeds)} of {len(planned)} studies, too few to judge")
    for name, pairs in known_answers.pulls_of(number, tuple(planned.values())).items():
        assert abs(np.mean([pull for pull, _ in pairs])) < 0.4, name
        assert joint.rms(pairs) < 1.3, name
