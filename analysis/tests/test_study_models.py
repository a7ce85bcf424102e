"""Blind studies of other models and lattices than loops with three bonds a site."""

import json
import math
import re
import warnings

import pytest

import crystal_files
import loopworm as lw
from loopworm._study.cli import main
from loopworm._study.goals import goals_of
from loopworm._study.request import request_of

# A target ends these long before the budget, which only keeps a slow search from failing them.
BRIEF = {"launcher": "", "progress": False, "figures": False, "budget": 90}
pytestmark = pytest.mark.usefixtures("program")


def two_couplings(folder, second=-0.4, unit="meV"):
    path = folder / "rectangle.toml"
    path.write_text(f'edges = [[0, 0, [1, 0], 1.0], [0, 0, [0, 1], {second}]]\nunit = "{unit}"\n')
    return path


def test_a_single_temperature_is_refused_with_the_flag_to_use(tmp_path, capsys):
    assert main(["--model", "xy", "--T", "2.2", "-o", str(tmp_path / "d")]) == 2
    assert "--temperature-range" in capsys.readouterr().err
    assert not (tmp_path / "d").exists()


@pytest.mark.long
def test_onsagers_temperature_in_kelvin(program, tmp_path):
    keys = {"model": "ising", "lattice": two_couplings(tmp_path), "target": "0.5%"}
    directory = tmp_path / "study"
    found = lw.study(directory=directory, **keys, **BRIEF)
    (record,) = found
    assert json.loads((directory / "study.json").read_text()) == [record]
    assert (record["lattice"], record["model"], record["n"]) == ("rectangle:2x1", "loop", 1)

    def onsager(T):
        return math.sinh(2 * 11.604518 / T) * math.sinh(2 * 0.4 * 11.604518 / T)

    T_c, error = record["T_c"], record["T_c_error"]
    assert onsager(T_c - 4 * error) > 1 > onsager(T_c + 4 * error)
    assert (record["status"], record["aspect"], record["T_unit"]) == ("reached", [2, 1], "K")
    assert error < 0.005 * T_c
    assert record["T_mean_field"] == pytest.approx(2 * 1.4 * 11.604518)
    last = found.summary().splitlines()[-1]
    assert re.fullmatch(r"n = 1: T_c = \S+ K, K_c = \S+, nu = \S+, eta = \S+", last)
    for words in ("T_c = ", "unit length", "in kelvin", "Neel", "1 of length 1 with J = -0.4 meV"):
        assert words in found.summary()
    for campaign in ("campaign.toml", "report/next.toml"):
        points = json.loads(program("run", directory / campaign, "--dry-run", "--format=json"))
        assert {point["lattice"] for point in points["points"]} == {"rectangle:2x1"}

    for other, objection in (
        ({"aspect": (1, 1)}, "with the aspect 2,1"),
        ({"model": "spin", "n": 1}, "of the model loop"),
    ):
        with pytest.raises(lw.InputError, match=objection):
            lw.study(directory=directory, **keys | other, **BRIEF)
    for change in ({"second": -0.5}, {"unit": "K"}):
        two_couplings(tmp_path, **change)
        with pytest.raises(lw.InputError, match="couplings or unit differ"):
            lw.study(directory=directory, **keys, **BRIEF)


@pytest.mark.long
def test_heisenberg_spins_in_a_range_of_temperatures(tmp_path):
    keys = {"model": "heisenberg", "lattice": "cubic", "temperature_range": (1.3, 1.6)}
    (record,) = lw.study(target=6e-4, directory=tmp_path, **keys, **BRIEF)
    assert abs(record["K_c"] - 0.693003) < 4 * record["K_c_error"] < 0.01  # arXiv:2112.03783
    (fit,) = lw.fit(lw.read(tmp_path / "merged.h5"), joint_only=True)
    assert set(fit.joint.observables) <= {"R", "W2", "Wopen", "xi_L", "chi", "Lp"}
    temperatures = lw.read(tmp_path / "merged.h5")["temperature"]
    assert temperatures.max() == pytest.approx(1.6)
    assert 'model = "spin"' in (tmp_path / "report/next.toml").read_text()


@pytest.mark.long
def test_each_intersection_is_a_study_of_its_own(tmp_path):
    keys = {"lattice": "fcc", "intersection": [None, 1], "target": 4e-5}  # 0.004 in mu
    walk, trail = lw.study(0, directory=tmp_path, **keys, **BRIEF)
    assert (walk["intersection"], trail["intersection"]) == (None, 1)
    assert abs(walk["mu"] - 10.03705785) < 4 * walk["mu_error"] < 0.02  # Clisby 2022
    assert walk["mu"] + 0.1 < trail["mu"] < 11  # Each walk is a trail, and no trail turns back.
    assert len(lw.fit(lw.read(tmp_path / "merged.h5"), joint_only=True)) == 2
    assert {path.name[:-9] for path in tmp_path.glob("rounds/*")} == {"n0", "n0_u1"}


