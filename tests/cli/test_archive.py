"""The archived store of format 1 merges and resumes, whatever the engines' bits are today."""

import shutil

import h5py
import numpy as np
import pytest

from launcher import REPOSITORY
from stores import merged, parts, records_of, status, table, written, xxh3

ARCHIVE = REPOSITORY / "tests" / "data" / "format-1"


@pytest.fixture
def store(loopworm):
    return shutil.copytree(ARCHIVE / "store", loopworm.directory / "store")


def archived_results():
    with h5py.File(ARCHIVE / "merged.h5", locking=False) as file:
        assert file.attrs["format_version"] == 1
        results = file["results"]
        keys = zip(results["n"][:], results["observable"].asstr()[:], strict=True)
        return dict(zip(keys, zip(results["mean"], results["samples"], strict=True), strict=True))


def stored_rows(store):
    """Maps n and a bin's number to its row; a newer part overrides an older one."""
    rows = {}
    for part in sorted(
        store.glob("part-*.h5"), key=lambda p: not (ARCHIVE / "store" / p.name).exists()
    ):
        for segment, progress in zip(table(part, "segments"), table(part, "progress"), strict=True):
            n = float(dict(word.split(b"=") for word in segment["identity"].split())[b"n"])
            count = max(progress["next_number"] - max(segment["first_number"], 0), 0)
            for row in table(part, "bins")[segment["first_row"] :][:count]:
                rows[n, row["number"]] = row
    return rows


def assert_means_follow_from_rows(records, rows):
    means = {float(r["n"]): float(r["mean"]) for r in records if r["observable"] == "Nb"}
    assert sorted(means) == [0, 0.5, 1, 2]
    for n, mean in means.items():
        own = [row for (its_n, _), row in rows.items() if its_n == n]
        bonds = sum(row["Nb_origin"] * row["measurements"] + row["dNb"] for row in own)
        assert mean == pytest.approx(bonds / sum(row["measurements"] for row in own), rel=1e-12)


def test_the_archive_merges_to_its_archived_results(loopworm, store):
    records = merged(loopworm, store)
    assert_means_follow_from_rows(records, stored_rows(store))
    today = {(float(r["n"]), r["observable"]): r for r in records}
    for key, (mean, samples) in archived_results().items():
        assert float(today[key]["mean"] or "nan") == pytest.approx(mean, rel=1e-9, nan_ok=True)
        assert int(today[key]["samples"]) == samples
        assert ("partial" in today[key]["flags"]) == (key[0] != 0.5)


def relabel_revision(part):
    with h5py.File(part, "r+") as file:
        segments = file["segments"][:]
        segments["revisions"] = b"99999"
        for position, record in enumerate(segments):
            record["checksum"] = xxh3(record.tobytes()[:-8], position)
        file["segments"][:] = segments


@pytest.mark.parametrize("by_unknown_revision", [False, True])
def test_the_archive_resumes_from_its_checkpoints(loopworm, store, by_unknown_revision):
    old_parts = parts(store)
    for part in old_parts if by_unknown_revision else []:
        relabel_revision(part)
    checkpoints = np.concatenate([written(part, "checkpoints") for part in old_parts])
    running = max(checkpoints[checkpoints["slot"] > 0]["next_number"])

    loopworm("run", ARCHIVE / "campaign.toml", "-o", store, ranks=2)
    (new_part,) = set(parts(store)) - set(old_parts)
    segments = table(new_part, "segments")
    assert sorted(segments["first_number"]) == [10, 10, running]
    if by_unknown_revision:
        # Such a chain cannot be replayed from its start, so the engine took the saved state.
        assert all(s["revisions"].startswith(b"99999 %d:" % s["first_number"]) for s in segments)
    total = status(loopworm, store)["total"]
    assert total["bins_done"] == total["bins"] == 158
    assert_means_follow_from_rows(merged(loopworm, store), stored_rows(store))


ENGINES = ARCHIVE / "engines"
KEY = ("lattice", "algorithm", "n", "x", "L", "observable")


def by_key(records):
    return {tuple(record[name] for name in KEY): record for record in records}


@pytest.fixture
def engines(loopworm):
    return shutil.copytree(ENGINES / "store", loopworm.directory / "engines")


def test_every_archived_engine_merges_to_the_same_numbers(loopworm, engines):
    archived = by_key(records_of((ENGINES / "merged.csv").read_text()))
    today = by_key(merged(loopworm, engines))
    # The archived columns also give these.
    assert {key[-1] for key in today.keys() - archived.keys()} <= {"dL1_dx", "chi"}
    for key, record in archived.items():
        for name in ("mean", "error", "tau_int", "slope_covariance"):
            expected = pytest.approx(float(record[name] or "nan"), rel=1e-7, nan_ok=True)
            assert float(today[key][name] or "nan") == expected, (key, name)
        for name in ("samples", "replicas", "flags"):
            assert today[key][name] == record[name], (key, name)


def test_every_archived_engine_extends_from_its_checkpoint(loopworm, engines):
    old_parts = set(parts(engines))
    for lattice in ("hydrogen-peroxide", "honeycomb"):
        flags = ["--lattice", lattice, "--samples", 2400, "--bins", 60]
        loopworm("run", ENGINES / "campaign.toml", "-o", engines, *flags)
    segments = np.concatenate([table(part, "segments")["first_number"] for part in parts(engines)])
    assert len(set(parts(engines)) - old_parts) == 2
    assert sum(segments == 20) == sum(segments < 0) == 26

    today = by_key(merged(loopworm, engines))
    for key, record in by_key(records_of((ENGINES / "merged.csv").read_text())).items():
        assert int(today[key]["samples"]) == 2400
        if record["error"] and not record["flags"]:
            shift = float(today[key]["mean"]) - float(record["mean"])
            assert abs(shift) < 5 * float(record["error"]), key

    # The archived bins lack these, and must not count as zeros.
    lacking = {key: row for key, row in today.items() if key[-1] in ("W2", "Wopen", "dchi_dx")}
    assert {int(row["samples"]) for row in lacking.values()} == {1600}
    flags = ["--lattice", "honeycomb", "--samples", 2400, "--bins", 60, "--seed", 1]
    loopworm("run", ENGINES / "campaign.toml", "-o", "fresh", *flags)
    for key, row in by_key(merged(loopworm, "fresh")).items():
        if key in lacking and not row["flags"] + lacking[key]["flags"]:
            error = np.hypot(float(row["error"]), float(lacking[key]["error"]))
            assert abs(float(row["mean"]) - float(lacking[key]["mean"])) < 5 * error, key
