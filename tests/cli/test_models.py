"""Spins, intersections, temperatures and aspects, from the command line to the merged output."""

import csv
import json
import math
import re

import h5py
import pytest

from stores import (
    ENDLESS,
    assert_equals_unbroken,
    furthest_bin,
    merged,
    parts,
    status,
    table,
    unbroken,
    wait_for_bins,
)

TWO_COUPLINGS = "edges = [[0, 0, [1, 0], 1.0], [0, 0, [0, 1], 0.4]]\n"
ANTIFERROMAGNET = 'unit = "meV"\nedges = [[0, 0, [1, 0], -2.0], [0, 0, [0, 1], -0.5]]\n'
MODELS = """
lattice = "square"
L = 4
x = 0.3
replicas = 2
samples = 400
bins = 20
scan = [
  { n = [1, 2], intersection = ["unset", 0, 1] },
  { model = "spin", n = [1, 2] },
  { model = "xy", aspect = [1, 2] },
  { model = "heisenberg", temperature = 1.25, time_series = true },
  { model = "ising", temperature = 2.2691853, lattice = "two.toml" },
  { model = "xy", temperature = 12.5, lattice = "anti.toml" },
]
"""
# lattice, model, n, intersection
POINTS = [
    ("anti", "spin", "2", ""),
    *(("square", "loop", n, u) for n in "12" for u in ("", "0", "1")),
    *(("square", "spin", n, "") for n in "123"),
    ("square:1x2", "spin", "2", ""),
    ("two", "loop", "1", ""),
]


def write_inputs(directory):
    for name, text in {"two": TWO_COUPLINGS, "anti": ANTIFERROMAGNET, "models": MODELS}.items():
        (directory / f"{name}.toml").write_text(text)


@pytest.fixture(scope="module")
def models(module_loopworm):
    """Runs in a directory whose models.store holds MODELS."""
    write_inputs(module_loopworm.directory)
    module_loopworm("run", "models.toml", ranks=2)
    return module_loopworm


def point_of(row):
    return row["lattice"], row["model"], row["n"], row["intersection"]


def rows_of(records, observable):
    return {point_of(row): row for row in records if row["observable"] == observable}


def test_the_models_of_one_store_stay_apart(models):
    bonds = rows_of(merged(models, "models.store"), "Nb")
    assert list(bonds) == POINTS
    assert {(row["samples"], row["replicas"]) for row in bonds.values()} == {("800", "2")}
    assert len({row["mean"] for row in bonds.values()}) == len(POINTS)

    listed = status(models, "models.store")["points"]
    planned = json.loads(models("run", "models.toml", "--dry-run", "--format", "json").stdout)
    fields = ("lattice", "model", "n", "intersection", "x", "temperature")
    assert [(point["replicas"], point["finished"]) for point in listed] == [(2, True)] * len(POINTS)
    assert {tuple(map(point.get, fields)) for point in listed} == {
        tuple(map(point.get, fields)) for point in planned["points"]
    }


def test_temperatures_come_back_as_typed_and_give_the_right_x(models):
    rows = rows_of(merged(models, "models.store"), "Nb")
    kelvin_per_meV = 11.604518121550
    for point, typed, x in [
        (("square", "spin", "3", ""), "1.25", 1 / (3 * 1.25)),
        (("two", "loop", "1", ""), "2.2691853", math.tanh(1 / 2.2691853)),
        (("anti", "spin", "2", ""), "12.5", 2 * kelvin_per_meV / (2 * 12.5)),
    ]:
        assert rows[point]["temperature"] == typed
        assert float(rows[point]["x"]) == pytest.approx(x, rel=1e-11)
    for (_, model, n, intersection), row in rows.items():
        assert bool(row["temperature"]) == (model == "spin" or (n, intersection) == ("1", ""))


def test_every_format_has_the_same_points(models):
    models("merge", "models.store", "-o", "merged.h5")
    text = list(
        csv.DictReader(models("merge", "models.store", "--format", "csv").stdout.splitlines())
    )
    records = json.loads(models("merge", "models.store", "--format", "json").stdout)
    with h5py.File(models.directory / "merged.h5") as file:
        assert file.attrs["format_version"] == 3
        assert list(file["results/model"].asstr()) == [row["model"] for row in text]
        assert [record["model"] for record in records] == [row["model"] for row in text]
        for name in ("intersection", "temperature"):
            expected = [float(row[name]) if row[name] else None for row in text]
            assert [record[name] for record in records] == expected
            assert [None if math.isnan(v) else v for v in file["results"][name]] == expected
        series = file["series/0"].attrs
        assert (series["model"], series["n"], series["temperature"]) == ("spin", 3, 1.25)


