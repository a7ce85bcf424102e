"""The sizes that a study climbs, and what a sample costs at each."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopworm._input.results import Results
from loopworm._model import Model
from loopworm._program import output_of
from loopworm._study.campaign import Scan

#: By dimension: a smaller torus is mostly corrections to scaling.
_FEWEST_SITES = {2: 128, 3: 250}
#: Merge needs bins of several autocorrelation times. Until one is measured, it is taken as this.
_TAU_GUESS, _TAUS_IN_A_BIN = 8.0, 4
_COLUMNS = ("x", "L", "cpu_seconds", "tau_int", "flags")


def ladder(lattice: Mapping[str, Any]) -> list[int]:
    """…, 8, 12, 16, 24, 32, …: every second size doubles."""
    dimension, cell = lattice["dimension"], lattice["sites_per_cell"]
    # A large cell is a piece of lattice by itself. Of small ones it takes a few to show a pattern.
    cells = 2 if cell > 200 else 3 if cell > 50 else 4
    least = max(lattice["smallest_L"], cells, max(lattice["span"]) + 1)
    return [
        L
        for L in sorted(base << k for base in (2, 3) for k in range(11))
        if least <= L <= lattice["largest_L"]
        and L % lattice["step_of_L"] == 0
        and lattice["torus_sites_factor"] * L**dimension >= _FEWEST_SITES[dimension]
    ]


@dataclass(frozen=True)
class Size:
    """What `loopworm run --dry-run` predicts."""

    burn_in: int
    seconds_per_sample: float
    memory_bytes: float


def dry_run(
    lattice: str, aspect: Sequence[int], model: Model, sizes: Sequence[int], weights: str
) -> list[dict[str, Any]]:
    """The program's predictions for each point. `weights` is the flag that gives x."""
    flags = [f"--lattice={lattice}", weights, f"--L={list(sizes)}"]
    flags += model.flags
    flags += [f"--aspect={list(aspect)}"] * bool(aspect)
    flags += ["--replicas=1", "--samples=1000", "--dry-run", "--format=json"]
    return list(json.loads(output_of("run", *flags))["points"])


def predicted(
    lattice: str, aspect: Sequence[int], model: Model, x: float, sizes: Sequence[int]
) -> dict[int, Size]:
    found = {}
    for point in dry_run(lattice, aspect, model, sizes, f"--x={x:.12g}") if sizes else ():
        seconds = 3600 * point["core_hours"] / (point["samples"] + point["burn_in"])
        found[point["L"]] = Size(point["burn_in"], seconds, point["memory_bytes"])
    return found


class Costs:
    """The program's cost model, scaled to the times measured at the nearest points."""

    def __init__(
        self, model: Mapping[int, Size], scans: Sequence[Scan], results: Results | None
    ) -> None:
        self._model = model
        #: Rows of x, L, seconds, seconds over the model's, tau_int, and the replicas needed.
        rows = []
        own = results.select(observable="Nb") if results else dict.fromkeys(_COLUMNS, ())
        for x, L, seconds, tau, flags in zip(*(own[key] for key in _COLUMNS), strict=True):
            here = [scan for scan in scans if (scan.x, scan.L) == (x, L)]
            if here and seconds > 0 and L in model:
                samples = sum(one.samples + one.replicas * model[L].burn_in for one in here)
                ratio = seconds / samples / model[L].seconds_per_sample
                rows.append((x, L, seconds, ratio, tau, 4 if "few_replicas" in flags else 2))
        self._measured = np.array(rows, dtype=float).reshape(-1, 6)

    def least_replicas(self, x: float, L: int) -> int:
        """Where a chain can be trapped, merge trusts no fewer than four."""
        return 4 if self._nearby(x, L, column=5, default=2) > 2.2 else 2

    def burn_in(self, L: int) -> int:
        return self._model[L].burn_in

    def seconds_per_sample(self, x: float, L: int) -> float:
        return self._model[L].seconds_per_sample * self._nearby(x, L, column=3, default=1.0)

    def shortest_bin(self, x: float, L: int) -> float:
        """In samples."""
        return _TAUS_IN_A_BIN * max(self._nearby(x, L, column=4, default=_TAU_GUESS), 2)

    def seconds(self, scans: Sequence[Scan], before: Sequence[Scan]) -> float:
        """To run `scans` in a store that holds `before`."""

        def total(scan: Scan) -> float:
            samples = scan.samples + scan.replicas * self.burn_in(scan.L)
            return samples * self.seconds_per_sample(scan.x, scan.L)

        continued = {scan.chains for scan in scans}
        return sum(map(total, scans)) - sum(total(one) for one in before if one.chains in continued)

    def _nearby(self, x: float, L: int, column: int, default: float) -> float:
        rows = self._measured[self._measured[:, column] > 0]
        if not len(rows):
            return default
        distance = np.abs(np.log(rows[:, 1] / L)) + 10 * np.abs(np.log(rows[:, 0] / x))
        weights = np.sqrt(rows[:, 2]) * np.exp(-8 * (distance - distance.min()))
        return math.exp(np.average(np.log(rows[:, column]), weights=weights))
