"""The recorded data against their campaigns, and the pages against those data.

No test asks a precision of them: that would reward small errors, and not honest ones.
"""

import json
import re
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import loopworm
from publish import checkout
from publish.checkout import FIGURES, PAGES
from publish.pages import with_tables

ROOT = Path(__file__).parents[2]
each_file = pytest.mark.parametrize(
    "merged", checkout.studies(ROOT), ids=lambda path: "-".join(path.parts[-3:-1])
)
FUGACITIES = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 10)
NUMBER = re.compile(r"([+−-]?\d+(?:\.(\d+))?)((?:\(\d+\))*)")


@pytest.fixture(scope="module")
def published():
    return checkout.published_fits(ROOT)


@pytest.fixture
def fits(published):
    return published.paper


@pytest.mark.parametrize("n", FUGACITIES)
@pytest.mark.calibration
def test_critical_points_agree_with_the_paper(fits, n):
    x_c = fits.at(n).get("x_c")
    assert x_c.observable == "joint"
    assert abs(x_c.distance("paper")) < 3


@pytest.mark.calibration
def test_each_point_is_paid_for_once(fits):
    for analysis in fits:
        rows = analysis.results
        seconds = dict(
            zip(zip(rows["x"], rows["L"], strict=True), rows["cpu_seconds"], strict=True)
        )
        assert analysis.core_seconds == pytest.approx(sum(seconds.values()))


@each_file
def test_no_published_row_is_unfinished(merged):
    assert not any("partial" in flags for flags in loopworm.read(merged)["flags"])


@each_file
def test_the_two_data_files_hold_the_same_rows(merged):
    text, binary = loopworm.read(merged.with_suffix(".csv")), loopworm.read(merged)
    assert list(text) == list(binary)
    for column in text:
        np.testing.assert_array_equal(text[column], binary[column])


@each_file
def test_the_data_are_those_of_the_campaign(program, merged):
    campaign = merged.with_name("campaign.toml")
    plan = json.loads(program("run", campaign, "--dry-run", "--format=json"))
    rows, planned = loopworm.read(merged).select(observable="Nb"), Counter()
    for point in plan["points"]:
        planned[point["n"], point["x"], point["L"]] += point["replicas"] * point["samples"]
    points = zip(rows["n"], rows["x"], rows["L"], strict=True)
    assert dict(zip(points, rows["samples"], strict=True)) == planned


def differences(page, other):
    """Another NumPy may round a last digit the other way, and nothing else may differ."""
    if NUMBER.sub("#", page) != NUMBER.sub("#", other):
        return ["the text"]
    found = []
    for one, two in zip(NUMBER.finditer(page), NUMBER.finditer(other), strict=True):
        units = [10.0 ** -len(number[2] or "") for number in (one, two)]
        ours, theirs = (
            [float(number[1].replace("−", "-"))]
            + [unit * int(e) for e in re.findall(r"\d+", number[3])]
            for number, unit in zip((one, two), units, strict=True)
        )
        if ours != pytest.approx(theirs, rel=0, abs=1.01 * max(units)):
            found.append(f"{one[0]} is not {two[0]}")
    return found


def plotted(path):
    with Image.open(path) as image:
        return np.concatenate(json.loads(image.info["Comment"]))


@pytest.mark.calibration
def test_the_pages_show_what_the_data_give(tmp_path, published):
    """If this fails, run jobs/remake-results.sh and read the text around the tables again."""
    (tmp_path / "docs").mkdir()
    for page in PAGES:
        shutil.copy(ROOT / page, tmp_path / page)
        text = (tmp_path / page).read_text(encoding="utf-8")
        spoilt = text.replace("| 0.5180", "| 0.5181")
        assert differences(text, spoilt)
        (tmp_path / page).write_text(spoilt, encoding="utf-8")

    checkout.republish(tmp_path, published)
    for page in PAGES:
        assert not differences(*((top / page).read_text("utf-8") for top in (tmp_path, ROOT)))
    drawn = list((tmp_path / FIGURES).iterdir())
    assert len(drawn) == 3
    assert np.abs(plotted(tmp_path / FIGURES / "corrections.png")).max() < 0.1
    for path in drawn:
        tolerance = 0.02 if path.stem == "differences" else 1e-4
        assert plotted(path) == pytest.approx(plotted(ROOT / FIGURES / path.name), abs=tolerance)


def test_only_marked_tables_are_replaced():
    page = "| mine |\n\n<!-- table a -->\n| old |\n|---|\n<!-- end -->\ntext\n"
    assert with_tables(page, {"a": r"| \1 |", "b": "| unused |"}) == (
        "| mine |\n\n<!-- table a -->\n| \\1 |\n<!-- end -->\ntext\n"
    )


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("<!-- table b -->\n<!-- end -->", "no table 'b'"),
        ("<!-- table a -->\n| old |\nSomeone's words.\n<!-- end -->", "must follow the table 'a'"),
    ],
)
def test_a_wrong_mark_is_refused(page, message):
    with pytest.raises(loopworm.InputError, match=message):
        with_tables(page, {"a": "| new |"})
