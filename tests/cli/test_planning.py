"""What --dry-run tells programs, and the keys that add rows."""

import json

import pytest

from stores import merged


def plan(loopworm, *flags):
    return json.loads(loopworm("run", *flags, "--dry-run", "--format", "json").stdout)


def test_a_plan_in_json_adds_up_over_points_and_shards(loopworm):
    flags = ["--lattice", "star", "--n", "0,3", "--x", 0.6, "--L", "5,30", "--replicas", 6]
    whole = plan(loopworm, *flags)
    assert [(point["n"], point["sites"]) for point in whole["points"]] == [
        (n, 6 * size**2) for n in (0, 3) for size in (5, 30)
    ]
    assert [point["spacing"] is None for point in whole["points"]] == [False, False, True, True]
    assert whole["core_hours"] == pytest.approx(sum(p["core_hours"] for p in whole["points"]))
    shards = [plan(loopworm, *flags, "--shard", f"{i}/3")["core_hours"] for i in range(3)]
    assert shards == pytest.approx([whole["core_hours"] / 3] * 3)
    assert not list(loopworm.directory.iterdir())
    assert "--dry-run" in loopworm("run", *flags, "--format", "json", expect=2).stderr


def test_a_saved_campaign_spares_other_files(loopworm):
    flags = ["--n", 1, "--x", 0.5, "--dry-run", "--save-campaign", "saved"]
    loopworm("run", *flags, "--L", 4)
    loopworm("run", *flags, "--L", 4)
    assert "left alone" in loopworm("run", *flags, "--L", 6, expect=2).stderr
    assert plan(loopworm, "saved/campaign.toml")["points"][0]["L"] == 4


@pytest.mark.parametrize("algorithm", ["directed", "worm"])
def test_the_distribution_of_loop_lengths_on_a_cube(loopworm, algorithm):
    n, x = 1.5, 0.9
    flags = ["--n", n, "--x", x, "--L", 2, "--samples", 2e4, "--algorithm", algorithm]
    loopworm("run", *flags, "--distributions", "-o", "s")
    rows = {row["observable"]: row for row in merged(loopworm, "s")}
    # A cube has 6 faces, 16 hexagons, 6 loops through all corners, and 3 pairs of faces.
    short, pairs, long = 6 * n * x**4 + 16 * n * x**6, 3 * n**2 * x**8, 6 * n * x**8
    total = 1 + short + pairs + long
    assert (float(rows["loops[1]"]["mean"]), rows["loops[1]"]["flags"]) == (0, "")
    for name, exact in (("loops[2]", (short + 2 * pairs) / total), ("loops[3]", long / total)):
        assert abs(float(rows[name]["mean"]) - exact) < 4 * float(rows[name]["error"]) < 0.02
