"""The exact planar points, and the recorded blind studies beside them."""

import math
from pathlib import Path

import pytest

from calibration import records, references
from calibration.planar_ising import LATTICES, critical_coupling


def test_the_exact_points_are_those_of_closed_forms():
    K = critical_coupling([[0, 0, [1, 0], 1.0], [0, 0, [0, 1], 0.3]])
    assert math.sinh(2 * K) * math.sinh(0.6 * K) == pytest.approx(1)
    assert math.tanh(critical_coupling(LATTICES["Lieb"])) ** 2 == pytest.approx(math.sqrt(2) - 1)
    # The dice lattice is dual to the kagome lattice, where exp(4 K_c) = 3 + 2√3.
    dice = critical_coupling(LATTICES["dice"])
    assert math.tanh(dice) ** -2 == pytest.approx(3 + 2 * math.sqrt(3))


def test_the_recorded_studies_agree_with_the_known_points():
    rows = records.read(references.RECORDED)
    assert sorted(row["title"] for row in rows) == sorted(case.title for case in references.CASES)
    known = {case.title for case in references.CASES if math.isfinite(case.known)}
    assert all(abs(references.pull(row)) < 3.5 for row in rows if row["title"] in known)
    page = (Path(__file__).parents[2] / "docs/studies.md").read_text("utf-8")
    assert "\n".join(references.table()) in page
