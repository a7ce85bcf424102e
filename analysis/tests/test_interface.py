"""run, read, plot and fit, as a notebook uses them."""

import ast
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import loopworm as lw
from made_up import Model, results_of, rows

matplotlib.use("Agg")

ANALYSIS = Path(__file__).parents[1]
SMALL = {"n": [4, 5], "x": np.array([0.54, 0.55]), "L": range(4, 8, 2), "samples": 2e2, "bins": 20}


@pytest.fixture(scope="module")
def store(program, tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "small.store"
    lw.run(**SMALL, replicas=2, store=path, progress=False)
    return path


@pytest.fixture(scope="module")
def fits():
    return lw.fit(results_of(rows(Model(n=1), 1) + rows(Model(n=2), 2)), joint_only=True)


def test_run_gives_what_the_commands_give_and_repeats_no_work(store, program, tmp_path):
    (tmp_path / "merged.csv").write_text(program("merge", store, "--format", "csv"))
    parts = sorted(store.iterdir())
    results = lw.run(**SMALL, replicas=2, store=store)
    assert sorted(store.iterdir()) == parts
    assert (set(results["n"]), set(results["L"]), set(results["samples"])) == (
        {4, 5},
        {4, 6},
        {400},
    )
    pd.testing.assert_frame_equal(
        pd.DataFrame(results), pd.DataFrame(lw.read(tmp_path / "merged.csv"))
    )


def test_two_ranks_give_the_same_numbers(store, tmp_path):
    results = lw.run(**SMALL, replicas=2, store=tmp_path / "two", ranks=2)
    np.testing.assert_array_equal(results["mean"], lw.read(store)["mean"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"L": 7}, "^--L 7: "),
        ({"sample": 3}, "sample"),
        ({"launcher": "no-such-launcher"}, "cannot start"),
    ],
)
def test_a_bad_campaign_raises_its_cause(program, tmp_path, keys, message):
    with pytest.raises(lw.InputError, match=message):
        lw.run(**(SMALL | keys), store=tmp_path / "bad")
    assert not (tmp_path / "bad").exists()


def test_a_folder_that_is_no_store_and_a_missing_program_are_named(program, tmp_path, monkeypatch):
    with pytest.raises(lw.InputError, match=re.escape(str(tmp_path))):
        lw.read(tmp_path)
    monkeypatch.setenv("LOOPWORM", str(tmp_path / "absent"))
    with pytest.raises(lw.InputError, match=r"LOOPWORM is .*absent"):
        lw.read(tmp_path)


def test_progress_shows_and_an_interrupt_loses_nothing(program, tmp_path):
    """The signal goes to the process group, as Jupyter and a terminal send it."""
    call = "lw.run(n=1, x=0.518, L=8, replicas=1, samples=1e9, bins=1e6, store='s')"
    # A shell's background job inherits a SIGINT that is ignored.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    words = [sys.executable, "-c", f"{listen}; import loopworm as lw; {call}"]
    with subprocess.Popen(
        words, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True
    ) as python:
        try:
            shown = b""
            while not (bar := re.search(rb"\] \d+%, ([1-9]\d*) of 1000000 bins", shown)):
                chunk = os.read(python.stderr.fileno(), 4096)
                assert chunk, shown
                shown += chunk
            os.killpg(python.pid, signal.SIGINT)
            shown += python.communicate(timeout=120)[1]
        finally:
            python.kill()
    assert b"\x1b" not in shown
    assert shown.rstrip().endswith(b"KeyboardInterrupt")

    saved = lw.read(tmp_path / "s").select(observable="Nb")["samples"][0]
    assert saved >= 1000 * int(bar[1])
    keys = {
        "n": 1,
        "x": 0.518,
        "L": 8,
        "replicas": 1,
        "samples": saved + 2000,
        "bins": saved // 1000 + 2,
    }
    continued, fresh = (lw.run(**keys, store=tmp_path / name) for name in ("s", "fresh"))
    np.testing.assert_array_equal(continued["mean"], fresh["mean"])


