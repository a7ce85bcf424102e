"""Compares the core-hours of `--dry-run` with those that a run takes, far from x_c too.

    python tests/bench/cost_model.py build/loopworm [SECONDS FOR EACH CASE]

It also gives the default burn-in in autocorrelation times of Nb.
"""

import json
import subprocess
import sys
import tempfile

CASES = [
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


def main(program: str, seconds: float) -> None:
    def output(*words: object) -> str:
        command = [program, *map(str, words)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    print(f"{'case':56} taken / planned   burn-in / tau_int")
    for case in CASES:
        lattice, algorithm, n, x, size, *more = case.split()
        flags = ["--lattice", lattice, "--algorithm", algorithm, "--n", n, "--x", x, "--L", size]
        flags += ["--replicas", 1, *more]

        def plan(samples: int, flags: list = flags) -> dict:
            return json.loads(
                output("run", *flags, "--samples", samples, "--dry-run", "--format", "json")
            )

        each = (plan(2_000_000)["core_hours"] - plan(1_000_000)["core_hours"]) * 3600e-6
        samples = max(1, round(seconds / each / 100)) * 100
        planned = plan(samples)
        with tempfile.TemporaryDirectory() as store:
            output("run", *flags, "--samples", samples, "-o", store)
            rows = json.loads(output("merge", store, "--format", "json"))
        (bonds,) = [row for row in rows if row["observable"] == "Nb"]
        ratio = bonds["cpu_seconds"] / (3600 * planned["core_hours"])
        margin = planned["points"][0]["burn_in"] / (bonds["tau_int"] or float("nan"))
        print(f"{case:56} {ratio:15.2f} {margin:19.0f}  {bonds['flags']}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 0.5)
