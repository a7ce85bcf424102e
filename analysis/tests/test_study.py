"""loopworm-study on the real program. Budgets are CPU time, so no test depends on the load."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import loopworm as lw
from calibration import studies
from loopworm._launch import machine
from loopworm._planning.costs import Costs

SOURCE = Path(__file__).parents[1] / "src"
BRIEF = {"launcher": "", "progress": False}


def start(*arguments):
    script = "from loopworm._study.cli import main; raise SystemExit(main())"
    return subprocess.Popen(
        [sys.executable, "-c", script, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(SOURCE)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def ending(process):
    output = process.communicate(timeout=600)[0]
    return process.returncode, output


def wait_for_launch(directory, process, count):
    log = directory / "study.log"
    while not log.exists() or log.read_text().count("info: r") < count:
        assert process.poll() is None, ending(process)
        time.sleep(0.01)


def numbers(text):
    return [row | {"cpu_seconds": ""} for row in csv.DictReader(text.splitlines())]


def scans(directory):
    return json.loads((directory / "state.json").read_text())["progress"][0]["scans"]


def require_exact(record, lattice, names=("x_c", "y_t")):
    truth = studies.exact(lattice, record["n"])
    for name in names:
        assert abs(record[name] - truth[name]) < 4 * record[f"{name}_error"], record


def require_repeatable(program, directory):
    """campaign.toml alone must give the merged file's numbers, in every digit."""
    program("run", directory / "campaign.toml", "-o", directory.parent / "again")
    again = program("merge", directory.parent / "again", "--format", "csv")
    assert numbers(again) == numbers((directory / "merged.csv").read_text())


@pytest.mark.long
def test_a_study_survives_every_stop_and_extends(program, tmp_path):
    directory = tmp_path / "it's #1, $HOME"
    lattice = studies.lattice_file("honeycomb", tmp_path)
    flags = ["--lattice", lattice, "--n", "0.5", "--budget", "25s", "-o", directory]

    process = start(*flags, "--target", "6e-4")
    wait_for_launch(directory, process, 1)
    process.send_signal(signal.SIGSTOP)
    with pytest.raises(RuntimeError, match="another study is running"):
        lw.study(0.5, lattice=lattice, directory=directory, **BRIEF)
    process.send_signal(signal.SIGCONT)
    wait_for_launch(directory, process, 2)
    process.kill()
    ending(process)

    process = start(*flags, "--target", "6e-4")
    wait_for_launch(directory, process, 4)
    process.send_signal(signal.SIGINT)
    code, output = ending(process)
    assert code == 75, output
    assert "To continue: loopworm-study --lattice" in output
    assert json.loads((directory / "study.json").read_text())[0]["status"] is None

    code, output = ending(start(*flags, "--target", "6e-4"))
    assert code == 0, output
    (first,) = json.loads((directory / "study.json").read_text())
    assert (first["lattice"], first["n"], first["status"]) == ("honeycomb", 0.5, "reached")
    assert first["x_c_error"] <= 6e-4
    require_exact(first, "honeycomb")
    before = scans(directory)

    keys = {"lattice": lattice, "budget": 25, "directory": directory, "progress": False}
    assert lw.study(0.5, target=6e-4, **keys) == [first]
    (second,) = lw.study(0.5, target=0.8 * first["x_c_error"], **keys)
    assert second["x_c_error"] < first["x_c_error"]
    require_exact(second, "honeycomb", ("x_c", "y_t", "y_h", "y_l"))
    bins = {(one["x"], one["L"], one["samples_per_bin"]): one["bins"] for one in scans(directory)}
    added = [bins[one["x"], one["L"], one["samples_per_bin"]] - one["bins"] for one in before]
    assert min(added) == 0 < max(added)
    assert lw.fit(lw.read(directory / "merged.h5"))[0].get("x_c").value == pytest.approx(
        second["x_c"], abs=second["x_c_error"] / 100
    )
    assert "core-hours" in program("run", directory / "report/next.toml", "--dry-run")
    require_repeatable(program, directory)

    with pytest.raises(lw.InputError, match="another lattice, named honeycomb"):
        lw.study(0.5, lattice="star", directory=directory, **BRIEF)
    with pytest.raises(lw.InputError, match="the seed 2012"):
        lw.study(0.5, seed=1, **keys)