def test_plot_draws_each_size_against_x_or_each_x_against_L(store):
    results = lw.read(store)
    axes = lw.plot(results, "C", n=5)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["$L$ = 4", "$L$ = 6"]
    wanted = results.select(n=5, L=6, observable="C")
    line, _, (bars,) = axes.containers[1]
    np.testing.assert_array_equal(line.get_xydata().T.astype(float), [wanted["x"], wanted["mean"]])
    assert [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()] == pytest.approx(wanted["error"])

    axes = lw.plot(pd.DataFrame(results), "dR_dx", x=0.54)
    assert (axes.get_xlabel(), len(axes.containers)) == ("$L$", 2)
    with pytest.raises(lw.InputError, match="choose from C, "):
        lw.plot(results, "heat")
    with pytest.raises(lw.InputError, match="no row has n = 6"):
        lw.plot(results, "C", n=6)


def test_results_and_fits_display_as_tables(store, fits):
    results = lw.read(store)
    results["lattice"][:] = "<i>"
    assert results._repr_html_().count("<td>&lt;i&gt;</td>") == repr(results).count("<i>") == 8
    for shown in (repr(fits), fits._repr_html_(), fits[1:]._repr_html_()):
        assert str(fits.at(n=2).get("x_c")) in shown
    assert list(pd.DataFrame(fits.table())["n"].unique()) == [1, 2]
    with pytest.raises(lw.InputError, match="2 analyses match"):
        fits.at(lattice="hydrogen-peroxide")
    with pytest.raises(lw.InputError, match="terms must be"):
        lw.fit(results, terms=["b1"])


@pytest.mark.parametrize(
    "kind",
    ["crossings", "extrapolation", "collapse", "slopes", "observables", "stability", "against-n"],
)
def test_labels_are_large_and_none_is_clipped(fits, kind):
    figure = fits.figure(kind, n=1)
    assert {text.get_fontsize() for text in figure.findobj(Text) if text.get_text()} == {13}
    boxes = [part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)]
    for index, box in enumerate(boxes):
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)
        assert not any(box.overlaps(other) for other in boxes[:index][: len(figure.axes)])


def test_a_report_on_several_n_opens_with_all_and_links_to_each(fits, tmp_path, monkeypatch):
    monkeypatch.setattr("loopworm._figures.gallery.OF_ONE", {})
    page = fits.write(tmp_path)[0].read_text("utf-8")
    opening = page[: page.index("<h2")]
    assert re.findall(r'alt="[^"]*_([^"]*)"', opening) == [
        "crossings",
        "against-n",
        "differences",
        "corrections",
    ]
    assert (
        re.findall(r'href="#(fit-\d)"', opening)
        == re.findall(r'id="(fit-\d)"', page)
        == ["fit-0", "fit-1"]
    )


def test_the_command_and_the_publisher_use_no_private_module():
    for path in (ANALYSIS / "src/loopworm/_cli.py", *ANALYSIS.glob("publish/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "loopworm._" not in ast.unparse(node), path


def test_the_manual_runs(program, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (ANALYSIS.parent / "docs/python.md").read_text("utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert abs(names["x_c"].distance("paper")) < 4
    assert (tmp_path / "report/report.html").exists()


@pytest.mark.parametrize(
    ("mistake", "remedy"),
    [
        (lambda: lw.plot("ising.store", "R"), r"lw\.read\('ising.store'\)"),
        (lambda: lw.plot({}, ["R", "C"]), "one observable"),
        (lambda: lw.read([]), "at least one"),
        (lambda: lw.run(n=1, x=0.6, L=8, dry_run=True), "loopworm run --dry-run"),
    ],
)
def test_a_likely_mistake_names_its_remedy(mistake, remedy):
    with pytest.raises(lw.InputError, match=remedy):
        mistake()
