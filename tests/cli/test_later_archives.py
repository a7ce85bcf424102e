"""The archived stores from format 2 on open whole, and continue as if they had never stopped."""

import shutil
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pytest

from launcher import REPOSITORY
from stores import merged, merged_series, parts, records_of, status, table

KEY = ("lattice", "algorithm", "n", "x", "L", "observable", "model", "intersection", "temperature")
#: What format 2 means by the columns that it lacks.
IMPLIED = {"model": "loop", "intersection": ""}
STORES = ("store", "killed")


class Archive(NamedTuple):
    folder: Path
    #: The flags of the killed run.
    killed: str
    #: A point on the campaign's lattice file.
    own_lattice: str
    own_n: float


DATA = REPOSITORY / "tests" / "data"
ARCHIVES = (
    Archive(DATA / "format-2", "--n=1.5 --x=0.53 --L=6 --samples=1e5", "my net", 1.5),
    Archive(
        DATA / "format-3",
        "--model=heisenberg --lattice=bcc --T=2.05 --L=4 --samples=2e4",
        "my layers:2x2x1",
        1,
    ),
)


@pytest.fixture(params=ARCHIVES, ids=lambda archive: archive.folder.name)
def archive(request, loopworm):
    for name in STORES:
        shutil.copytree(request.param.folder / name, loopworm.directory / name)
    return request.param


def test_the_archive_merges_to_its_archived_results(loopworm, archive):
    records = [IMPLIED | one for one in records_of((archive.folder / "merged.csv").read_text())]
    key = [name for name in KEY if name in records[0]]
    today = {tuple(map(row.get, key)): row for row in merged(loopworm, *STORES)}
    for record in records:
        row = today[tuple(map(record.get, key))]
        for name in ("mean", "error", "tau_int", "slope_covariance"):
            expected = pytest.approx(float(record[name] or "nan"), rel=1e-9, nan_ok=True)
            assert float(row[name] or "nan") == expected, (record, name)
        for name in ("samples", "replicas", "flags"):
            assert row[name] == record[name], (record, name)
    total = status(loopworm, "store")["total"]
    assert (total["bins_done"], total["finished"]) == (280, True)


def test_the_archived_series_and_configurations_are_there(loopworm, archive):
    with h5py.File(archive.folder / "merged.h5", locking=False) as file:
        (series,) = file["series"].values()
        archived = {(series.attrs["identity"], name): series[name][:].tolist() for name in series}
        settings = dict(series.attrs)
    assert merged_series(loopworm, "store") == archived
    with h5py.File(loopworm.directory / "series.h5") as file:
        np.testing.assert_equal({name: file["series/0"].attrs[name] for name in settings}, settings)
    point = ["--lattice", archive.own_lattice, "--n", archive.own_n]
    assert archive.own_lattice in loopworm("configuration", "store", *point).stdout


@pytest.mark.parametrize("name", ["merged.h5", "merged.csv"])
def test_an_archived_merge_is_replaced_by_a_new_one(loopworm, archive, name):
    file = loopworm.directory / name
    shutil.copy(archive.folder / name, file)
    loopworm("merge", "store", "-o", name)
    assert file.read_bytes() != (archive.folder / name).read_bytes()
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


@pytest.mark.parametrize("name", STORES)
def test_the_archive_continues_to_the_bits_of_an_unbroken_run(loopworm, archive, name):
    continuing = {
        "store": [archive.folder / "campaign.toml", "--samples=1600", "--bins=40"],
        "killed": [*archive.killed.split(), "--replicas=1", "--bins=100"],
    }[name]
    store = loopworm.directory / name
    (old_part,) = parts(store)
    loopworm("run", *continuing, "-o", store, ranks=2)
    (new_part,) = set(parts(store)) - {old_part}
    assert all(table(new_part, "segments")["first_number"] > 0)
    assert status(loopworm, store)["total"]["finished"]

    loopworm("run", *continuing, "-o", "unbroken")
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
