"""`loopworm merge` as a user runs it, on stores that `loopworm run` wrote."""

import csv
import json
import os
import re
import shutil
import sys

import h5py
import numpy as np
import pytest

HEADER = (
    "lattice,algorithm,n,x,L,observable,mean,error,tau_int,samples,replicas,cpu_seconds,flags,"
    "slope_covariance,model,intersection,temperature"
)
TEXT_COLUMNS = {"lattice", "algorithm", "observable", "flags", "model"}


def campaign(path, **keys):
    keys = {"n": 1, "x": 0.518, "L": [4, 10], "replicas": 4, "samples": 1000, "bins": 20} | keys
    path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    return path


def rows_of(done):
    return list(csv.DictReader(done.stdout.splitlines()))


def merged(loopworm, *arguments):
    return rows_of(loopworm("merge", *arguments, "--format", "csv"))


def find(rows, observable, size=4):
    (row,) = (row for row in rows if (row["observable"], row["L"]) == (observable, str(size)))
    return row


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def original(module_loopworm):
    module_loopworm("run", campaign(module_loopworm.directory / "a.toml"), "-o", "a")
    return module_loopworm.directory / "a"


@pytest.fixture
def store(original, tmp_path):
    return shutil.copytree(original, tmp_path / "a")


def test_csv_is_sorted_complete_and_right(loopworm, store):
    done = loopworm("merge", store, "--format", "csv", env={"LC_ALL": "de_DE.UTF-8"})
    assert done.stdout.splitlines()[0] == HEADER
    # So few samples leave xi_L near its divergence.
    assert re.fullmatch(r".* warning: nonlinear \(4 rows\): .*\n", done.stderr)
    rows = rows_of(done)
    fitted = ["L1", "L2", "Lp", "Ql", "R", "W2", "Wopen", "chi", "m2", "xi_L"]
    plain = ["C", "Nb", "Nl", "energy", "specific_heat", *(f"W2_axis[{k}]" for k in range(3))]
    names = sorted([*plain, *fitted, *(f"d{name}_dx" for name in fitted)])
    assert [(row["L"], row["observable"]) for row in rows] == [
        (size, name) for size in ("4", "10") for name in names
    ]
    for row in rows:
        assert (row["x"], row["samples"], row["replicas"]) == ("0.518", "4000", "4")
        assert bool(row["slope_covariance"]) == row["observable"].startswith("d")
    wrapping = find(rows, "R")
    exact = 0.234902 + 4.140964 * (0.518 - 0.5180815)  # By enumeration at L = 4.
    assert abs(float(wrapping["mean"]) - exact) < 4 * float(wrapping["error"]) < 0.04