@pytest.mark.parametrize(
    "command",
    [
        "merge models.store",
        "merge models.store --format overview",
        "merge models.store --only R",
        "status models.store",
        "run models.toml --dry-run",
    ],
)
def test_a_temperature_is_shown_with_what_was_simulated(models, command):
    result = models(*command.split())
    assert re.search(r"[ =]12\.5\b", result.stdout)
    said = " ".join((result.stdout + result.stderr).split())
    (paragraph,) = re.findall(r"T on anti .*?staggered", said)
    for words in ("classical", "unit length", "2 components", "H = -sum J", "once", "kelvin"):
        assert words in paragraph
    assert re.search(r"2 at distance [\d.]+ with J = -2 meV", paragraph)
    assert re.search(r"2 at distance [\d.]+ with J = -0.5 meV", paragraph)
    assert said.count("staggered") == 1


def test_plain_points_show_a_temperature_only_if_they_were_run_at_one(loopworm):
    flags = ["--n", 1, "--L", 4, "--samples", 100, "--replicas", 1]
    for store, weight in {"x": ["--x", 0.518], "T": ["--T", 1.75]}.items():
        said = loopworm("run", *flags, *weight, "-o", store).stderr
        said += (
            loopworm("merge", store, "-o", f"{store}.h5").stdout + loopworm("status", store).stdout
        )
        assert (" T=" in said, "Ising spins" in said) == (store == "T",) * 2
        for path in (*parts(loopworm.directory / store), loopworm.directory / f"{store}.h5"):
            with h5py.File(path) as file:
                assert file.attrs["format_version"] == 2


def test_the_temperature_is_told_from_the_observable_T(loopworm):
    loopworm(
        "run", "--n", 1, "--T", 1.75, "--L", 4, "--samples", 100, "--algorithm", "worm", "-o", "s"
    )
    title, header, row = loopworm("merge", "s", "--only", "T").stdout.splitlines()[:3]
    assert title.startswith("T at n=1")
    assert (header.split(), row.split()[1]) == (["x", "temperature", "L=4"], "1.75")


@pytest.mark.parametrize(
    "flags",
    ["--model xy", "--n 1 --aspect 1 1 2", "--n 1 --lattice square", "--n 1 --lattice strong.toml"],
)
def test_what_format_2_cannot_hold_declares_format_3(loopworm, flags):
    edges = "[0, 1, [0, 0], 2], [0, 1, [1, 0], 2], [0, 1, [0, 1], 2]"
    (loopworm.directory / "strong.toml").write_text(f"edges = [{edges}]\n")
    loopworm("run", *flags.split(), "--x", 0.3, "--L", 4, "--samples", 10, "-o", "s")
    loopworm("merge", "s", "-o", "merged.h5")
    for path in (*parts(loopworm.directory / "s"), loopworm.directory / "merged.h5"):
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == 3


def test_selections_and_shards_add_up_to_the_whole(models, loopworm):
    write_inputs(loopworm.directory)
    loopworm("run", "models.toml", "--only-model", "xy", "heisenberg")
    assert {point[1:3] for point in rows_of(merged(loopworm, "models.store"), "Nb")} == {
        ("spin", "2"),
        ("spin", "3"),
    }
    loopworm("run", "models.toml", "--only-intersection", 0, 1, "--save-campaign", "crossing")
    crossing = merged(
        loopworm, models.directory / "models.store", "--campaign", "crossing/campaign.toml"
    )
    assert list(rows_of(crossing, "Nb")) == [point for point in POINTS if point[3]]
    for shard in ("0/2", "1/2"):
        loopworm("run", "models.toml", "--only-intersection", "unset", "--shard", shard)
    assert merged(loopworm, "models.store") == merged(models, "models.store")


def test_a_selection_that_is_no_product_is_saved_exactly(loopworm):
    flags = ["--model", "spin", "--n", "1,2", "--T", "2.0,4.0", "--L", 4, "--only-x", 0.25]
    selected = loopworm(
        "run", *flags, "--dry-run", "--format", "json", "--save-campaign", "c"
    ).stdout
    points = json.loads(selected)["points"]
    assert [(point["n"], point["temperature"]) for point in points] == [(1, 4), (2, 2)]
    assert loopworm("run", "c/campaign.toml", "--dry-run", "--format", "json").stdout == selected


def test_a_flag_or_a_scan_may_put_a_temperature_in_place_of_x(loopworm):
    (loopworm.directory / "c.toml").write_text(
        "n = 1\nL = 4\nx = 0.5\nscan = [{ L = 6 }, { temperature = 2 }]"
    )

    def weights(*flags):
        plan = loopworm("run", "c.toml", *flags, "--dry-run", "--format", "json").stdout
        return {point["L"]: point["x"] for point in json.loads(plan)["points"]}

    assert weights() == pytest.approx({4: math.tanh(1 / 2), 6: 0.5})
    assert weights("--T", 4) == pytest.approx({4: math.tanh(1 / 4), 6: math.tanh(1 / 4)})
    assert weights("--x", 0.6) == {4: 0.6, 6: 0.6}


