"""`plot` of a study, whose search has left points far from the transition."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot

import loopworm as lw
from made_up import Model, results_of, rows

matplotlib.use("Agg")

DATA = Path(__file__).parents[1] / "data/hydrogen-peroxide"
#: The paper's.
X_C = {"n0": 0.5113445, "n1": 0.5180815, "n10": 0.67367}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.mark.parametrize("study", X_C)
def test_against_x_it_shows_the_critical_window(study):
    results = lw.read(DATA / study)
    for wanted in ({}, {"L": [8, 16]}):
        axes = lw.plot(results, "Wopen", **wanted)
        (low, high), (bottom, top) = axes.get_xlim(), axes.get_ylim()
        assert 0.85 * X_C[study] < low < X_C[study] < high < 1.15 * X_C[study]
        inside = results.select(observable="Wopen", **wanted)
        heights = inside["mean"][(low < inside["x"]) & (inside["x"] < high)]
        assert bottom < heights.min() < heights.max() < top < bottom + 1.5 * np.ptp(heights)
    assert lw.plot(results, "Wopen", whole=True).get_xlim()[1] > results["x"].max()


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("against", ["x", "L"])
def test_all_of_it_stays_on_the_canvas(against, whole):
    axes = lw.plot(lw.read(DATA / "n10"), "Wopen", against, whole=whole)
    axes.figure.draw_without_rendering()
    box, canvas = axes.get_tightbbox(), axes.figure.bbox.padded(1)
    assert canvas.contains(*box.min)
    assert canvas.contains(*box.max)
    assert axes.bbox.width > 0.6 * canvas.width
    assert [one.get_ylabel() for one in axes.figure.axes[1:]] == ["$x$"] * (against == "L")


def test_a_campaign_whose_scans_narrow_with_L_is_shown_whole():
    results = results_of(rows(Model(y_t=1.7), 1))
    low, high = lw.plot(results, "R").get_xlim()
    assert low < results["x"].min() < results["x"].max() < high
