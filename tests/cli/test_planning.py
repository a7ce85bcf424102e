"""What --dry-run tells programs, and the keys that add rows."""

import json

import h5py
import pytest

from stores import UNPRIVILEGED, campaign, contents, merged, parts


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


TWO_SCANS = """
lattice = "honeycomb"
L = [4, 6]
[[scan]]
n = [0, 1, 2]
x = { from = 0.5, to = 0.6, count = 3 }
[[scan]]
model = "ising"
algorithm = "worm"
temperature = [1.5, 2]
aspect = [1, 2]
"""


@pytest.mark.parametrize(
    ("selection", "count"),
    [
        ("--only-n 1", 10),
        ("--only-n 0 2 --only-L 6 --only-x 0.55", 2),
        ("--only-T 1.5", 2),
        ("--only-model ising", 10),
        ("--only-algorithm worm directed --only-L 4", 11),
        ("--only-aspect 1 2", 4),
        ("--only-lattice honeycomb:1x2", 4),
        ("--only-intersection unset", 22),
    ],
)
def test_a_saved_campaign_holds_the_selected_points(loopworm, selection, count):
    (loopworm.directory / "two.toml").write_text(TWO_SCANS)
    selected = plan(loopworm, *selection.split(), "two.toml", "--save-campaign", "saved")
    assert len(selected["points"]) == count
    assert plan(loopworm, "saved/campaign.toml") == selected


def test_a_selection_from_flags_is_saved_without_a_scan(loopworm):
    plan(loopworm, "--n", "1,2", "--x", 0.5, "--L", 4, "--only-n", 2, "--save-campaign", "saved")
    text = (loopworm.directory / "saved" / "campaign.toml").read_text()
    assert text.startswith("n = 2\n") and "scan" not in text


@pytest.mark.parametrize(
    "target", ["notes/draft.tex", "notes", "notes/draft.tex/s", "closed/s", "newer", "link"]
)
def test_a_dry_run_refuses_the_store_that_a_real_one_would(loopworm, target):
    here = loopworm.directory
    (here / "notes").mkdir()
    (here / "notes" / "draft.tex").write_text("mine")
    (here / "closed").mkdir(mode=0o555)
    (here / "link").symlink_to("unmounted/s")
    if target == "newer":
        loopworm("run", *campaign(1, per_bin=10), "-o", target)
        with h5py.File(parts(here / target)[0], "r+") as part:
            part.attrs["format_version"] = 99
    before = contents(here)

    def refusal(*flags):
        result = loopworm(
            "run", *campaign(2), "-o", target, *flags, expect=None, prefix=UNPRIVILEGED
        )
        return result.returncode, result.stderr[result.stderr.index("`") :], result.stdout

    real = refusal()
    assert real[0] in (1, 2)
    assert refusal("--dry-run") == refusal("--save-campaign", "saved") == real
    assert contents(here) == before


def test_a_dry_run_only_warns_of_a_store_that_was_not_named(loopworm):
    (loopworm.directory / "loopworm.store").write_text("mine")
    result = loopworm("run", *campaign(2), "--dry-run")
    assert "a real run would stop" in result.stderr and "points:" in result.stdout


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
