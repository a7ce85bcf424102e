"""Compares loopworm with cluster updates, at the critical points of the simple cubic lattice.

The cost of x is (error of x / x)² × CPU seconds, on one core and without start-up and burn-in.
loopworm takes the error of x from its best dimensionless observable. Wolff's update, in wolff.cpp,
takes it from the cluster estimator of xi_L. A ratio above 1 is in loopworm's favour.

Each ± is one standard deviation, from the noise of the error bars and of the slopes. It leaves out
changes in the speed of the machine. Once it is above a third of the ratio, raise --seconds.

--spinmc adds ALPS's program with its cluster update. That gives no xi_L, so all three are compared
by the cost of chi, (error of chi / chi)² × CPU seconds. To install it:

    python3 -m venv build/alps && build/alps/bin/pip install pyalps==3.1.0

and pass `--spinmc build/alps/bin/spinmc --L 16`.

Exits 1 if the programs disagree on chi by more than five error bars.
"""

import argparse
import json
import math
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from program import Point, execute, require, stay_on_one_core
from timed_run import h5py, run_for


@dataclass
class Model:
    name: str
    x: float
    coupling: float


# K_c = 0.221654626(5) is from arXiv:1806.03558, and 0.693003(2) from Deng, Blöte and Nightingale,
# Phys. Rev. E 72, 016128 (2005).
MODELS = {
    "ising": Model("ising", math.tanh(0.221654626), 0.221654626),
    "heisenberg": Model("heisenberg", 0.693003 / 3, 0.693003),
}


@dataclass
class Estimate:
    mean: float
    error: float
    dof: float
    """The degrees of freedom of the error."""


@dataclass
class Cost:
    seconds: float
    relative_error: float

    def __str__(self) -> str:
        return f"{self.seconds:.2e} s ± {self.relative_error:3.0%}"

    def over(self, other: "Cost") -> str:
        ratio = self.seconds / other.seconds
        return f"{ratio:.2f} ± {ratio * math.hypot(self.relative_error, other.relative_error):.2f}"


@dataclass
class Result:
    seconds: float
    hit_or_flip: str
    estimates: dict[str, Estimate]
    ratios: list[str]
    """The dimensionless observables that have a slope."""

    def cost_of_chi(self) -> Cost:
        chi = self.estimates["chi"]
        return Cost((chi.error / chi.mean) ** 2 * self.seconds, math.sqrt(2 / chi.dof))

    def cost_of_x(self, name: str, x: float) -> Cost:
        ratio, slope = self.estimates[name], self.estimates[f"d{name}_dx"]
        noise = math.hypot(math.sqrt(2 / ratio.dof), 2 * slope.error / slope.mean)
        return Cost((ratio.error / slope.mean / x) ** 2 * self.seconds, noise)


def run_loopworm(program: Path, model: Model, size: int, seconds: float, seed: int) -> Result:
    flags = ["--lattice", "cubic", "--model", model.name, "--x", model.x, "--L", size]
    with tempfile.TemporaryDirectory() as folder:
        store, merged = Path(folder, "store"), Path(folder, "merged.h5")
        work = run_for(Point(program, [*flags, "--seed", seed]), seconds, store, 2, bins=1000)
        execute(program, "merge", store, "-o", merged)
        with h5py.File(merged) as file:

            def texts(name: str) -> list[str]:
                return list(file[name].asstr()[:])

            usable = dict(zip(texts("flags/name"), file["flags/usable"], strict=True)) | {"": 1}
            columns = (
                file[name][:] for name in ("results/mean", "results/error", "covariance_dof")
            )
            rows = zip(texts("results/observable"), texts("results/flags"), *columns, strict=True)
            estimates = {
                name: Estimate(mean, error, dof)
                for name, marks, mean, error, dof in rows
                if error > 0 and all(usable[mark] for mark in marks.split(";"))
            }
            kinds = dict(zip(texts("observables/name"), texts("observables/scaling"), strict=True))
    ratios = [n for n in estimates if kinds.get(n) == "dimensionless" and f"d{n}_dx" in estimates]
    return Result(work.seconds, f"{1e9 * work.seconds / work.hits:.1f} ns a hit", estimates, ratios)


def run_wolff(program: Path, model: Model, size: int, seconds: float, seed: int) -> Result:
    report = json.loads(execute(program, model.name, model.x, size, seconds, seed).output)
    estimates = {
        name: Estimate(**value, dof=report["blocks"] - 1)
        for name, value in report.items()
        if isinstance(value, dict)
    }
    pace = f"{1e9 * report['seconds'] / report['flips']:.1f} ns a flip"
    return Result(report["seconds"], pace, estimates, ["xi_L"])


