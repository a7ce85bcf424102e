"""Error bars against the scatter over many seeds. Each bound has a false-alarm rate near 1e-3."""

import numpy as np
import pytest

from calibration import pulls as joint
from made_up import Model, estimates_of, only, rows

pytestmark = pytest.mark.calibration
SIZES = (8, 16, 32, 64, 128)
TRUE_TERMS = {"terms": (("b1", "e"),), "L_min": (8,), "y1_uncertainty": 0}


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
    model = Model()
    found = pulls(model, 40, lambda seed: rows(model, seed, SIZES), **TRUE_TERMS)
    assert set(found) == {"x_c", "y_t", "R0", "y_h", "y_l"}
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
        assert 0.4 < rms(values) < 1.3, name


def assert_honest(found, sets):
    """`python -m calibration` is the long version, which resolves each parameter's pulls."""
    for name, pairs in found.items():
        assert len(pairs) > 0.7 * sets, name  # Thin data may give no number.
        assert max(abs(pull) for pull, _ in pairs) < 4, name
    assert 0.5 < joint.rms(pair for pairs in found.values() for pair in pairs) < 1.3


@pytest.mark.parametrize(
    ("design", "largest_error"),
    [
        ({"sizes": (8, 12, 16, 32, 64, 128, 256), "offsets": (-0.2, 0.2)}, 8e-7),
        ({"sizes": SIZES, "offsets": (-0.2, 0.2), "blocks": 24}, 3e-6),
    ],
    ids=["the paper's precision", "noisy covariances"],
)
def test_joint_errors_hold_on_made_up_data(tmp_path, design, largest_error):
    found = joint.of_made_up_data(tmp_path, 12, **design)
    assert_honest(found, 12)
    assert np.median([error for _, error in found["x_c"]]) < largest_error


def test_thin_data_on_one_side_give_honest_x_c_and_y_t(tmp_path):
    """y_h and y_l rest on the priors here, which one of these models exceeds threefold."""
    design = {"noise": 0.02, "sizes": (8, 12, 16, 24, 32), "offsets": (-0.4,)}
    found = joint.of_made_up_data(tmp_path, 12, **design)
    assert_honest({name: found[name] for name in ("x_c", "y_t")}, 12)


def test_a_correction_that_all_observables_share_is_not_taken_for_y_t(tmp_path):
    design = {"noise": 0.01, "sizes": (8, 12, 16, 24, 32, 48, 64), "offsets": (-0.1, 0.05)}
    pairs = joint.of_made_up_data(tmp_path, 32, shared=True, **design)["y_t"]
    assert_standard_normal(np.array([pull for pull, _ in pairs]))
