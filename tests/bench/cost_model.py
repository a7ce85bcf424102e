"""Compares the core-hours and memory of `--dry-run` with what a run takes, far from x_c too.

    python tests/bench/cost_model.py build/loopworm [SECONDS FOR EACH CASE] [--only general]

It also gives the default burn-in in autocorrelation times of Nb.
"""

import argparse
import json
import math
import tempfile
from pathlib import Path

from crystals import lattice_argument
from program import Point, execute, require

TRIVALENT = [
    # lattice, algorithm, n, x, L, further flags
    "hydrogen-peroxide directed 0 0.3 32",
    "hydrogen-peroxide directed 0 0.5113 64",
    "hydrogen-peroxide directed 0 0.8 16",
    "hydrogen-peroxide directed 0.3 0.7 24",
    "hydrogen-peroxide directed 1 0.1 32",
    "hydrogen-peroxide directed 1 0.5181 8",
    "hydrogen-peroxide directed 1 0.53 64",
    "hydrogen-peroxide directed 1 0.6 32",
    "hydrogen-peroxide directed 3 1 16",
    "hydrogen-peroxide directed 7 0.59169 64",
    "hydrogen-peroxide directed 7 0.59169 64 --spacing 10",
    "hydrogen-peroxide directed 20 2 12",
    "hydrogen-peroxide worm 0.5 0.6 10",
    "hydrogen-peroxide worm 1 0.5181 16",
    "hydrogen-peroxide colored 4 0.54 16",
    "hydrogen-peroxide plaquette 2 0.6 6",
    "hydrogen-peroxide cluster 2 0.5 24",
    "honeycomb directed 0 0.5412 64",
    "honeycomb directed 1.5 0.6078 128",
    "honeycomb directed 1.5 1 64",
    "honeycomb directed 3 0.8 32",
    "honeycomb directed 3 0.8 32 --spacing 5",
    "star directed 0 0.5844 32",
    "star directed 0.5 0.6 48",
    "square-octagon directed 1 0.6 64",
    "hyperhoneycomb directed 2 0.526 20",
]

GENERAL = [
    # Walks and trails
    "cubic directed 0 0.2135 64",
    "square directed 0 0.5 32",
    "fcc directed 0 0.09 16 --intersection 1",
    "fcc directed 0 0.3 8 --intersection 1",
    "cubic directed 0 0.05 16",
    "cubic directed 0 0.35 24",
    "five-shells directed 0 0.078 16",
    # Loops
    "cubic directed 1 0.02 48",
    "cubic directed 1 0.218095 8",
    "cubic directed 1 0.218095 128",
    "cubic directed 1 0.33 16",
    "cubic directed 1 0.195 8 --intersection 3",
    "diamond directed 0.5 0.36 12 --intersection 0",
    "pyrochlore directed 1 0.233 12",
    "bcc directed 10 0.17 16",
    "fcc directed 1 0.3 8 --intersection 1",
    "square directed 1 0.414214 128",
    "triangular directed 1.5 0.6 32",
    "five-shells directed 1 0.0806 24",
    "chains directed 1 0.8 48",
    # Spins
    "cubic directed 3 0.231 80 --model spin",
    "hcp directed 2 0.02 24 --model spin",
    "cubic directed 3 1 8 --model spin",
    "cubic directed 30 0.25 12 --model spin",
    "square directed 2 0.56 64 --model spin",
    "kagome directed 3 1.5 12 --model spin",
    "five-shells directed 3 0.082 24 --model spin",
    "layers directed 3 0.45 20 --model spin",
]
GROUPS = {"trivalent": TRIVALENT, "general": GENERAL}


def compare(program: Path, case: str, seconds: float, scratch: Path) -> str:
    lattice, algorithm, n, x, size, *more = case.split()
    flags = ["--lattice", lattice_argument(lattice, scratch), "--algorithm", algorithm]
    point = Point(program, [*flags, "--n", n, "--x", x, "--L", size, *more])
    samples = max(1, round(seconds / point.planned_seconds_per_sample() / 100)) * 100
    planned = point.plan(samples)
    store = scratch / "store"
    peak = point.run("--replicas", 1, "--samples", samples, "-o", store).peak_bytes
    rows = json.loads(execute(program, "merge", store, "--format", "json").output)
    (bonds,) = [row for row in rows if row["observable"] == "Nb"]
    time = bonds["cpu_seconds"] / (3600 * planned["core_hours"])
    memory = peak / planned["memory_bytes_per_rank"]
    margin = planned["points"][0]["burn_in"] / (bonds["tau_int"] or math.nan)
    return f"{time:6.2f} {memory:7.2f} {peak / 1e6:10.0f} {margin:18.0f}  {bonds['flags']}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("loopworm", type=Path)
    parser.add_argument("seconds", type=float, nargs="?", default=0.5)
    parser.add_argument(
        "--only", choices=GROUPS, help="the cases on 3-regular lattices, or the rest"
    )
    parser.add_argument("--matching", default="", metavar="TEXT", help="cases with this text")
    options = parser.parse_args()
    program = require(options.loopworm, "`tests/run.sh` builds build/loopworm.")
    cases = GROUPS[options.only] if options.only else TRIVALENT + GENERAL
    cases = [case for case in cases if options.matching in case]
    if not cases:
        parser.error(f"no case has the text `{options.matching}`")

    print(f"{'':56} taken / planned")
    print(f"{'case':56}   time  memory  peak (MB)  burn-in / tau_int")
    for case in cases:
        with tempfile.TemporaryDirectory() as scratch:
            print(f"{case:56}", compare(program, case, options.seconds, Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
