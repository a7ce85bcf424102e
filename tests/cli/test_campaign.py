"""Campaigns, flags and paths through the real program. tests/campaign holds the file's forms."""

import csv
import os
import re
import shlex
import subprocess

import pytest

from launcher import REPOSITORY

CLEAN = """\
algorithm = "worm"
replicas = 2
samples = 200
bins = 10
burn_in = 20

[[scan]]
n = 1
x = 0.518
L = [2, 4]
"""
KEYS = "--algorithm worm --replicas 2 --samples 200 --bins 10 --burn-in 20 --n 1 --x 0.518"
POINT = ["--n", 1, "--x", 0.5, "--L", 4]
ONE_GIGABYTE = ["prlimit", f"--as={10**9}"]
# Any call of MPI_Init fails with this.
BROKEN_MPI = {"OMPI_MCA_pml": "no-such-component"}


def numbers(loopworm, store, **options):
    """The merged rows, without the one column that depends on the clock."""
    text = loopworm("merge", store, "--format", "csv", **options).stdout
    return [row | {"cpu_seconds": None} for row in csv.DictReader(text.splitlines())]


def plan(loopworm, *arguments, **options):
    """The rows and the totals of --dry-run."""
    table, totals = loopworm("run", *arguments, "--dry-run", **options).stdout.split("\n\n")
    header, *rows = (line.split() for line in table.splitlines())
    pairs = (line.split(":", 1) for line in totals.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows], {k: v.strip() for k, v in pairs}


@pytest.fixture(scope="module")
def clean_numbers(module_loopworm):
    (module_loopworm.directory / "clean.toml").write_text(CLEAN)
    module_loopworm("run", "clean.toml")
    rows = numbers(module_loopworm, "clean.store")
    assert {(row["x"], row["L"], row["samples"]) for row in rows} == {
        ("0.518", "2", "400"),
        ("0.518", "4", "400"),
    }
    return rows


def test_a_pasted_file_gives_the_clean_numbers(loopworm, tmp_path, clean_numbers):
    pasted = (
        "Algorithm\u00a0=\t“Worm”  # résumé\r\nreplicas = '2'\r\nsamples = 2e2\r\nBins = 1_0\r\n"
        "burn-in = 20.0\r\n[scan]\r\nn = 1.0\r\nl = [4, 2, 4]\r\n"
        "x = { from = .517, to = .519, count = 3 }"
    )
    (tmp_path / "pasted.toml").write_text(pasted, encoding="utf-16", newline="")
    loopworm("run", "pasted.toml")
    rows = numbers(loopworm, "pasted.store")
    assert [row for row in rows if row["x"] == "0.518"] == clean_numbers


def test_flags_give_the_clean_numbers(loopworm, clean_numbers):
    loopworm("run", *KEYS.split(), "--L", "4,2")
    assert numbers(loopworm, "loopworm.store") == clean_numbers


TWO_FUGACITIES = CLEAN + "\n[[scan]]\nn = 0.5\nx = 0.51\nL = [4, 6]\n"


def test_a_campaign_run_in_pieces_gives_the_numbers_of_the_whole(loopworm, tmp_path, clean_numbers):
    (tmp_path / "two.toml").write_text(TWO_FUGACITIES)
    loopworm("run", "two.toml", "--only-n", 1)
    assert numbers(loopworm, "two.store") == clean_numbers

    loopworm("run", "--only-n", "0.5", "--only-L", 6, "two.toml", ranks=2)
    points = {(row["n"], row["L"]) for row in numbers(loopworm, "two.store")}
    assert points == {("1", "2"), ("1", "4"), ("0.5", "6")}

    loopworm("run", "two.toml", "--only-L", 4, 6)
    loopworm("run", "two.toml", "-o", "whole.store")
    assert numbers(loopworm, "two.store") == numbers(loopworm, "whole.store")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--only-n 1 3", "--only-n: no point to run has n = 3. Choose from 0.5, 1."),
        ("--only-n 1 --only-L 6", "--only-L: no point to run has L = 6. Choose from 2, 4."),
        ("--only-n 0,5", "--only-n 0,5: this looks like a decimal comma"),
        ("--only-L 7", "--only-L: no point to run has L = 7"),
    ],
)
def test_a_selection_must_name_values_of_the_campaign(loopworm, tmp_path, arguments, message):
    (tmp_path / "two.toml").write_text(TWO_FUGACITIES)
    assert message in loopworm("run", "two.toml", *arguments.split(), expect=2).stderr
    assert os.listdir(tmp_path) == ["two.toml"]


