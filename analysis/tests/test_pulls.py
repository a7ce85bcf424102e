"""Error bars against the scatter over many seeds. Each bound has a false-alarm rate near 1e-3."""

import numpy as np
import pytest

from made_up import Model, estimates_of, only, rows

SIZES = (8, 16, 32, 64, 128)
TRUE_TERMS = {"term_sets": (("b1", "e"),), "L_min": (8,), "y1_uncertainty": 0}


def pulls(model, seeds, make, error="stat", **options):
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
    found = pulls(model, 60, lambda seed: rows(model, seed, SIZES), **TRUE_TERMS)
    assert set(found) == {"x_c", "y_t", "R0", "y_h", "y_l"}
    for values in found.values():
        assert_standard_normal(values)


def test_one_x_for_each_size_is_enough_with_slopes():
    model = Model()

    def make(seed):
        return only(rows(model, seed, SIZES, offsets=(0,), shift=3e-6), "R", "dR_dx")

    for values in pulls(model, 60, make, **TRUE_TERMS).values():
        assert_standard_normal(values)


def test_the_error_of_x_c_reaches_y_h():
    """chi is so precise here that nearly all of the error of y_h is inherited."""
    model = Model()

    def make(seed):
        ratio = only(rows(model, seed, SIZES, noise=2e-3), "R", "dR_dx")
        return ratio + only(rows(model, 1000 + seed, SIZES, noise=2e-4), "chi")

    found = pulls(model, 30, make, "total", jackknife=False, **TRUE_TERMS)
    assert 0.4 < rms(found["y_h"]) < 1.4


@pytest.mark.parametrize(
    "model",
    [Model(), Model(b1=-0.35, b2=0.5, e=-1.0, y1=-0.78, y2=-1.6, background=-1.5)],
    ids=["as assumed", "other exponents and a background"],
)
def test_total_errors_of_the_default_rule_are_honest(model):
    found = pulls(
        model, 10, lambda seed: rows(model, seed, (12, *SIZES), offsets=(-0.08, 0.08)), "total"
    )
    for name, values in found.items():
        assert 0.2 < rms(values) < 1.75, name
    assert 0.45 < rms(np.concatenate(list(found.values()))) < 1.4