def test_an_intersection_is_no_part_of_a_point_without_four_legs(loopworm):
    flags = ["--n", 1, "--T", 1.5, "--L", 4, "--lattice", "honeycomb", "--samples", 100]
    assert (
        "ignored on honeycomb" in loopworm("run", *flags, "--intersection", 0, 2, "-o", "s").stderr
    )
    assert merged(loopworm, "s") == unbroken(loopworm, flags)


@pytest.mark.parametrize(
    ("flags", "point"),
    [
        ("--model heisenberg", {"model": "spin", "n": 3, "temperature": 1.25}),
        ("--T 12.5", {"lattice": "anti", "model": "spin"}),
        ("--aspect 1 2", {"lattice": "square:1x2"}),
        ("--lattice square --model xy", {"lattice": "square", "model": "spin", "n": 2}),
        ("--n 2 --intersection 0", {"model": "loop", "intersection": 0}),
        ("--n 2 --intersection unset --model loop", {"model": "loop", "intersection": None}),
    ],
)
def test_configuration_tells_the_models_apart(models, flags, point):
    picture = models("configuration", "models.store", *flags.split(), "--format", "json").stdout
    assert point.items() <= json.loads(picture).items()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--n 2 --T 2", "temperature only at n = 1"),
        ("--n 1 --T 2 --intersection 1", "no temperature"),
        ("--model xy --x 0.3 --intersection 1", "spins fix the weight"),
        ("--model xy --n 3 --x 0.3", "n = 2, and not 3"),
        ("--model spin --n 0 --x 0.3", "needs n > 0"),
        ("--n 2 --x 1 --lattice two.toml", "couplings of two differ"),
        ("--n 1 --x 0.3 --T 2", "x is set too"),
        ("--n 1 --x 0.3 --L 2", "at least 3 for square"),
        ("--n 1 --x 0.3 --L 5 --lattice anti.toml", "period of two cells"),
        ("--model heisenberg --x 0.3 --algorithm worm", "`directed`"),
    ],
)
def test_a_model_that_cannot_run_is_refused_before_anything_is_written(loopworm, flags, cause):
    write_inputs(loopworm.directory)
    (loopworm.directory / "c.toml").write_text('lattice = "square"\nL = 4\n')
    before = set(loopworm.directory.iterdir())
    assert (
        cause in loopworm("run", "c.toml", *flags.split(), "--save-campaign", "d", expect=2).stderr
    )
    assert set(loopworm.directory.iterdir()) == before


@pytest.mark.parametrize(
    "model",
    [
        "--model heisenberg --lattice cubic --T 1.44 --L 4 --aspect 1 1 2",
        "--model spin --n 0.5 --lattice anti.toml --T 60 --L 6 --time-series",
        "--n 1.5 --intersection 0.7 --lattice two.toml --x 0.6 --L 6 --distributions",
        "--n 0 --intersection 1 --lattice two.toml --x 0.5 --L 6",
    ],
)
def test_a_killed_run_resumes_on_other_ranks_with_the_same_bits(loopworm, model):
    write_inputs(loopworm.directory)
    store = loopworm.directory / "s"

    def flags(bins):
        return [*model.split(), "--replicas", 3, "--bins", bins, "--samples", 1000 * bins]

    job = loopworm.start("run", *flags(ENDLESS), "-o", store, "--checkpoint-every", 0, ranks=2)
    wait_for_bins(store, replicas=2, name="checkpoints")
    job.kill_all()
    bins = furthest_bin(store) + 3
    loopworm("run", *flags(bins), "-o", store, ranks=3)
    assert sum(table(parts(store)[-1], "segments")["first_number"] > 0) == 2
    assert_equals_unbroken(loopworm, store, flags(bins))


def test_a_spin_system_is_shown_by_its_thermodynamics(loopworm):
    point = ["--model", "xy", "--lattice", "square", "--T", 15, 20, "--L", 4]
    loopworm("run", *point, "--samples", 200, "--replicas", 1, "-o", "s")
    header = loopworm("merge", "s", "--format", "overview").stdout.splitlines()[1].split()
    assert header[:7] == ["L", "x", "T", "Wopen", "energy", "specific_heat", "m2"]
    assert "C" not in header
    assert "mean `specific_heat`?" in loopworm("merge", "s", "--only", "Cv", expect=2).stderr
