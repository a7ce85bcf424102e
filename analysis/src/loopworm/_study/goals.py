"""Checks a request against its lattice, and gives each model the range in which to search."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from loopworm._errors import InputError
from loopworm._model import LOOP, SPIN, Model, no_planar_transition
from loopworm._study.request import HIGHEST_X, Goal, Request
from loopworm._study.sizes import dry_run, ladder

#: The search starts this far below the bound on x_c, where every size is plainly dilute.
_BELOW_THE_BOUND = 0.6
#: For loops with unequal couplings.
_HIGHEST_START, _NEARLY_ONE = 0.98, 0.999


def goals_of(request: Request, lattice: Mapping[str, Any], key: str) -> dict[Model, Goal]:
    """`key` names the lattice for the program, which refuses here what it could not run."""
    goals = {}
    if request.goal.exponents and lattice["largest_degree"] < 4:
        raise InputError(
            f"--exponents varies the weight of intersections, which {lattice['name']} lacks; leave "
            "the lattice out"
        )
    for asked in request.models:
        if lattice["dimension"] == 2 and (asked.model, asked.n) == (SPIN, 2):
            raise InputError(f"{no_planar_transition(2)}, so a study cannot locate it")
        # Where no site has four edges, the weight of an intersection is no part of the model.
        is_idle = asked.model == LOOP and lattice["largest_degree"] < 4
        model = asked._replace(intersection=None) if is_idle else asked
        goal = _default_goal(request.goal, model, lattice)
        if request.temperature_range:
            ends = f"--temperature={list(request.temperature_range)}"
        else:
            ends = f"--x={list(request.x_range or (goal.x_min, goal.x_max))}"
        size = min(ladder(lattice), default=lattice["smallest_L"])
        xs = [point["x"] for point in dry_run(key, goal.aspect or (), model, [size], ends)]
        goals[model] = replace(
            goal, x_min=min(xs), x_max=max(xs), by_temperature=bool(request.temperature_range)
        )
    return goals


def x_limit(model: Model, lattice: Mapping[str, Any]) -> float:
    """Every x must be below it."""
    return 1 if model.model == LOOP and not lattice["equal_couplings"] else math.inf


def _default_goal(goal: Goal, model: Model, lattice: Mapping[str, Any]) -> Goal:
    bound = min(lattice[f"{model.model}_bound"], _HIGHEST_START)
    # The bound holds for u ≤ 1. Beyond that, no step weighs more than u x.
    bound = float(f"{bound / max(model.intersection or 1, 1):.3g}")
    is_bounded = x_limit(model, lattice) == 1
    return replace(
        goal,
        x_min=float(f"{_BELOW_THE_BOUND * bound:.3g}"),
        x_max=_NEARLY_ONE if is_bounded else HIGHEST_X,
        lowest_x_c=bound,
        may_reenter=model.model == LOOP and not is_bounded and lattice["largest_degree"] < 4,
    )
