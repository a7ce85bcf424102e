"""Two brief looks far from x_c, which a study takes once it has a fit. Neither is repeated."""

from loopworm._study.cutting import Plan
from loopworm._study.request import HIGHEST_X
from loopworm._study.search import FEWEST_SAMPLES
from loopworm._study.sides import SIZE_RATIO
from loopworm._study.subject import Subject

#: A study with fewer core-seconds takes neither.
_LEAST_BUDGET = 27
#: T / T_c, for the report's curves.
_TEMPERATURES = (0.7, 0.8, 0.9, 0.96, 1.04, 1.1, 1.25, 1.5)
#: Beyond the default range, a second transition is sought at these x.
_BEYOND = (9.0, 27.0, 81.0)
#: A survey is planned for this share of the budget, and at most these core-seconds. Ordered
#: chains take several times as long as planned.
_SHARE, _LONGEST = 0.01, 15
REENTRANCE, THERMODYNAMICS = "reentrance", "thermodynamics"


def next_survey(subject: Subject, x_c: float) -> tuple[str, Plan] | None:
    goal, model = subject.goal, subject.progress.physics
    wanted = {}
    if goal.may_reenter and model.n > 0:
        wanted[REENTRANCE] = [goal.x_max, *(_BEYOND if goal.x_max == HIGHEST_X else ())]
    if model.is_spin_system and (coupling := model.coupling(x_c)[0]) > 0:
        xs = (float(f"{model.x_at(coupling / ratio):.4g}") for ratio in _TEMPERATURES)
        wanted[THERMODYNAMICS] = [x for x in xs if x < 1 and subject.is_in_range(x)]
    for name, places in wanted.items():
        if places and goal.budget >= _LEAST_BUDGET and name not in subject.progress.surveys:
            return name, _plan(subject, places, x_c)
    return None


def _plan(subject: Subject, xs: list[float], x_c: float) -> Plan:
    """With the search's pair of sizes, or else its smaller one, or else empty."""
    cutter, first = subject.cutter, subject.sizes[0]
    second = max(L for L in subject.sizes if first * SIZE_RATIO[subject.dimension] >= L)
    seconds = min(_SHARE * subject.goal.budget, _LONGEST)
    for sizes in ({first, second}, {first}):
        each = len(xs) * sum(cutter.costs.seconds_per_sample(x_c, L) for L in sizes)
        if FEWEST_SAMPLES * each < 2 * seconds:
            samples = max(seconds / each, FEWEST_SAMPLES)
            return {(x, L): cutter.seconds_for(x, L, samples) for x in xs for L in sizes}
    return {}
