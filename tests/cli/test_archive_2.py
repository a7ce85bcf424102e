"""The archived stores of format 2 open whole, and continue as if they had never stopped."""

import shutil

import h5py
import pytest

from launcher import REPOSITORY
from stores import merged, merged_series, parts, records_of, status, table

ARCHIVE = REPOSITORY / "tests" / "data" / "format-2"
KEY = ("lattice", "algorithm", "n", "x", "L", "observable")
CONTINUED = {
    "store": [ARCHIVE / "campaign.toml", "--samples", 1600, "--bins", 40],
    "killed": ["--n=1.5", "--x=0.53", "--L=6", "--replicas=1", "--samples=1e5", "--bins=100"],
}


@pytest.fixture(autouse=True)
def copies(loopworm):
    for name in CONTINUED:
        shutil.copytree(ARCHIVE / name, loopworm.directory / name)


def test_the_archive_merges_to_its_archived_results(loopworm):
    today = {tuple(map(row.get, KEY)): row for row in merged(loopworm, *CONTINUED)}
    for record in records_of((ARCHIVE / "merged.csv").read_text()):
        row = today[tuple(map(record.get, KEY))]
        for name in ("mean", "error", "tau_int", "slope_covariance"):
            expected = pytest.approx(float(record[name] or "nan"), rel=1e-9, nan_ok=True)
            assert float(row[name] or "nan") == expected, (record, name)
        for name in ("samples", "replicas", "flags"):
            assert row[name] == record[name], (record, name)
        assert (row["model"], row["intersection"]) == ("loop", "")
    total = status(loopworm, "store")["total"]
    assert (total["bins_done"], total["finished"]) == (280, True)


def test_the_archived_series_and_configurations_are_there(loopworm):
    with h5py.File(ARCHIVE / "merged.h5", locking=False) as file:
        (series,) = file["series"].values()
        archived = {(series.attrs["identity"], name): series[name][:].tolist() for name in series}
        settings = dict(series.attrs)
    assert merged_series(loopworm, "store") == archived
    with h5py.File(loopworm.directory / "series.h5") as file:
        assert settings.items() <= dict(file["series/0"].attrs).items()
    assert "my net" in loopworm("configuration", "store", "--lattice", "my net", "--n", 1.5).stdout


@pytest.mark.parametrize("name", ["merged.h5", "merged.csv"])
def test_an_archived_merge_is_replaced_by_a_new_one(loopworm, name):
    file = loopworm.directory / name
    shutil.copy(ARCHIVE / name, file)
    loopworm("merge", "store", "-o", name)
    assert b"intersection" in file.read_bytes()


def chains(store):
    """Maps each identity to its lineages, and to its bins by their number."""
    found = {}
    for part in parts(store):
        rows = table(part, "bins")
        for segment, progress in zip(table(part, "segments"), table(part, "progress"), strict=True):
            lineages, bins = found.setdefault(segment["identity"], (set(), {}))
            lineages.add(segment[["burn_in", "spacing", "recolor_every", "revisions"]].item())
            count = progress["next_number"] - max(segment["first_number"], 0)
            for row in rows[segment["first_row"] :][:count]:
                sums = dict(zip(rows.dtype.names[3:-1], row.item()[3:-1], strict=True))
                bins[row["number"]] = {name: sum_ for name, sum_ in sums.items() if sum_ == sum_}
    return found


@pytest.mark.parametrize("name", CONTINUED)
def test_the_archive_continues_to_the_bits_of_an_unbroken_run(loopworm, name):
    store = loopworm.directory / name
    (old_part,) = parts(store)
    loopworm("run", *CONTINUED[name], "-o", store, ranks=2)
    (new_part,) = set(parts(store)) - {old_part}
    assert all(table(new_part, "segments")["first_number"] > 0)
    assert status(loopworm, store)["total"]["finished"]

    loopworm("run", *CONTINUED[name], "-o", "unbroken")
    unbroken, continued = chains(loopworm.directory / "unbroken"), chains(store)
    assert continued.keys() == unbroken.keys()
    # A later revision of an engine, or another default, begins another chain.
    comparable = [key for key in unbroken if continued[key][0] == unbroken[key][0]]
    assert len(comparable) > len(unbroken) / 2
    for identity in comparable:
        bins, expected = continued[identity][1], unbroken[identity][1]
        assert bins.keys() == expected.keys()
        for number, sums in bins.items():
            assert "measurements" in sums
            assert sums.items() <= expected[number].items(), (identity, number)
