"""From points to a `Result`: the central fit, its variants, and the reasons to give no number."""

import math
from dataclasses import replace

from loopworm._errors import NoResult
from loopworm._fitting.bracket import bracket
from loopworm._fitting.budget import SOURCES, Budget, budget_of
from loopworm._fitting.curves import DERIVED
from loopworm._fitting.pilot import TOO_FAR
from loopworm._fitting.points import Points
from loopworm._fitting.problem import Problem, admitted
from loopworm._fitting.result import Fit, Result
from loopworm._fitting.table import X
from loopworm._fitting.variants import central_fit, variants_of


def solve(problem: Problem) -> list[Result]:
    """One result for each model. Raises `NoResult`."""
    settings = problem.settings
    problem = replace(problem, models=[admitted(one, problem) for one in problem.models])
    central, variants = central_fit(problem)
    tried = {variant.label for variant, _ in variants}
    variants += [one for one in variants_of(problem, central) if one[0].label not in tried]
    results = []
    for k, fit in enumerate(central):
        own = [replace(variant, fit=fits[k] if fits else None) for variant, fits in variants]
        budget = budget_of(fit, own, fit.values, settings)
        budget |= {name: _inherited(fit, budget, name) for name in DERIVED if name in budget}
        results.append(Result(fit, own, budget))
        _require_transition(results[-1], problem.models[k])
    return results


def _inherited(fit: Fit, budget: Budget, name: str) -> dict[str, float]:
    """A function of y_t and y_h takes what the variants add to these, so that errors agree."""
    variances = dict.fromkeys(SOURCES, 0.0) | dict(fit.variances(name))
    slopes = dict(zip(fit.parameters, fit.gradients[name], strict=True))
    for y in filter(budget.__contains__, ("y_t", "y_h")):
        for source, error in budget[y].items():
            variances[source] += slopes[y] ** 2 * max(error**2 - fit.variances(y).get(source, 0), 0)
    return {source: math.sqrt(variance) for source, variance in variances.items()}


def _require_transition(result: Result, points: Points) -> None:
    x_c, y_t, fit = result.estimates["x_c"], result.estimates["y_t"], result.fit
    settings = fit.ansatz.settings
    near, rules = bracket(points, settings), settings.transition
    # Unless the curves are seen to cross, only a y_t well above 0 shows that there is a transition.
    needed = rules.crossed if near.low and near.high else rules.uncrossed
    is_possible = needed * y_t.total < y_t.value < fit.ansatz.dimension + rules.beyond_d * y_t.total
    rate = abs(fit.table.frame.rate(fit.sizes[-1]))
    if not (is_possible and 0 <= rate * x_c.total < rules.reach * x_c.value):
        raise NoResult(
            f"the data do not fix x_c and y_t (y_t would be {y_t}); run longer, or add sizes or "
            "values of x"
        )
    position = fit.table.quantity(X)
    is_near = abs(fit.correction_curve(position, fit.sizes[-1])) < rules.reach * position.unit
    if not (is_near and bracket(result.points, settings, certain=True).holds(x_c.value)):
        raise NoResult(TOO_FAR)
