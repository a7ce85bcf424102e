"""The joint fit of precise data that reach far from x_c, as those of a long study do."""

import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import Model, write_merged


def fitted(path, model, random, **design):
    merged = write_merged(path / "merged.h5", model, random, **design)
    return lw.fit(lw.read(merged), joint_only=True)[0]


def assert_all_sizes_fit(analysis, model):
    assert analysis.joint.sizes[0] == 8
    assert analysis.get("x_c").p_value > 1e-3
    for name in ("x_c", "y_t", "y_h", "y_l"):
        row = analysis.get(name)
        assert abs(row.value - getattr(model, name)) < 3.5 * row.error, name


@pytest.mark.parametrize("seed", range(3))
def test_the_corrections_follow_the_data_across_the_window(tmp_path, seed):
    random = np.random.default_rng(seed)
    model = Model.drawn(random, shared=True)
    analysis = fitted(tmp_path, model, random, noise=1e-4, offsets=(-0.8, -0.4, 0, 0.4, 0.8))
    assert_all_sizes_fit(analysis, model)
