"""The joint fit of precise data that reach far from x_c, as those of a long study do."""

import numpy as np
import pytest

import loopworm as lw
from calibration.made_up import Model, write_merged


def fitted(path, model, random, **design):
    merged = write_merged(path / "merged.h5", model, random, **design)
    return lw.fit(lw.read(merged), joint_only=True)[0]


def assert_all_sizes_fit(analysis, model):
    assert analysis.joint.variants[0].L_min == 8
    assert analysis.joint.variants[0].solution.p_value > 1e-3
    for name in ("x_c", "y_t", "y_h", "y_l"):
        row = analysis.get(name)
        assert abs(row.value - getattr(model, name)) < 3.5 * row.error, name


@pytest.mark.parametrize("seed", range(3))
def test_the_corrections_follow_the_data_across_the_window(tmp_path, seed):
    random = np.random.default_rng(seed)
    model = Model.drawn(random, shared=True)
    analysis = fitted(tmp_path, model, random, noise=1e-4, offsets=(-0.8, -0.4, 0, 0.4, 0.8))
    assert_all_sizes_fit(analysis, model)


def test_xi_L_stays_out_at_the_points_near_its_pole(tmp_path):
    random = np.random.default_rng(3)
    model = Model.drawn(random)
    path = write_merged(tmp_path / "merged.h5", model, random, offsets=(-0.3, 0, 0.3, 0.6))
    results = lw.read(path)
    rows = results["observable"] == "xi_L"
    farthest = rows & (model.s(results["x"], results["L"]) > 0.5)
    results["mean"][farthest] = 1.5
    analysis = lw.fit(results, joint_only=True)[0]
    assert_all_sizes_fit(analysis, model)
    points = analysis.joint.solution.data.points
    assert points.present[:, points.rows.index("xi_L")].sum() == rows.sum() - farthest.sum() > 0
    assert any("near its pole" in warning for warning in analysis.warnings)
