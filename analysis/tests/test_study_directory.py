"""A study's directory as a kill, a disk or a user may leave it, and as the releases wrote it."""

import csv
import json
import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from scipy.optimize import brentq

import loopworm as lw
from calibration import studies
from loopworm._input.descriptions import FROZEN
from loopworm._output.pictures import Picture
from loopworm._study import api, opening
from loopworm._study import directory as files

DATA = Path(__file__).parents[2] / "tests/data"
pytestmark = pytest.mark.usefixtures("program")


def unpacked(folder, archive="format-2"):
    subprocess.run(["tar", "-xf", DATA / archive / "study/study.tar.xz", "-C", folder], check=True)
    return folder / "study"


def again(directory, n=1, **keys):
    """The call that made the archive of release 0.2."""
    keys = {"lattice": directory.parent / "brick.toml", "budget": 3, "launcher": ""} | keys
    return lw.study(n, directory=directory, **keys)


def rows(directory, n="1"):
    """Of the observables of release 0.2. Bins that are computed again have further ones."""
    known = {name for one in FROZEN.scaling for name in (one, f"d{one}_dx")}
    with (directory / "merged.csv").open() as file:
        table = [row | {"cpu_seconds": ""} for row in csv.DictReader(file) if row["n"] == n]
    return [list(row.values())[:14] for row in table if row["observable"] in known]


def other_lattice(folder):
    path = studies.lattice_file("star", folder)
    path.write_text(path.read_text().replace('"star"', '"triangles"'))
    return path


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def largest_part(directory):
    return max(directory.glob("study.store/part-*.h5"), key=lambda path: path.stat().st_size)


@pytest.fixture(scope="module")
def reported(program, tmp_path_factory):
    directory = unpacked(tmp_path_factory.mktemp("reported"))
    again(directory)
    return directory