def run_spinmc(program: Path, model: Model, size: int, seconds: float, seed: int) -> Result:
    """Its sweep is one cluster. It looks only now and then whether its sweeps are done, so a time
    limit ends it, and the difference of two runs gives the CPU time of a cluster.
    """
    parameters = {
        "LATTICE": '"simple cubic lattice"',
        "MODEL": f'"{model.name.capitalize()}"',
        "UPDATE": '"cluster"',
        "L": size,
        "J": 1,
        "T": 1 / model.coupling,
        "SEED": seed,
        "THERMALIZATION": 100 * size,
        "SWEEPS": 10**9,
    }

    def simulate(limit: int) -> tuple[float, int, ElementTree.Element]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            lines = "".join(f"{key}={value}\n" for key, value in parameters.items())
            (folder / "job").write_text(lines + "{}\n")
            execute(program.with_name("parameter2xml"), "job", folder=folder)
            flags = ["--time-limit", limit, "--write-xml", "job.in.xml"]
            job = execute(program, *flags, folder=folder, exit_code=1)  # For reaching the limit.
            results = ElementTree.parse(folder / "job.task1.out.xml")
        m2 = results.find("AVERAGES/SCALAR_AVERAGE[@name='Magnetization^2']")
        if m2 is None or m2.find("BINNED") is None:
            sys.exit(f"spinmc was still in its burn-in after {limit} s. Take a smaller --L.")
        return job.cpu_seconds, int(m2.findtext("COUNT", "")), m2

    brief = 2 + math.ceil((size / 16) ** 4)
    brief_seconds, brief_count, _ = simulate(brief)
    long_seconds, count, m2 = simulate(brief + math.ceil(seconds))
    per_cluster = (long_seconds - brief_seconds) / (count - brief_count)
    # Its own error is that of its longest blocks, of which there are 128 to 256.
    blocks = int(m2.findall("BINNED")[-1].findtext("COUNT", ""))
    mean, error = (size**3 * float(m2.findtext(name, "")) for name in ("MEAN", "ERROR"))
    pace = f"{1e6 * per_cluster:.0f} µs a cluster"
    return Result(per_cluster * count, pace, {"chi": Estimate(mean, error, blocks - 1)}, [])


def report(model: Model, results: dict[str, Result]) -> bool:
    """Returns whether all agree with loopworm on chi."""
    ours = results["loopworm"]
    if not ours.ratios or "chi" not in ours.estimates:
        sys.exit("loopworm's error bars have not converged. Raise --seconds.")
    agree = True
    for name, result in results.items():
        chi, our_chi = result.estimates["chi"], ours.estimates["chi"]
        line = f"  {name:9} {result.seconds:6.1f} s, {result.hit_or_flip:18}"
        line += f" chi = {chi.mean:.2f} ± {chi.error:.2f}"
        if result is not ours:
            distance = (chi.mean - our_chi.mean) / math.hypot(chi.error, our_chi.error)
            agree &= abs(distance) < 5
            line += f", {distance:+.1f} error bars from loopworm's"
        print(line)

    of_x = {}
    for name, result in results.items():
        if costs := {ratio: result.cost_of_x(ratio, model.x) for ratio in result.ratios}:
            best = min(costs, key=lambda ratio, costs=costs: costs[ratio].seconds)
            of_x[name] = (f"x by {best}", costs[best])
    of_chi = {name: ("chi", result.cost_of_chi()) for name, result in results.items()}
    for table in (of_x, of_chi):
        for name, (what, cost) in table.items():
            ratio = "" if name == "loopworm" else f"   ratio {cost.over(table['loopworm'][1])}"
            print(f"  cost of {what:11} {name:9} {cost}{ratio}", flush=True)
    return agree


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("loopworm", type=Path, help="such as build/loopworm")
    parser.add_argument("--model", nargs="+", choices=MODELS, default=list(MODELS))
    sizes = [2**power for power in range(2, 11)]
    parser.add_argument("--L", nargs="+", type=int, choices=sizes, default=[32], metavar="L")
    parser.add_argument("--seconds", type=float, default=20, help="for each program and point")
    parser.add_argument("--seed", type=int, default=1, help="change it for an independent run")
    parser.add_argument("--wolff", type=Path, help="default: tests/bench/wolff beside loopworm")
    parser.add_argument("--spinmc", type=Path, help="ALPS's program")
    options = parser.parse_args()
    if not 0 < options.seconds < math.inf:
        parser.error("--seconds must be positive")

    wolff = options.wolff or options.loopworm.parent / "tests" / "bench" / "wolff"
    build = "`cmake --build build --target loopworm_program wolff` builds it."
    programs = {
        "loopworm": (run_loopworm, require(options.loopworm, build)),
        "wolff": (run_wolff, require(wolff, build)),
    }
    if options.spinmc:
        programs["spinmc"] = (run_spinmc, require(options.spinmc, "--help says how to install it."))

    stay_on_one_core()
    agree = True
    for model in (MODELS[name] for name in options.model):
        for size in options.L:
            print(f"{model.name}, L = {size}, x = {model.x:.8f}", flush=True)
            results = {
                name: run(program, model, size, options.seconds, options.seed)
                for name, (run, program) in programs.items()
            }
            agree &= report(model, results)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