@pytest.mark.usefixtures("program")
@pytest.mark.long
def test_a_budget_is_spent_and_kept(tmp_path):
    (record,) = lw.study(0, lattice="square-octagon", budget=6, target=1e-8, directory=tmp_path)
    assert record["status"] == "budget"
    assert abs(record["core_seconds"] - 6) < 2
    assert "the target takes about" in record["remarks"][-1]
    assert record["y_l"] is record["y_l_error"] is None
    require_exact(record, "square-octagon", ("x_c", "y_t", "y_h"))


def test_a_round_that_outruns_the_budget_is_cut_short(program, tmp_path, monkeypatch):
    """Later rounds take a thousand times as long as the planner believes."""
    honest = Costs.seconds_per_sample

    def hopeful(costs, x, L):
        return honest(costs, x, L) / (1000 if len(costs.x) else 1)

    monkeypatch.setattr(Costs, "seconds_per_sample", hopeful)
    directory = tmp_path / "study"
    (record,) = lw.study(1, lattice="star", budget=5, directory=directory, **BRIEF)
    assert (record["status"], record["x_c"]) == ("budget", None)
    assert record["core_seconds"] < 10
    assert "took far too long" in " ".join(record["remarks"])
    require_repeatable(program, directory)


@pytest.mark.usefixtures("program")
@pytest.mark.long
def test_no_transition_gives_no_number(tmp_path):
    lattice = studies.lattice_file("srs-a", tmp_path)
    (record,) = lw.study(
        3, lattice=lattice, budget="1m", figures=False, directory=tmp_path / "n3", **BRIEF
    )
    assert record["status"] == "no_transition"
    assert record["x_c"] is record["y_t"] is None
    assert record["core_seconds"] < 20


@pytest.mark.usefixtures("program")
def test_a_range_above_the_transition_names_a_better_one(tmp_path):
    (record,) = lw.study(1, x_range=(0.55, 0.6), budget=20, directory=tmp_path, **BRIEF)
    assert record["status"] == "no_transition"
    assert "--x-range 0.25,0.55" in record["remarks"][0]


@pytest.mark.usefixtures("program")
def test_a_launch_that_fails_is_tried_once_more(tmp_path):
    launcher = ["sh", "-c", '[ "$1" = /bin/sh ] && exec "$@"; echo no route; exit 3', "launcher"]
    with pytest.raises(RuntimeError, match="exit code 3: no route"):
        lw.study(1, launcher=launcher, directory=tmp_path, progress=False)
    assert (tmp_path / "study.log").read_text().count("\nno route") == 2


@pytest.mark.usefixtures("program")
def test_too_little_memory_is_a_floor(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 1e6)
    (record,) = lw.study(1, directory=tmp_path, **BRIEF)
    assert (record["status"], record["largest_L"]) == ("floor", None)


@pytest.mark.usefixtures("program")
@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n": -1}, "from 0 to 1e6"),
        ({"n": "2,5"}, "Write 2.5 for one value, or 2 5 for two"),
        ({"n": "one"}, "not a number"),
        ({"budget": "10"}, "with a unit"),
        ({"target": 0}, "such as 1e-5"),
        ({"target": "120%"}, "such as 0.01%"),
        ({"target": "y_h=0.1"}, "not a number"),
        ({"exponents": True, "model": "ising", "lattice": "honeycomb"}, "leave the lattice out"),
        ({"exponents": True, "model": "spin"}, "neither a model of spins"),
        ({"exponents": True, "n": 11}, "up to n = 10"),
        ({"exponents": True, "intersection": 1}, "several intersections"),
        ({"x_range": (3, 1)}, "two rising numbers"),
        ({"time_limit": "soon"}, "23:30:00"),
        ({"seed": -1}, "whole number"),
        ({"lattice": "no-such-net"}, "unknown lattice"),
        ({"launcher": "no-such-launcher -n 2"}, "cannot start the launcher"),
        ({"launcher": "false"}, "starts no ranks"),
    ],
)
def test_bad_input_is_named_and_makes_no_file(tmp_path, keys, message):
    with pytest.raises(lw.InputError, match=message):
        lw.study(**{"n": 1, "directory": tmp_path / "study"} | keys)
    assert not any(tmp_path.iterdir())


@pytest.mark.usefixtures("program")
def test_other_files_are_not_overwritten(tmp_path):
    (tmp_path / "campaign.toml").write_text("precious")
    code, output = ending(start("--n", 1, "-o", tmp_path))
    assert code == 2
    assert "would overwrite its campaign.toml" in output
    assert [path.name for path in tmp_path.iterdir()] == ["campaign.toml"]