@pytest.mark.parametrize(
    "arguments",
    [
        f"{KEYS} --L 2 4",
        f"{KEYS} --L=2 --l=4",
        f"--L 2, 4 {KEYS} --lemma false",
        f"{KEYS.replace('--burn-in', '--Burn_In')} \u2013L '[2, 4]'",
        "--L 2 4 other.toml --samples=200",
    ],
)
def test_spellings_of_flags(loopworm, tmp_path, arguments):
    (tmp_path / "clean.toml").write_text(CLEAN)
    (tmp_path / "other.toml").write_text(CLEAN.replace("[2, 4]", "64\nsamples = 1e4"))
    assert plan(loopworm, *shlex.split(arguments))[0] == plan(loopworm, "clean.toml")[0]


@pytest.mark.parametrize(
    "folder",
    ["two words: résumé", "{} %s $(touch x) 'q\"", "caf\udce9", "/".join(["long" * 50] * 12)],
    ids=["spaces, colon and accents", "format and shell marks", "latin-1", "2400 characters"],
)
def test_awkward_paths(loopworm, tmp_path, clean_numbers, folder):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "a: é.toml").write_text(CLEAN)
    loopworm("run", f"{folder}/a: é.toml", "-o", f"{folder}/b: é/")
    assert numbers(loopworm, f"{folder}/b: é/") == clean_numbers
    assert os.listdir(tmp_path) == [folder.split("/")[0]]


@pytest.mark.parametrize("name", ["de_DE.ISO-8859-1", "tr_TR.ISO-8859-9", "no_SUCH.locale"])
def test_locales(loopworm, tmp_path, clean_numbers, name):
    """German has a decimal comma, and Turkish another lower case of I."""
    environment = {"LC_ALL": name, "LOCPATH": tmp_path}
    language, charset = name.split(".")
    if language != "no_SUCH":
        if not os.path.exists(f"/usr/share/i18n/locales/{language}"):
            pytest.skip("the locale sources are not installed")
        subprocess.run(["localedef", "-i", language, "-f", charset, tmp_path / name], check=True)
        point = loopworm.start(prefix=["sh", "-c", "locale decimal_point"], env=environment)
        assert point.finish().stdout == ",\n"
    (tmp_path / "é.toml").write_text(CLEAN.upper())
    loopworm("run", "é.toml", env=environment)
    assert numbers(loopworm, "é.store", env=environment) == clean_numbers


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "A verb is missing"),
        ("rnu", "Did you mean `run`?"),
        ("--verison", "Did you mean `--version`?"),
        ("good.toml", "loopworm run good.toml"),
        ("run", "--n is missing"),
        ("run missing.toml", "missing.toml: cannot read the campaign file: No such file"),
        ("run empty.toml", "empty.toml: the file is empty"),
        ("run binary.toml", "binary.toml: this is a binary file"),
        ("run folder/", "folder: this is a directory"),
        ("run /dev/zero", "larger than the limit"),
        ("run 'line\nbreak'", "line\\nbreak: cannot read"),
        ("run good.toml store", "Put -o before the store"),
        ("run good.toml -o ''", "-o is empty"),
        ("run good.toml -o", "--output"),
        ("run good.toml --replcas 2", "Did you mean `--replicas`?"),
        ("run good.toml -L 2", "Did you mean `--L`?"),
        ("run good.toml --algorithm wrom", "Did you mean `worm`?"),
        ("run good.toml --seed --L 2", "--seed needs a value"),
        ("run good.toml --seed 1 --seed 2", "--seed is given twice"),
        ("run good.toml --dry-run=no", "--dry-run takes no value"),
        ("run good.toml --n -1", "--n -1: n must not be negative"),
        ("run good.toml --L 8 7", "--L 7: L must be an even"),
        ("run good.toml --x 0,52", "--x 0,52: this looks like a decimal comma"),
        ("run good.toml --shard 4/4", "--shard 4/4: shards count from 0"),
        ("run good.toml --shard -1/4", "--shard -1/4"),
        ("run good.toml --time-limit 1h", "1h"),
        ("run good.toml --checkpoint-every -1", "--checkpoint-every -1"),
        ("run good.toml --L 100000", "--L 100000: L is beyond the limit of 1024"),
        ("run good.toml --x {from=0.1,to=0.9,count=1e12}", "count = 1e12 }: count is beyond"),
        ("run good.toml --x {from=0.1,to=0.9,count=5e4} --replicas 11", "limit of 1000000"),
    ],
)
def test_mistakes_exit_2_and_make_no_file(loopworm, tmp_path, arguments, words):
    (tmp_path / "good.toml").write_text(CLEAN)
    (tmp_path / "empty.toml").touch()
    (tmp_path / "binary.toml").write_bytes(bytes(range(256)))
    (tmp_path / "folder").mkdir()
    before = sorted(tmp_path.rglob("*"))
    done = loopworm(*shlex.split(arguments), expect=2, prefix=ONE_GIGABYTE, env=BROKEN_MPI)
    assert words in done.stderr
    assert not done.stdout
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "typo.toml"], "typo.toml:2: unknown key `replcas`. Did you mean `replicas`?"),
        (["rnu", "typo.toml"], "unknown verb"),
    ],
)
def test_a_mistake_is_reported_once_under_mpirun(loopworm, tmp_path, arguments, words):
    (tmp_path / "typo.toml").write_text(CLEAN.replace("replicas", "replcas"))
    assert loopworm(*arguments, ranks=3, expect=2).stderr.count(words) == 1
    assert os.listdir(tmp_path) == ["typo.toml"]