@pytest.fixture
def study(reported, tmp_path):
    """A copy of the archived study, after this version has reported it."""
    shutil.copytree(reported.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path / "study"


@pytest.mark.long
def test_a_study_of_release_0_2_opens_and_continues(tmp_path, capsys):
    directory = unpacked(tmp_path)
    old, numbers = json.loads((directory / "study.json").read_text())[1], rows(directory)
    fitted = lw.fit(lw.read(directory / "merged.h5"), joint_only=True).at(n=1).get("x_c")
    assert fitted.value == pytest.approx(old["x_c"], abs=old["x_c_error"])

    walk, ising = again(directory, n=[0, 1])
    assert rows(directory) == numbers
    assert all(ising[key] == old[key] for key in old if key != "core_seconds")
    assert walk["status"] == "budget"
    again(directory, n=0, budget=walk["core_seconds"] + 3)  # A busy machine may have cut it short.
    assert {row[3] for row in rows(directory, "0")} >= {"0.5178", "0.5553"}  # The pending round.

    (longer,) = again(directory, budget=ising["core_seconds"] + 6)
    assert longer["x_c_error"] < old["x_c_error"]
    assert abs(longer["x_c"] - 1 / math.sqrt(3)) < 4 * longer["x_c_error"]
    assert "Computing them again" not in capsys.readouterr().err


@pytest.mark.long
def test_a_study_of_release_0_3_opens_and_continues(tmp_path, capsys):
    directory = unpacked(tmp_path, "format-3")
    old, numbers = json.loads((directory / "study.json").read_text())[1], rows(directory)
    fitted = lw.fit(lw.read(directory / "merged.h5"), joint_only=True).at(n=1).get("T_c")
    assert fitted.value == pytest.approx(old["T_c"], abs=old["T_c_error"])

    lattice = tmp_path / "chains.toml"
    (walk,) = again(directory, n=0, intersection=0.5, lattice=lattice, budget=6)
    assert (walk["status"], walk["aspect"]) == ("budget", [3, 1])
    assert "0.7629" in {row[3] for row in rows(directory, "0")}  # The pending round.
    assert rows(directory) == numbers
    assert json.loads((directory / "study.json").read_text())[1] == old

    (longer,) = again(directory, lattice=lattice, budget=12)
    onsager = brentq(lambda T: math.sinh(20 / T) * math.sinh(2 / T) - 1, 1, 20)
    assert abs(longer["T_c"] - onsager) < 4 * longer["T_c_error"] < 4 * old["T_c_error"]
    assert (longer["T_unit"], longer["aspect"]) == ("K", [3, 1])
    assert "Computing them again" not in capsys.readouterr().err


def test_the_same_command_leaves_a_finished_study_alone(study):
    (study / "report/fits.tex").write_text("edited")
    before = contents(study)
    again(study)
    assert contents(study) == before


def test_lost_and_spoilt_files_are_made_again(study):
    numbers, names = rows(study), set(contents(study))
    for name in ("merged.csv", "report/fits.csv"):
        (study / name).unlink()
        again(study)
        assert (study / name).exists()
    os.truncate(study / "merged.h5", 1000)
    again(study)
    assert len(lw.read(study / "merged.h5").select(n=1)["L"]) == len(numbers)

    for name in ("study.lock", "study.json", "campaign.toml", "lattice.toml"):
        (study / name).unlink()
    for name in ("rounds", "report"):
        shutil.rmtree(study / name)
    for name in ("merged.h5", "merged.csv", ".fitted.h5", ".state.json.new"):
        (study / name).write_text("")
    (study / ".scratch-killed").mkdir()
    again(study, budget=3.01)
    assert {path.parent.name for path in names - set(contents(study))} == {"rounds"}
    assert not list(study.glob(".scratch*"))
    assert rows(study) == numbers


@pytest.mark.parametrize(
    ("harm", "budget"), [("truncated", 3.01), ("removed", 3), ("all removed", 3), ("all empty", 3)]
)
def test_lost_bins_are_named_and_computed_again(study, program, capsys, harm, budget):
    numbers = rows(study)
    parts = list(study.glob("study.store/part-*.h5")) if "all" in harm else [largest_part(study)]
    for part in parts:
        if "removed" in harm:
            part.unlink()
        else:
            os.truncate(part, part.stat().st_size // 3 if harm == "truncated" else 0)
    again(study, budget=budget)
    assert "Bins of finished rounds are missing" in capsys.readouterr().err
    assert rows(study) == numbers
    flags = ["--campaign", study / "campaign.toml", "--format=csv"]
    assert "partial" not in program("merge", study / "study.store", *flags)


def test_the_remedy_for_a_missing_store_has_its_files(study, program):
    shutil.rmtree(study / "study.store")
    for name in ("campaign.toml", "lattice.toml"):
        (study / name).unlink()
    with pytest.raises(lw.InputError, match="the store is missing"):
        again(study)
    program("run", study / "campaign.toml", "-o", study / "study.store")
    assert again(study)[0]["status"] == "budget"


def require_other(directory):
    results = lw.read(directory / "study.store")
    assert set(results["lattice"]) == {"triangles"}
    assert json.loads((directory / "study.json").read_text())[0]["lattice"] == "triangles"


def test_a_new_study_does_not_run_the_lattice_of_an_old_one(study, capsys):
    old = (study / "merged.csv").read_bytes()
    (study / "state.json").unlink()
    shutil.rmtree(study / "study.store")
    again(study, lattice=other_lattice(study.parent), budget=1.5)
    require_other(study)
    assert "earlier-1: left by an earlier study" in capsys.readouterr().err
    assert (study / "earlier-1/merged.csv").read_bytes() == old


@pytest.mark.parametrize("last", ["state.json", "lattice.toml", "study.json"])
def test_a_study_killed_before_any_work_binds_no_other(tmp_path, monkeypatch, last):
    def dying(path, text, write=files.write):
        write(path, text)
        if path.name == last:
            raise KeyboardInterrupt

    unpacked(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(files, "write", dying)
        with pytest.raises(KeyboardInterrupt):
            again(tmp_path / "new", seed=1)
    again(tmp_path / "new", lattice=other_lattice(tmp_path), budget=1.5)
    require_other(tmp_path / "new")


@pytest.mark.parametrize("spoilt", ["another", "empty"])
def test_the_copy_of_the_lattice_is_checked(study, capsys, spoilt):
    text = other_lattice(study.parent).read_text() if spoilt == "another" else ""
    (study / "lattice.toml").write_text(text)
    again(study, n=0.5, budget=1.5)
    assert "Moved lattice.toml" in capsys.readouterr().err
    assert set(lw.read(study / "study.store")["lattice"]) == {"brick wall"}


def test_a_study_without_figures_keeps_the_earlier_ones(study, monkeypatch, capsys):
    def draw(analyses, directory, processes):
        directory.mkdir(exist_ok=True)
        for suffix in ("png", "pdf"):
            (directory / f"one_crossings.{suffix}").write_text("figure")
        return [Picture("crossings", directory / "one_crossings.png", "", 1, None)]

    monkeypatch.setattr("loopworm._figures.gallery.draw_all", draw)
    monkeypatch.setattr(api, "_LEAST_BUDGET_FOR_FIGURES", 3)
    again(study)
    (study / "merged.csv").unlink()
    again(study, figures=False)  # The data are the same, so the figures stay.
    assert (study / "report/figures/one_crossings.pdf").exists()

    again(study, budget=3.01, figures=False)
    assert "Moved 2 files of the earlier report" in capsys.readouterr().err
    assert (study / "report/earlier/one_crossings.pdf").read_text() == "figure"
    assert not list(study.glob("report/figures/*"))


@pytest.mark.parametrize("place", [".", "study"])
def test_a_file_with_a_built_in_name_is_studied_only_if_it_was_named(tmp_path, monkeypatch, place):
    monkeypatch.chdir(tmp_path)
    built_in = opening.described("square")["id"]
    Path("study").mkdir()
    studies.lattice_file("star", tmp_path).rename(Path(place, "square"))
    found = lw.study(1, lattice="square", directory="study", budget=1, launcher="")
    assert found[0]["lattice"] == ("star" if place == "." else "square")
    assert set(lw.read("study/study.store")["lattice"]) == {found[0]["lattice"]}
    assert (opening.described("study/lattice.toml")["id"] == built_in) == (place == "study")


def test_work_that_is_added_to_a_finished_studys_store_is_read(reported, tmp_path):
    directory = shutil.copytree(reported, tmp_path / "study")
    assert 0.123 not in lw.read(directory)["x"]
    point = {"lattice": directory / "lattice.toml", "n": 1, "x": 0.123, "L": 4}
    lw.run(**point, replicas=1, samples=100, store=directory / "study.store", progress=False)
    assert 0.123 in lw.read(directory)["x"]
