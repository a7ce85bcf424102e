"""`loopworm status`, and reading stores that are live, unfinished or read-only."""

import json
import re
import signal

import pytest

from stores import (
    ENDLESS,
    UNPRIVILEGED,
    campaign,
    contents,
    merged,
    parts,
    status,
    table,
    wait_for_bins,
)


def test_status_counts_bins_and_core_hours_of_all_shards(loopworm):
    flags = campaign(10, sizes="4,6", replicas=4)
    loopworm("run", *flags, "-o", "s", "--shard", "0/2")
    report = status(loopworm, "s")
    assert [(p["n"], p["x"], p["L"], p["bins_done"], p["bins"]) for p in report["points"]] == [
        (1, 0.52, 4, 20, 40),
        (1, 0.52, 6, 20, 40),
    ]
    total = report["total"]
    assert (total["replicas_done"], total["replicas"], total["finished"]) == (4, 8, False)
    rows = table(parts(loopworm.directory / "s")[0], "bins")
    assert total["core_hours_spent"] == pytest.approx(sum(rows["cpu_seconds"]) / 3600)
    # The other shard is the same work again.
    assert total["core_hours_left"] == pytest.approx(total["core_hours_spent"])
    assert re.search(r"\ntotal +4/8 +40/80 +50% ", loopworm("status", "s").stdout)

    loopworm("run", *flags, "-o", "s")
    total = status(loopworm, "s")["total"]
    assert (total["bins_done"], total["core_hours_left"], total["finished"]) == (80, 0, True)


def test_status_and_merge_follow_a_live_store(loopworm):
    job = loopworm.start("run", *campaign(ENDLESS), "-o", "s", "--checkpoint-every", 0, ranks=2)
    wait_for_bins(loopworm.directory / "s", replicas=2)
    counts = []
    for _ in range(10):
        report = status(loopworm, "s")
        assert report["damage"] == []
        records = merged(loopworm, "s")
        assert all("partial" in record["flags"] for record in records)
        counts += [report["total"]["bins_done"], int(records[0]["samples"]) // 1000]
    assert counts == sorted(counts)
    assert counts[0] < counts[-1]
    job.send_signal(signal.SIGUSR1)
    stopped = re.search(r"with (\d+) of 60000 bins", job.finish(expect=75).stderr)
    assert status(loopworm, "s")["total"]["bins_done"] == int(stopped[1])


def test_a_read_only_store_can_be_read(loopworm):
    store = loopworm.directory / "s"
    loopworm("run", *campaign(4), "-o", store)
    before = contents(store)
    for path in [*store.iterdir(), store]:
        path.chmod(0o555)
    assert "100%" in loopworm("status", store, prefix=UNPRIVILEGED).stdout
    assert "Nb" in loopworm("merge", store, prefix=UNPRIVILEGED).stdout
    assert "finished" in loopworm("run", *campaign(4), "-o", store, prefix=UNPRIVILEGED).stderr
    assert contents(store) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "needs a store"),
        (["nowhere"], "`nowhere` does not exist"),
        (["."], "not a loopworm store"),
        ([".", "--format", "jsn"], "json"),
    ],
)
def test_mistakes_exit_2(loopworm, arguments, message):
    assert message in loopworm("status", *arguments, expect=2).stderr


def test_a_bin_that_was_cut_off_does_not_pass_for_a_slow_burn_in(loopworm):
    flags = ["--n", 1, "--x", 0.518, "--L", 16, "--samples", 1e9, "--replicas", 1]
    plan = json.loads(loopworm("run", *flags, "--dry-run", "--format", "json").stdout)
    loopworm("run", *flags, "--time-limit", "0:02", "-o", "s", expect=75)
    assert status(loopworm, "s")["total"]["core_hours_left"] < 10 * plan["core_hours"]