def test_uneven_bins_are_reported_once_and_run_as_reported(loopworm):
    done = loopworm("run", *POINT, "--replicas", 1, "--samples", 1000, "--bins", 7, ranks=2)
    assert done.stderr.count("7 bins of 143 samples, 1001 in all") == 1
    assert {row["samples"] for row in numbers(loopworm, "loopworm.store")} == {"1001"}


@pytest.mark.parametrize("limit", ["90", "90:30", "23:30:00", "2-12", "2-12:30", "2-00:00:00"])
def test_time_limits_in_slurms_spellings(loopworm, limit):
    assert plan(loopworm, *POINT, "--time-limit", limit, "--checkpoint-every", 0.5)[0]


def test_dry_run_needs_no_mpi_and_makes_no_file(loopworm, tmp_path):
    arguments = ["--n", "0 1", "--x", 0.518, "--L", "8,256", "--replicas", 3, "--samples", "1e6"]
    rows, totals = plan(loopworm, *arguments, env=BROKEN_MPI)
    assert [(row["n"], row["L"], row["replicas"], row["samples"]) for row in rows] == [
        (n, size, "3", "1000000") for n in "01" for size in ("8", "256")
    ]
    assert (totals["points"], totals["replicas"]) == ("4", "12")
    assert re.match(r"[\d.]+ MB", totals["memory per rank"])
    assert re.match(r"[\d.]+ [kM]B, in loopworm.store", totals["store size"])
    hours = sum(float(row["core-hours"]) for row in rows)
    assert float(totals["core-hours"].removeprefix("roughly ")) == pytest.approx(hours, rel=0.1)
    assert not os.listdir(tmp_path)
    assert loopworm("run", *POINT, env=BROKEN_MPI, expect=None).returncode != 0


def test_dry_run_shows_a_shards_share_once(loopworm):
    rows, totals = plan(loopworm, *POINT, "--shard", "1/4", ranks=2)
    assert [row["replicas"] for row in rows] == ["2"]
    assert totals["shard"] == "1/4, of a campaign of 8 replicas"


def test_the_papers_protocol_has_its_algorithms_sizes_and_cost(loopworm):
    rows, totals = plan(loopworm, REPOSITORY / "jobs/paper-protocol.toml")
    for n in ("0", "0.5", "1", "1.5", "2", "3", "4", "5", "10"):
        points = [row for row in rows if row["n"] == n]
        assert {row["algorithm"] for row in points} == {"worm" if float(n) <= 1 else "colored"}
        assert {row["replicas"] for row in points} == {"50" if n == "0" else "100"}
        assert {"8", "128", "256"} <= {row["L"] for row in points}
    assert float(totals["core-hours"].split()[-1]) > 1000


@pytest.mark.parametrize("verb", [[], ["run"], ["status"], ["merge"], ["lattices"]])
def test_help_has_an_example(loopworm, verb):
    text = loopworm(*verb, "--help", env=BROKEN_MPI).stdout
    assert " ".join(["loopworm", *verb]) in text.split("Example")[1]
    assert loopworm("help", *verb).stdout == text


def test_version_names_the_commit_and_the_libraries(loopworm):
    assert re.fullmatch(
        r"loopworm \d+\.\d+\.\d+\ncommit ([0-9a-f]{12}(-dirty)?|unknown)\n"
        r"MPI: .*MPI.*\d.*\nHDF5: \d+\.\d+\.\d+\n",
        loopworm("--version", env=BROKEN_MPI).stdout,
    )


def test_lost_output_is_a_failure(loopworm):
    with open("/dev/full", "wb") as full:
        assert "Standard output" in loopworm("--help", stdout=full, expect=1).stderr
