"""The sentences that say why a study has no number, or why to doubt the one that it has."""

from collections.abc import Sequence

from loopworm._analysis import Analysis
from loopworm._estimate import Estimate
from loopworm._fitting.settings import MIN_SIZES
from loopworm._stages.regime import unfelt_axis
from loopworm._study.request import HIGHEST_X
from loopworm._study.sides import Side, second_transition
from loopworm._study.sizes import ladder
from loopworm._study.subject import Subject
from loopworm._text import core_time, listed
from loopworm._warnings import Rank

#: An exponent that misses the known one by more errors is remarked on.
_ERRORS = 4


def of_fit(analysis: Analysis | None) -> list[str]:
    """The warnings that the report puts first."""
    grave = [one for one in analysis.remarks if one.rank <= Rank.DOUBT] if analysis else []
    found = [one.message.removesuffix("; run next.toml") for one in grave]
    for row in analysis.headline if analysis else ():
        for source in {"today", "exact"} & set(row.published):
            if abs(distance := row.distance(source)) > _ERRORS:
                known = f"{abs(distance):.1f} errors from the known {row.published[source].text}"
                found.append(f"{row.parameter} = {row} is {known}, so trust no error here")
    return found


def which(subject: Subject) -> list[str]:
    """Where a lattice may have several transitions."""
    if subject.progress.n > 0 and (between := second_transition(subject.sides)):
        return [
            "this is the first of two transitions. The windings vanish again between "
            "x = {:g} and {:g}".format(*between)
        ]
    goal = subject.goal
    return [f"this is the first transition above x = {goal.x_min:g}"] * goal.may_reenter


def outside(subject: Subject, x_c: float) -> list[str]:
    is_outside = not subject.goal.x_min <= x_c <= subject.goal.x_max
    return ["this transition lies just outside the range that was given"] * is_outside


def too_few_sizes(subject: Subject) -> str:
    needed, most = ladder(subject.lattice, subject.progress.aspect)[:MIN_SIZES], subject.goal.max_L
    if len(needed) < MIN_SIZES:
        return "a fit needs three sizes, and these tori would exceed the program's limit on sites"
    start = f"a fit needs the sizes L = {listed(needed)}"
    if most and most < needed[-1]:
        return f"{start}; give --max-L {needed[-1]} or more"
    return f"{start}, which the memory does not allow; run fewer ranks on a node"


def floor(largest: int) -> str:
    return (
        f"corrections to scaling set the error, and the memory or --max-L allows no L above "
        f"{largest}. Ten times the time would gain less than 30%"
    )


def _search(subject: Subject, x: float, other: float) -> str:
    """The advice to search from x on to the other one, in the terms of the user's range."""
    flag, way = "--x-range", "higher" if other > x else "lower"
    if subject.goal.by_temperature:
        flag, way = "--temperature-range", f"at {'lower' if other > x else 'higher'} temperatures"
        T = subject.lattice["temperature_scale"] / subject.progress.physics.coupling(x)[0]
        x, other = T, T / 4 if other > x else T * x / other
    return f"search {way}, as with {flag} {min(x, other):g},{max(x, other):g}"


def above(subject: Subject, side: Side) -> str:
    advice = _search(subject, side.x, min(side.x, subject.goal.lowest_x_c) / 2)
    return f"x = {side.x:g} is above the transition already; {advice}"


def none_found(subject: Subject, sides: Sequence[Side]) -> list[str]:
    goal = subject.goal
    span = f"from x = {goal.x_min:g} to {goal.x_max:g}, and up to L = {max(s.L for s in sides)},"
    found = f"{span} the windings shrink as L grows"
    if level := [side for side in sides if not side.sign]:
        change = max(side.growth + 2 * side.error for side in level)
        found = (
            f"{span} the windings never grow with L. From x = {level[0].x:g} on they are level, "
            f"with a growth below {max(change, 0.001):.1%}, as they are where y_t is near 0 or "
            "the correlation length is huge"
        )
    if subject.dimension == 2 and subject.progress.n > 2:
        return [
            found,
            "planar loops with n > 2 stay short at every x. They may order, as hexagons do on the "
            "honeycomb lattice at large x, but that leaves the windings alone, and is not sought",
        ]
    higher = min(max(HIGHEST_X, 10 * goal.x_max), 0.99999 * subject.x_limit, 1e6)
    if level or higher <= goal.x_max:
        return [found]
    return [f"{found}; {_search(subject, goal.x_max, higher)}"]


def marginal(y_t: float, error: float) -> str:
    return (
        f"the curves of different sizes meet, but hardly steepen with L: y_t is below "
        f"{max(y_t + 2 * error, 0.01):.2f}. The windings cannot locate such a transition, "
        "if there is one"
    )


def jump(one: Side, two: Side) -> str:
    return (
        f"at L = {one.L} the windings and the number of bonds jump between x = {one.x:g} and "
        f"{two.x:g}: a first-order transition, which has no exponents. Chains start empty and stay "
        "so beyond it, so it lies at that x or below"
    )


def two_phases(x: float) -> str:
    return (
        f"at x = {x:g} small tori turn dense while larger ones stay nearly empty: a first-order "
        "transition, which has no exponents. Chains start empty, so it lies near that x or below"
    )


def steep(side: Side, y_t: float, error: float) -> str:
    return (
        f"near x = {side.x:g} the curves steepen as L^{Estimate(y_t, error, 0)} up to L = {side.L}"
        ", faster than at any continuous transition. It is of first order, and has no exponents"
    )


def given_up(sides: Sequence[Side]) -> list[str]:
    places = listed(side.x for side in sides)
    return [f"gave up x = {places}, where the chains converge too slowly to decide"] * bool(sides)


def undecided(subject: Subject, below: Side | None, above: Side | None, needed: float) -> list[str]:
    """`needed` are the core-seconds of the step that the budget does not allow."""
    found = f"{core_time(subject.goal.budget)} were too few to find or exclude a transition"
    if below and above:
        found = f"the curves cross between x = {below.x:g} and {above.x:g}, but no fit holds yet"
    if needed > 0.1 * subject.goal.budget:
        found += f". The next step alone takes {core_time(needed)}"
    remarks = [f"{found}; a larger budget continues"]
    if too_slow := dict.fromkeys(subject.progress.too_slow):
        remarks.append(f"gave up x = {listed(too_slow)}, where the chains took far too long")
    if subject.results and below and above:
        unfelt = unfelt_axis(subject.results, above.x, above.L)
        remarks += [unfelt] if unfelt else of_fit(subject.analysis)[:1]
    return remarks
