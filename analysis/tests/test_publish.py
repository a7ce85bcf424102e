"""The published data against the literature, and the pages against that data."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import loopworm
from loopworm._output.text import distance
from publish import checkout
from publish.checkout import DATA, FIGURES, PAGES
from publish.fugacities import fugacities_in, reference
from publish.pages import with_tables

ROOT = Path(__file__).parents[2]
FUGACITIES = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 10)


@pytest.fixture(scope="module")
def fugacities():
    return {fugacity.n: fugacity for fugacity in fugacities_in(ROOT / DATA)}


@pytest.mark.parametrize("n", FUGACITIES)
def test_critical_points_agree_with_the_paper(fugacities, n):
    x_c = fugacities[n].required("x_c")
    assert x_c.observable == ("R" if n else "Qb")
    assert abs(distance(x_c.estimate, reference(x_c, "paper"))) < 3
    assert fugacities[n].error_ratio <= 10


@pytest.mark.parametrize("exponent", ["y_t", "y_h"])
@pytest.mark.parametrize("n", [0, 1, 2, 3])
def test_exponents_agree_with_todays(fugacities, n, exponent):
    result = fugacities[n].required(exponent)
    assert abs(distance(result.estimate, reference(result, "today"))) < 3


def test_each_point_is_paid_for_once(fugacities):
    with (ROOT / DATA).open(encoding="utf-8") as file:
        seconds = {(r["n"], r["x"], r["L"]): float(r["cpu_seconds"]) for r in csv.DictReader(file)}
    hours = sum(fugacity.core_hours for fugacity in fugacities.values())
    assert hours == pytest.approx(sum(seconds.values()) / 3600)


def test_no_published_row_is_unfinished():
    assert not any("partial" in flags for flags in loopworm.read(ROOT / DATA)["flags"])


def test_the_two_data_files_hold_the_same_rows():
    text, binary = (loopworm.read(ROOT / DATA.with_suffix(suffix)) for suffix in (".csv", ".h5"))
    assert list(text) == list(binary)
    for column in text:
        np.testing.assert_array_equal(text[column], binary[column])


def test_the_data_are_those_of_the_campaign(program):
    table = program("run", ROOT / "jobs/hydrogen-peroxide.toml", "--dry-run").split("\n\n")[0]
    header, *lines = map(str.split, table.splitlines())
    rows = [dict(zip(header, line, strict=True)) for line in lines]
    planned = {(r["n"], r["x"], r["L"], int(r["replicas"]) * int(r["samples"])) for r in rows}
    with (ROOT / DATA).open(encoding="utf-8") as file:
        assert {
            (r["n"], r["x"], r["L"], int(r["samples"])) for r in csv.DictReader(file)
        } == planned


def test_the_pages_show_what_the_data_give(tmp_path, fugacities, monkeypatch):
    """If this fails, run jobs/remake-results.sh and read the text around the tables again."""
    monkeypatch.setattr(checkout, "fugacities_in", lambda _: list(fugacities.values()))
    (tmp_path / "docs").mkdir()
    for page in PAGES:
        shutil.copy(ROOT / page, tmp_path / page)
        text = (tmp_path / page).read_text(encoding="utf-8")
        assert "0.51808" in text
        (tmp_path / page).write_text(text.replace("| 0.51808", "| 0.9"), encoding="utf-8")

    checkout.republish(tmp_path)
    for page in PAGES:
        assert (tmp_path / page).read_text("utf-8") == (ROOT / page).read_text("utf-8")
    drawn, committed = ({p.name for p in (top / FIGURES).iterdir()} for top in (tmp_path, ROOT))
    assert drawn == committed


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
