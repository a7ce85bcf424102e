"""What people and their desktops do to stores and to the files of a merge."""

import json
import os
import re
import shutil
import signal
import subprocess

import pytest

from launcher import wait_until
from stores import ENDLESS, campaign, contents, merged, parts, status, unbroken, wait_for_bins

BRIEF = campaign(2, per_bin=100)


@pytest.fixture(scope="module")
def finished(module_loopworm):
    return module_loopworm.directory / "s", unbroken(module_loopworm, BRIEF, "s")


@pytest.fixture
def store(loopworm, finished):
    return shutil.copytree(finished[0], loopworm.directory / "s")


def test_logs_and_litter_are_no_obstacle(loopworm, finished):
    store = loopworm.directory / "s"
    (store / ".ipynb_checkpoints").mkdir(parents=True)
    for name in ("run.log", "slurm-7.out", "job.o123", ".DS_Store", "._part-1.h5", "Thumbs.db"):
        (store / name).write_text("litter")
    with open(store / "notes on this run", "w") as log:
        print("started", file=log, flush=True)
        loopworm("run", *BRIEF, "-o", store, stdout=log)
    assert loopworm("status", store).stderr == ""
    assert merged(loopworm, store) == finished[1]


def test_another_file_in_the_way_is_named(loopworm):
    (loopworm.directory / "s").mkdir()
    for name in ("run.log", "thesis.tex"):
        (loopworm.directory / "s" / name).write_text("text")
    assert "it holds `thesis.tex`" in loopworm("run", *BRIEF, "-o", "s", expect=2).stderr


@pytest.mark.parametrize("path", ["link", "link/", "link/s"])
def test_a_dangling_link_is_named(loopworm, path):
    (loopworm.directory / "link").symlink_to("scratch/gone")
    for command in (["run", *BRIEF, "-o"], ["merge"], ["status"]):
        assert "`link` is a link to `scratch/gone`" in loopworm(*command, path, expect=2).stderr


def test_a_store_inside_another_is_named_and_the_remedy_works(loopworm, store, finished):
    loopworm("run", *campaign(1, per_bin=100), "-o", "my b")
    shutil.copytree(store, loopworm.directory / "my b" / "s")
    for command in (["run", *campaign(1, per_bin=100), "-o"], ["merge"], ["status"]):
        result = loopworm(*command, "my b")
        (remedy,) = re.findall("`my b/s` is a store inside.*: (.*)", result.stdout + result.stderr)
    assert "inside" not in loopworm("merge", "my b", "my b/s").stdout
    subprocess.run(remedy, shell=True, cwd=loopworm.directory, check=True)
    assert merged(loopworm, "my b") == finished[1]
    assert "inside" not in loopworm("status", "my b").stderr


def test_a_folder_around_a_store_is_told_from_it(loopworm, store):
    shutil.copytree(store, loopworm.directory / "outer" / "s")
    for command in (["run", *BRIEF, "-o"], ["merge"]):
        assert "`outer/s`" in loopworm(*command, "outer", expect=2).stderr


def replace_by_copy(store):
    store.rename(store.with_name("old"))
    shutil.copytree(store.with_name("old"), store)
    shutil.rmtree(store.with_name("old"), ignore_errors=True)


@pytest.mark.parametrize(
    ("harm", "ranks"),
    [
        (lambda store: shutil.rmtree(store, ignore_errors=True), None),
        (lambda store: shutil.rmtree(store, ignore_errors=True), 2),
        (lambda store: parts(store)[0].unlink(), None),
        (replace_by_copy, None),
    ],
    ids=["store", "store-2-ranks", "part", "copy"],
)
def test_a_store_that_is_deleted_during_a_run(loopworm, harm, ranks):
    job = loopworm.start("run", *campaign(ENDLESS), "-o", "s", ranks=ranks)
    wait_for_bins(loopworm.directory / "s")
    harm(loopworm.directory / "s")
    log = job.finish(expect=1).stderr
    assert re.search("was (deleted or replaced|moved to .*) during the launch", log)
    assert harm is replace_by_copy or "was deleted" in log
    assert not re.search("are safe|are kept|disk space|info: finished", log)


def test_a_store_that_is_renamed_during_a_run(loopworm):
    job = loopworm.start("run", *campaign(ENDLESS), "-o", "s", ranks=2)
    wait_for_bins(loopworm.directory / "s")
    moved = (loopworm.directory / "s").rename(loopworm.directory / "t")
    assert f"run the same command with -o {moved}\n" in job.finish(expect=1).stderr
    assert status(loopworm, moved)["total"]["bins_done"] >= 3


def test_a_run_is_not_finished_if_an_earlier_part_has_gone(loopworm, preload, store):
    (earlier,) = parts(store)
    flags = [*campaign(2, sizes="6,8", per_bin=100), "-o", store]
    slow = loopworm.directory / "slow"
    slow.touch()
    job = loopworm.start("run", *flags, env=preload("mock_site") | {"MOCK_SLOW_SYNC": slow})
    wait_until(lambda: "resuming" in job.output(), "the plan")
    earlier.unlink()
    slow.unlink()
    log = job.finish(expect=75).stderr
    assert f"{earlier.name}` was removed" in log and "info: finished" not in log


@pytest.mark.parametrize(("name", "form"), [("r.csv", "csv"), ("r.CSV", "csv"), ("r.json", "json")])
def test_the_output_gets_the_format_of_its_name(loopworm, store, name, form):
    target = loopworm.directory / name
    expected = loopworm("merge", store, "--format", form, "-o", "old.h5").stdout
    (loopworm.directory / "old.h5").rename(target)  # As release 0.1 left it.
    for _ in range(2):
        assert loopworm("merge", store, "-o", name).stdout == loopworm("merge", store).stdout
        assert target.read_text() == expected

    for own in (expected.replace("lattice", "note,lattice", 1), json.dumps({"my": "notes"})):
        target.write_text(own)
        assert "left alone" in loopworm("merge", store, "-o", name, expect=2).stderr
        assert target.read_text() == own
    assert "cannot write" in loopworm("merge", store, "-o", f"absent/{name}", expect=2).stderr


@pytest.mark.parametrize("name", ["m.h5", "m.csv"])
def test_a_limit_on_file_size_gets_a_message_and_leaves_nothing(loopworm, store, name):
    before = contents(loopworm.directory)
    result = loopworm("merge", store, "-o", name, prefix=["prlimit", "--fsize=500"], expect=1)
    assert re.search(f"{name}` was not written: .*File too large", result.stderr)
    assert contents(loopworm.directory) == before


def test_an_interrupted_merge_leaves_nothing(loopworm):
    xs = ",".join(f"0.{500 + i}" for i in range(400))
    loopworm(
        "run", "--n", 1, "--x", xs, "--L", 2, "--replicas", 1, "--samples", 100, "--burn-in", 1
    )
    job = loopworm.start("merge", "loopworm.store", "-o", "m.h5")
    wait_until(lambda: list(loopworm.directory.glob("*.tmp")), "the temporary file", interval=0.001)
    job.send_signal(signal.SIGTERM)
    assert "was not written" in job.finish(expect=-signal.SIGTERM).stderr
    assert os.listdir(loopworm.directory) == ["loopworm.store"]
