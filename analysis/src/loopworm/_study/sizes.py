"""The sizes that a study climbs, and what the program predicts for each."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from loopworm._model import Model
from loopworm._program import output_of

#: By dimension: a smaller torus is mostly corrections to scaling.
_FEWEST_SITES = {2: 128, 3: 200}


def ladder(lattice: Mapping[str, Any], aspect: Sequence[int] = ()) -> list[int]:
    """…, 8, 12, 16, 24, 32, …: every second size doubles."""
    dimension, cell = lattice["dimension"], lattice["sites_per_cell"]
    # A large cell is a piece of lattice by itself. Of small ones it takes a few to show a pattern.
    cells = 2 if cell > 200 else 3 if cell > 50 else 4
    least = max(lattice["smallest_L"], cells * min(lattice["span"]), max(lattice["span"]) + 1)
    volume = math.prod(aspect)
    return [
        L
        for L in sorted(base << k for base in (2, 3) for k in range(11))
        if least <= L
        and L % lattice["step_of_L"] == 0
        and volume * L**dimension <= lattice["largest_L"] ** dimension
        and volume * L**dimension * lattice["torus_sites_factor"] >= _FEWEST_SITES[dimension]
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