def test_json_and_the_merged_file_hold_the_records_of_the_csv(loopworm, store, tmp_path):
    rows = merged(loopworm, store, "-o", "merged.h5")
    typed = [
        {key: text if key in TEXT_COLUMNS else json.loads(text or "null") for key, text in row}
        for row in map(dict.items, rows)
    ]
    assert json.loads(loopworm("merge", store, "--format", "json").stdout) == typed

    with h5py.File(tmp_path / "merged.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("loopworm-merged", 2)
        assert set(file["results"]) == set(HEADER.split(","))
        for key, column in file["results"].items():
            expected = [np.nan if row[key] is None else row[key] for row in typed]
            np.testing.assert_equal(
                list(column.asstr() if key in TEXT_COLUMNS else column), expected
            )
        for row, padded in zip(typed, file["jackknife"], strict=True):
            samples = padded[~np.isnan(padded)]
            error = np.sqrt((len(samples) - 1) * samples.var())
            assert error == pytest.approx(row["error"], rel=0.35)
            assert abs(samples.mean() - row["mean"]) < 0.1 * error


def test_the_merged_file_explains_itself_and_holds_covariances(loopworm, store, tmp_path):
    rows = [row for row in merged(loopworm, store, "-o", "merged.h5") if row["L"] == "4"]
    names = [row["observable"] for row in rows]
    with h5py.File(tmp_path / "merged.h5") as file:
        described = {key: list(column.asstr()) for key, column in file["observables"].items()}
        assert described["name"] == names
        assert described["slope_of"][names.index("dLp_dx")] == "Lp"
        assert described["scaling"][names.index("W2")] == "dimensionless"
        assert file["lattices/0"].attrs["dimension"] == 3
        assert "drift" in file["flags/name"].asstr()[:]
        covariance = file["covariance"][: len(rows)]
        samples = file["jackknife"][: len(rows)]
        assert file["covariance_dof"][0] > 30
    errors = np.array([float(row["error"]) for row in rows])
    np.testing.assert_allclose(np.diag(covariance), errors**2, rtol=1e-9)
    correlation = covariance / np.outer(errors, errors)
    assert np.linalg.eigvalsh(correlation).min() > -1e-9
    assert correlation[names.index("R"), names.index("W2")] > 0.8
    samples = samples[:, ~np.isnan(samples[0])]
    np.testing.assert_allclose(correlation, np.corrcoef(samples), atol=0.1)


def test_the_table_rounds_the_csv(loopworm, store):
    table = loopworm("merge", store).stdout
    assert "n=1 x=0.518 L=4: 4 replicas, 4000 samples" in table
    value, digits = re.search(r"^  R +(0\.\d+)\((\d+)\)", table, re.MULTILINE).groups()
    unit = 10.0 ** (2 - len(value))
    row = find(merged(loopworm, store), "R")
    assert float(value) == pytest.approx(float(row["mean"]), abs=unit / 2)
    assert int(digits) * unit == pytest.approx(float(row["error"]), abs=unit / 2)


def test_a_store_met_twice_counts_once(loopworm, store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "copy")
    assert merged(loopworm, store, copy, f"{store}/") == merged(loopworm, store)


def test_unlike_replicas_are_pooled_and_a_campaign_picks_one_kind(loopworm, store, tmp_path):
    first = merged(loopworm, store)
    longer = campaign(tmp_path / "b.toml", L=4, replicas=2, samples=6000, bins=30)
    loopworm("run", longer, "-o", store)

    done = loopworm("merge", store, "--format", "csv")
    assert "different run-length settings" in done.stderr
    assert "2 replicas with samples=6000 bins=30" in loopworm("merge", store).stdout
    pooled = find(rows_of(done), "Nb")
    assert (pooled["samples"], pooled["replicas"], pooled["flags"]) == ("16000", "6", "")
    second = merged(loopworm, store, "--campaign", longer)
    assert {row["L"] for row in second} == {"4"}
    means = [float(find(rows, "Nb")["mean"]) for rows in (first, second)]
    # The weights are the returns, which are in proportion to the samples only on average.
    share = (float(pooled["mean"]) - means[0]) / (means[1] - means[0])
    assert share == pytest.approx(0.75, abs=0.01)
    assert merged(loopworm, store, "--campaign", campaign(tmp_path / "a.toml")) == first


def test_a_campaign_gives_its_own_numbers_after_the_chains_went_on(loopworm, store, tmp_path):
    before = merged(loopworm, store)
    loopworm("run", campaign(tmp_path / "b.toml", samples=1500, bins=30), "-o", store)
    assert find(merged(loopworm, store), "R")["samples"] == "6000"
    done = loopworm("merge", store, "--format", "csv", "--campaign", campaign(tmp_path / "a.toml"))
    assert rows_of(done) == before
    assert "Left out 80 stored bins" in done.stderr


def test_a_campaign_reveals_what_no_launch_started(loopworm, store, tmp_path):
    wider = campaign(tmp_path / "b.toml", L=[4, 12], replicas=6)
    rows = merged(loopworm, store, "--campaign", wider, "-o", "merged.h5")
    assert {row["flags"] for row in rows} == {"partial", "partial;nonlinear"}
    assert find(rows, "R")["replicas"] == "4"
    assert (find(rows, "R", 12)["mean"], find(rows, "R", 12)["samples"]) == ("", "0")
    table = loopworm("merge", store, "--campaign", wider).stdout
    assert "L=4: 40 of 120 bins are missing; nothing of replicas 4-5" in table
    assert "L=12: 120 of 120 bins are missing; nothing of replicas 0-5" in table


def test_one_shard_is_partial(loopworm, tmp_path):
    loopworm("run", campaign(tmp_path / "a.toml", L=4), "--shard", "0/2", "-o", "half")
    row = find(merged(loopworm, "half"), "R")
    assert (row["replicas"], row["flags"]) == ("2", "partial")


def test_damage_is_reported_and_the_rest_is_used(loopworm, store):
    (part,) = store.glob("part-*.h5")
    with h5py.File(part) as file:
        offset = file["bins"].id.get_offset()
    with open(part, "r+b") as raw:
        raw.seek(offset + 40)
        raw.write(b"damage")
    (store / "part-foreign.h5").write_text("not HDF5")

    done = loopworm("merge", store, "--format", "csv")
    assert part.name in done.stderr
    assert "part-foreign.h5" in done.stderr
    states = {
        (row["samples"], row["flags"]) for row in rows_of(done) if "xi_L" not in row["observable"]
    }
    assert states == {("3950", "partial"), ("4000", "")}


@pytest.mark.parametrize(
    ("keys", "observable", "mean", "flag"),
    [
        ({"x": 0.001}, "Ql", None, "undefined"),
        ({"x": 0.001}, "R", 0, "rare_events"),
        ({"replicas": 1, "bins": 1}, "R", pytest.approx(0.23, abs=0.1), "few_bins"),
    ],
)
def test_what_cannot_be_estimated_is_empty(loopworm, tmp_path, keys, observable, mean, flag):
    loopworm("run", campaign(tmp_path / "a.toml", L=4, **keys), "-o", "s")
    records = json.loads(loopworm("merge", "s", "--format", "json", "-o", "merged.h5").stdout)
    (record,) = (record for record in records if record["observable"] == observable)
    assert (record["mean"], record["error"], record["flags"]) == (mean, None, flag)
    assert all(record["error"] != 0 for record in records)
    table = loopworm("merge", "s").stdout
    assert re.search(rf"^{flag} \(\d+ rows?\): \w", table, re.MULTILINE)
    assert not re.search(r"\b(nan|inf)\b", table + str(merged(loopworm, "s")), re.IGNORECASE)


def test_time_series_reach_the_merged_file(loopworm, tmp_path):
    loopworm("run", campaign(tmp_path / "a.toml", L=4, replicas=2, time_series=True), "-o", "s")
    rows = merged(loopworm, "s", "-o", "merged.h5")
    with h5py.File(tmp_path / "merged.h5") as file:
        groups = [file["series/0"], file["series/1"]]
        assert (groups[0].attrs["update_unit"], groups[0].attrs["L"]) == ("return", 4)
        assert "index=1" in groups[1].attrs["identity"]
        series = {name: np.concatenate([group[name] for group in groups]) for name in groups[0]}
    assert set(series) == {"Nb", "L2", "Nl"}
    for name, values in series.items():
        assert len(values) == 2000
        assert values.mean() == pytest.approx(float(find(rows, name)["mean"]), rel=1e-12)
    assert series["Nb"].var() / 64 == pytest.approx(float(find(rows, "C")["mean"]), rel=1e-12)


def test_the_output_replaces_nothing_but_a_merged_file(loopworm, store, tmp_path):
    (part,) = store.glob("part-*.h5")
    (tmp_path / "link.h5").symlink_to(part)
    (tmp_path / "thesis.tex").write_text("years of work")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["data"] = [1, 2, 3]
    before = contents(tmp_path)
    for name in (store, part, "link.h5", "thesis.tex", "other.h5", "absent/merged.h5", "absent/"):
        done = loopworm("merge", store, "-o", name, expect=2)
        assert os.path.basename(name) in done.stderr
        assert done.stdout == ""
    assert contents(tmp_path) == before

    for name in ("é: merged.h5", "é: merged.h5", store / "merged.h5", store / "merged.h5"):
        assert loopworm("merge", store, "-o", name).stderr == ""
    assert set(contents(tmp_path)) - set(before) == {tmp_path / "é: merged.h5", store / "merged.h5"}


def test_a_failed_write_keeps_the_old_merged_file(loopworm, store, tmp_path):
    loopworm("merge", store, "-o", "merged.h5")
    before = contents(tmp_path)
    small_files = ["prlimit", "--fsize=8192"]
    done = loopworm("merge", store, "-o", "merged.h5", prefix=small_files, expect=1)
    assert "merged.h5` was not written" in done.stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ([], "needs a store"),
        (["absent"], "does not exist"),
        (["a", "--format", "cvs"], "csv"),
        (["a", "--campaign", "absent.toml"], "absent.toml"),
        (["a", "-o", ""], "-o"),
    ],
)
def test_bad_input_exits_2(loopworm, store, arguments, hint):
    assert hint in loopworm("merge", *arguments, expect=2).stderr


def test_only_takes_a_list_as_other_flags_do(loopworm):
    for store in ("s", "C", "2024"):
        loopworm("run", "--n", 1, "--x", 0.5, "--L", 4, "--samples", 100, "-o", store)

    def printed(words):
        output = loopworm("merge", "--format", "csv", *words.split()).stdout
        return {row["observable"] for row in csv.DictReader(output.splitlines())}

    for words in ("s --only R chi", "--only R CHI s", "s --only R, chi", "s --only R --only chi"):
        assert printed(words) == {"R", "chi"}
    # What exists is a store.
    assert printed("--only R C") == printed("--only R 2024") == {"R"}


PEAK_MEMORY = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def test_the_replicas_of_one_point_take_little_memory_besides_their_bins(loopworm):
    def kilobytes(replicas, bins):
        counts = ["--replicas", replicas, "--samples", bins, "--bins", bins, "--burn-in", 0]
        loopworm("run", "--n", 1, "--x", 0.5, "--L", 2, *counts, "-o", replicas)
        return int(loopworm("merge", replicas, prefix=[sys.executable, "-c", PEAK_MEMORY]).stdout)

    assert (kilobytes(5000, 2) - kilobytes(10, 1000)) / 5000 < 1.5
