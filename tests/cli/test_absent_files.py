"""Files that are missing, or cannot be opened, are not damaged."""

import fcntl
import re
import shutil
import subprocess

import pytest

from stores import UNPRIVILEGED, campaign, contents, merged, parts, records_of, table, unbroken

BRIEF, LONGER = campaign(2, per_bin=100), campaign(4, per_bin=100)


@pytest.fixture(scope="module")
def finished(module_loopworm):
    return module_loopworm.directory / "s", unbroken(module_loopworm, BRIEF, "s")


@pytest.fixture
def store(loopworm, finished):
    return shutil.copytree(finished[0], loopworm.directory / "my store")


def assert_cannot_open(result, file):
    assert f"{file.name}`: " in result.stderr and "cannot open" in result.stderr
    assert not re.search("damaged|remove|delete", result.stderr)
    assert result.stdout == ""


LOCKING = {"HDF5_USE_FILE_LOCKING": "TRUE"}


def test_a_locked_part_stops_every_verb_and_the_remedy_works(loopworm, store, finished):
    (part,) = parts(store)
    before = contents(store)
    with part.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        for verb in (["merge"], ["status"], ["configuration"], ["run", *LONGER, "-o"]):
            result = loopworm(*verb, store, env=LOCKING, expect=1)
            assert_cannot_open(result, part)
        remedy = dict([re.search(r"set (\w+)=(\w+)", result.stderr).groups()])
        output = loopworm("merge", store, "--format", "csv", env=remedy).stdout
    assert records_of(output) == finished[1]
    assert contents(store) == before


@pytest.mark.parametrize("obstacle", ["lock", "permission"])
def test_a_merged_file_that_cannot_be_opened_is_not_called_foreign(loopworm, store, obstacle):
    file = loopworm.directory / "merged.h5"
    loopworm("merge", store, "-o", file)
    with file.open() as held:
        if obstacle == "lock":
            fcntl.flock(held, fcntl.LOCK_EX)
        else:
            file.chmod(0)
        result = loopworm("merge", store, "-o", file, env=LOCKING, prefix=UNPRIVILEGED, expect=1)
    assert_cannot_open(result, file)


def test_an_unreadable_part_stops_every_verb_and_the_remedy_works(loopworm, store, finished):
    (part,) = parts(store)
    before = contents(store)
    part.chmod(0)
    for command in (["run", *BRIEF, "-o"], ["merge"], ["status"]):
        result = loopworm(*command, store, prefix=UNPRIVILEGED, expect=1)
        assert_cannot_open(result, part)
    subprocess.run(re.search("owner run: (.*)", result.stderr)[1], shell=True, check=True)
    assert contents(store) == before
    assert "already finished" in loopworm("run", *BRIEF, "-o", store, prefix=UNPRIVILEGED).stderr


def test_a_part_behind_a_dangling_link(loopworm, store):
    (part,) = parts(store)
    part.unlink()
    part.symlink_to("/archive/not/mounted.h5")
    result = loopworm("merge", store, expect=1)
    assert_cannot_open(result, part)
    assert "link to `/archive/not/mounted.h5`" in result.stderr


def test_few_descriptors_suffice_for_many_parts(loopworm, store, finished):
    for copy in range(40):
        shutil.copy(parts(store)[0], store / f"part-copy{copy}.h5")
    few = loopworm("merge", store, prefix=["prlimit", "--nofile=20"])
    assert few.stdout == loopworm("merge", store).stdout and few.stderr == ""


def test_a_colleagues_unreadable_merged_file_is_no_obstacle(loopworm, store):
    loopworm("merge", store, "-o", store / "merged.h5")
    (store / "merged.h5").chmod(0)
    assert "merged.h5`: Permission denied" in loopworm("merge", store, prefix=UNPRIVILEGED).stdout


def test_an_unreadable_checkpoint_matters_only_for_more_bins(loopworm, store):
    (checkpoints,) = store.glob("*.checkpoint")
    checkpoints.chmod(0)
    result = loopworm("merge", store, prefix=UNPRIVILEGED)
    assert "cannot be opened" in result.stdout and "amaged" not in result.stdout + result.stderr
    assert "already finished" in loopworm("run", *BRIEF, "-o", store, prefix=UNPRIVILEGED).stderr
    result = loopworm("run", *LONGER, "-o", store, prefix=UNPRIVILEGED, expect=1)
    assert_cannot_open(result, checkpoints)


def test_parts_without_their_checkpoints_need_no_work_and_can_grow(loopworm, finished):
    store = loopworm.directory / "b"
    store.mkdir()
    shutil.copy(parts(finished[0])[0], store)
    assert "already finished" in loopworm("run", *BRIEF, "-o", store).stderr
    result = loopworm("merge", store)
    assert "is missing. No bin is lost" in result.stdout
    assert "amaged" not in result.stdout + result.stderr
    assert merged(loopworm, store) == finished[1]

    assert "is missing" in loopworm("run", *LONGER, "-o", store).stderr
    assert list(table(parts(store)[-1], "segments")["end_number"]) == [4] * 3
    assert merged(loopworm, store) == unbroken(loopworm, LONGER)
    assert "missing" not in loopworm("merge", store).stdout
