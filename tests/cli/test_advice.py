"""A flag names the real cause, and its remedy works as given."""

import re

from stores import merged


def flags_of(loopworm, store):
    (row,) = [row for row in merged(loopworm, store) if row["observable"] == "Nb"]
    return row["flags"].split(";")


def test_a_dense_walk_needs_replicas_to_show_its_traps(loopworm):
    dense = [
        "--algorithm",
        "worm",
        "--spacing",
        100,
        "--n",
        0,
        "--x",
        1.5,
        "--L",
        8,
        "--samples",
        400,
        "-o",
        "s",
    ]
    loopworm("run", *dense, "--replicas", 1)
    assert "few_replicas" in flags_of(loopworm, "s")
    assert re.search("can be trapped.*replicas to 4", loopworm("merge", "s").stdout)
    loopworm("run", *dense, "--replicas", 4)
    assert "few_replicas" not in flags_of(loopworm, "s")
    assert "replicas_disagree" in flags_of(loopworm, "s")


def test_one_replica_is_enough_near_the_critical_point(loopworm):
    loopworm("run", "--n", "0,1,10", "--x", 0.52, "--L", 8, "--samples", 400, "--replicas", 1)
    assert "few_replicas" not in loopworm("merge", "loopworm.store").stdout


def test_few_bins_says_when_a_few_hold_the_weight(loopworm):
    def run(replicas, bins, per_bin):
        shape = ["--replicas", replicas, "--bins", bins, "--samples", bins * per_bin]
        loopworm("run", "--n", 1, "--x", 0.52, "--L", 4, *shape, "-o", "s")

    run(6, 10, 10)
    run(1, 7, 2000)
    assert "few_bins" in flags_of(loopworm, "s")
    text = loopworm("merge", "s").stdout
    assert "7 bins of 2000 samples hold 96% of the weight, so its 67 bins count as 8" in text
    run(1, 20, 2000)
    assert "few_bins" not in flags_of(loopworm, "s")
    assert "hold most of the weight" not in loopworm("merge", "s").stdout


def test_the_remedy_for_drift(loopworm):
    slow = ["--algorithm", "plaquette-local", "--n", 1, "--x", 0.6, "--L", 12, "--spacing", 1]
    slow += ["--replicas", 16, "--samples", 200]
    loopworm("run", *slow, "--burn-in", 0, "-o", "s")
    assert "drift" in flags_of(loopworm, "s")
    assert "larger burn_in into a new store" in loopworm("merge", "s").stdout
    loopworm("run", *slow, "--burn-in", 1000, "-o", "new")
    assert "drift" not in flags_of(loopworm, "new")
