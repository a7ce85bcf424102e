"""The general engine's nanoseconds per hit, measurements included, and its memory for a site.

lattices  Four lattices with about as many sites, each near its x_c
growth    The ordered phase and the plane, at two sizes that differ tenfold in their sites
memory    On cubic at x_c: a rank's peak, less that at L = 8
"""

import argparse
import json
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

from crystals import lattice_argument
from program import Point, execute, require, stay_on_one_core
from timed_run import run_for

# `ising` runs as loops, and the others as spins. The values with four digits are where Wopen
# reaches its limit, 1.1385 or 1.470, on 10⁴ sites: from 4000 samples and the slope, to 0.3%.
# On the square lattice, Heisenberg spins have no transition, and XY spins have one near K = 1.12.
CRITICAL_X = {
    "cubic": {"ising": 0.21809455, "heisenberg": 0.231001},
    "fcc": {"ising": math.tanh(0.102069), "heisenberg": 0.1050},
    "pyrochlore": {"ising": 0.2330, "heisenberg": 0.2532},
    "five-shells": {"ising": 0.08060, "heisenberg": 0.08198},
    "square": {"ising": math.sqrt(2) - 1, "xy": 0.56},
}


@dataclass
class Timing:
    sites: int
    nanoseconds: float
    is_burnt_in: bool

    def __str__(self) -> str:
        return f"{self.sites:8} {self.nanoseconds:8.1f}{' ' if self.is_burnt_in else '*'}"


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch
        self.loopworm = require(options.loopworm, "`tests/run.sh` builds build/loopworm.")

    def new_store(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def point(self, lattice: str, model: str, sites: int, over_x_c: float = 1) -> Point:
        """With the L that comes nearest to so many sites."""
        argument = lattice_argument(lattice, self.scratch)
        shape = json.loads(execute(self.loopworm, "lattices", argument, "--format", "json").output)
        size = round((sites / shape["torus_sites_factor"]) ** (1 / shape["dimension"]))
        x = over_x_c * CRITICAL_X[lattice][model]
        return Point(
            self.loopworm, ["--lattice", argument, "--model", model, "--x", x, "--L", size]
        )

    def time_hits(self, point: Point) -> Timing:
        options = self.options
        (planned,) = point.plan(1, "--bins", 1)["points"]
        affordable = math.ceil(options.burn_in_seconds / point.planned_seconds_per_sample())
        point.flags += ["--burn-in", min(planned["burn_in"], affordable)]
        work = run_for(point, options.seconds, self.new_store(), options.replicas, bins=40)
        nanoseconds = 1e9 * work.seconds / work.hits
        return Timing(planned["sites"], nanoseconds, planned["burn_in"] <= affordable)


def lattices(bench: Bench) -> None:
    print(f"{'model':11} {'lattice':12}    sites   ns/hit  over cubic")
    for model in ("ising", "heisenberg"):
        for side in bench.options.sides:
            timings = {}
            for lattice in ("cubic", "fcc", "pyrochlore", "five-shells"):
                timing = timings[lattice] = bench.time_hits(bench.point(lattice, model, side**3))
                ratio = timing.nanoseconds / timings["cubic"].nanoseconds
                print(f"{model:11} {lattice:12} {timing} {ratio:10.2f}", flush=True)


def growth(bench: Bench) -> None:
    print(f"{'model':11} {'lattice':8} x/x_c{'    sites   ns/hit ' * 2}  ratio  of ln sites")
    for lattice, over_x_c in (("cubic", 1.5), ("square", 1), ("square", 1.5)):
        for model in CRITICAL_X[lattice]:
            small, large = (
                bench.time_hits(bench.point(lattice, model, sites, over_x_c))
                for sites in (bench.options.sites, 10 * bench.options.sites)
            )
            ratio = large.nanoseconds / small.nanoseconds
            logarithms = math.log(large.sites) / math.log(small.sites)
            line = f"{model:11} {lattice:8} {over_x_c:5} {small} {large}"
            print(f"{line} {ratio:6.2f} {logarithms:12.2f}", flush=True)


def memory(bench: Bench) -> None:
    print(f"{'model':11}     L  peak (MB)  at L = 8  bytes/site")
    side = bench.options.memory_side
    for model in CRITICAL_X["cubic"]:
        flags = ["--replicas", 1, "--samples", 50, "--bins", 10]
        tiny, large = (
            bench.point("cubic", model, size**3).run(*flags, "-o", bench.new_store()).peak_bytes
            for size in (8, side)
        )
        each = (large - tiny) / (side**3 - 8**3)
        print(f"{model:11} {side:5} {large / 1e6:10.1f} {tiny / 1e6:9.1f} {each:11.1f}", flush=True)


def main() -> None:
    sections = {section.__name__: section for section in (lattices, growth, memory)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("loopworm", type=Path, help="such as build/loopworm")
    add("--only", nargs="+", choices=sections, default=list(sections))
    add("--seconds", type=float, default=1, help="timed, for each case")
    add("--burn-in-seconds", type=float, default=4, help="the most that is planned for a replica")
    add("--replicas", type=int, default=1, help="of each timed case")
    add("--sides", nargs="+", type=int, default=[32, 64], help="of cubic, in `lattices`")
    add("--sites", type=int, default=10_000, help="of the smaller tori in `growth`")
    add("--memory-side", type=int, default=160, help="the L in `memory`")
    options = parser.parse_args()
    if min(options.seconds, options.replicas, options.sites, *options.sides) <= 0:
        parser.error("times and counts must be positive")
    if options.memory_side <= 8:
        parser.error("--memory-side must be above 8")

    stay_on_one_core()
    with tempfile.TemporaryDirectory(prefix="loopworm-") as scratch:
        bench = Bench(options, Path(scratch))
        for name in options.only:
            sections[name](bench)
            print()
    print("A * marks a burn-in that --burn-in-seconds cut short of the default.")


if __name__ == "__main__":
    main()