def test_planar_spins_with_more_than_two_components_have_no_transition(tmp_path):
    (record,) = lw.study(model="heisenberg", lattice="square", directory=tmp_path, **BRIEF)
    assert (record["status"], record["T_c"], record["largest_L"]) == ("no_transition", None, None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "give n, or a model"),
        ({"model": "potts"}, "choose from loop, spin"),
        ({"model": "xy", "n": 3}, "has n = 2"),
        ({"model": "xy", "lattice": "square"}, "Kosterlitz"),
        ({"model": "spin", "n": 0}, "n > 0"),
        ({"model": "xy", "intersection": 1}, "intersection"),
        ({"n": 1, "intersection": -1}, "0 or more"),
        ({"n": 1, "intersection": "0,5"}, "decimal with a comma"),
        ({"n": 1, "aspect": (1, 2)}, "3 "),
        ({"n": 1, "aspect": (1, 1, 0.5)}, "whole number"),
        ({"n": 2, "temperature_range": (4, 5)}, "temperature only at n = 1"),
        ({"n": 1, "temperature_range": 4.5}, "two rising numbers"),
        ({"n": 1, "temperature_range": (4, 5), "x_range": (0.2, 0.3)}, "not both"),
    ],
)
def test_a_bad_model_is_named_and_makes_no_file(tmp_path, keys, message):
    with pytest.raises(lw.InputError, match=message):
        lw.study(**{"lattice": "cubic", "directory": tmp_path / "study"} | keys)
    assert not any(tmp_path.iterdir())


def test_run_and_configuration_take_the_keywords(tmp_path):
    keys = {"lattice": "square", "L": 4, "samples": 200, "replicas": 1, "progress": False}
    store = tmp_path / "models.store"
    lw.run(store=store, model="xy", temperature=[1.5, 2], aspect=(2, 1), time_series=True, **keys)
    results = lw.run(store=store, n=1, x=0.3, intersection=[None, 0.5], time_series=True, **keys)
    assert set(results.select(aspect=(2, 1), temperature=2)["x"]) == {0.25}
    assert {(one.model, one.intersection) for one in results.series()} == {
        ("spin", None), ("loop", None), ("loop", 0.5),
    }  # fmt: skip

    spins = lw.configuration(store, model="xy", temperature=1.5, aspect=(2, 1))
    assert (spins.model, spins.temperature, spins.box[0, 0]) == ("spin", 1.5, 8)
    assert lw.configuration(store, model="loop", intersection="unset").intersection is None
    assert "n = 1, intersection = 0.5" in repr(lw.configuration(store, intersection=0.5))


def test_a_doubt_about_the_lattice_file_reaches_the_user(program, tmp_path, capsys):
    text = program("lattices", "square-octagon", "--format=toml")
    (tmp_path / "typo.toml").write_text(text.replace("[1, 2, [0, 0]]", "[1, 2, [0, 1]]"))
    lw.study(1, lattice=tmp_path / "typo.toml", max_L=4, directory=tmp_path / "d", launcher="")
    assert "times as long" in capsys.readouterr().err


def test_a_search_starts_below_the_bound_where_intersections_attract(program):
    """At n = 1 and u = 3 the cubic lattice is dense below its bound of 0.2."""
    lattice = json.loads(program("lattices", "cubic", "--format=json"))
    unused = dict.fromkeys(("aspect", "target", "x_range", "temperature_range", "max_L", "seed"))
    wanted = request_of(n=1, model="loop", intersection=[0, 3], budget=9, **unused)
    avoiding, attracting = goals_of(wanted, lattice, "cubic").values()
    assert (avoiding.lowest_x_c, attracting.lowest_x_c) == pytest.approx((0.2, 0.2 / 3), rel=0.01)
    assert attracting.x_min < attracting.lowest_x_c


@pytest.mark.long
def test_one_crystal_in_every_format_has_one_critical_temperature(tmp_path):
    """A directory takes only its own lattice, so all formats continue one study."""
    files = crystal_files.in_every_format(crystal_files.BCC, tmp_path)
    keys = BRIEF | {"model": "heisenberg", "budget": 12, "directory": tmp_path / "study"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The readers' notes.
        found = [lw.study(lattice=path, **own, **keys)[0] for path, own in files.items()]
    assert len({(one["T_c"], one["T_c_error"], one["T_unit"]) for one in found}) == 1
    mean_field = (8 * 18.0 + 6 * 7.5) / 3 * 11.604518
    assert found[0]["T_mean_field"] == pytest.approx(mean_field)
    assert 0.75 * mean_field < found[0]["T_c"] < 0.85 * mean_field
