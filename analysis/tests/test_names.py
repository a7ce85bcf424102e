"""A mistyped name is told from a missing result."""

import warnings

import pytest

from made_up import Model, analyses_of, only, rows


@pytest.fixture(scope="module")
def analysis():
    return analyses_of(only(rows(Model(), 1, (8, 12, 16, 24)), "R", "dR_dx"), joint_only=True)[0]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (("xc",), "no parameter 'xc'; choose from .*x_c, y_t"),
        (("R",), "no parameter 'R'; choose from .*R0"),
        (("x_c", "r"), "no observable 'r'; choose from joint, R"),
    ],
)
def test_get_warns_with_the_names(analysis, names, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert analysis.get(*names) is None
    assert caught[0].filename == __file__


@pytest.mark.parametrize("names", [("y_h",), ("z",), ("T_c",), ("W2_0",), ("y_t", "Qb")])
def test_a_result_that_these_data_lack_is_only_none(analysis, names):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert analysis.get(*names) is None
