"""Autocorrelation times in updates, and the chains that serve for z."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from loopworm._dynamics.autocorrelation import (
    Autocorrelation,
    automatic_window,
    correlation_function,
    integrate,
)
from loopworm._errors import NoResult
from loopworm._fitting.settings import Prior, Times
from loopworm._input.results import Series
from loopworm._text import listed

#: (value, error) of x_c, y_t and y_h, as far as they are known.
Known = Mapping[str, tuple[float, float]]
Warn = Callable[[str], None]


@dataclass(frozen=True)
class Relaxation:
    """The autocorrelation of one observable in one chain."""

    observable: str
    x: float
    L: int
    spacing: int
    recolor_every: int
    unit: str
    in_samples: Autocorrelation
    #: Whether the samples are close enough to show τ_int.
    resolved: bool

    @property
    def tau(self) -> float:
        return self.in_samples.tau * self.spacing

    @property
    def error(self) -> float:
        return self.in_samples.error * self.spacing


def relaxations(
    series: Sequence[Series], warn: Warn, rules: Times | None = None
) -> list[Relaxation]:
    """For the series of one group. Replicas are pooled where they ran the same chain."""
    rules = rules or Times()
    chains: dict[tuple[int, float, int, int, str], list[Series]] = {}
    for one in series:
        key = (one.L, one.x, one.spacing, one.recolor_every, one.update_unit)
        chains.setdefault(key, []).append(one)

    found = []
    for (L, x, spacing, recolor_every, unit), replicas in sorted(chains.items()):
        window = 0
        # The others may decay fast at first and keep a tail of Nb's slow mode, which a window
        # of their own would cut off.
        for name in sorted({name for one in replicas for name in one.values}, key=_bonds_first):
            values = [one.values[name] for one in replicas if len(one.values.get(name, ()))]
            try:
                if not values:
                    raise NoResult("the series is empty")
                rho = correlation_function(values)
                own_window = max(automatic_window(rho, rules), window)
                if name == "Nb":
                    window = own_window
                result = integrate(rho, own_window, sum(map(len, values)), rules)
            except NoResult as reason:
                warn(f"no τ_int of {name} at L = {L}, x = {x:.12g}: {reason}")
            else:
                resolved = spacing == 1 or result.tau >= rules.resolved
                found.append(Relaxation(name, x, L, spacing, recolor_every, unit, result, resolved))
    return found


def _bonds_first(name: str) -> tuple[bool, str]:
    return name != "Nb", name


def critical_relaxations(
    found: Sequence[Relaxation], known: Known, warn: Warn, rules: Times
) -> list[Relaxation]:
    """Of one observable, the chain to use at each size: nearest to x_c, then the most precise."""
    coarse = sorted({one.L for one in found if not one.resolved})
    if coarse:
        warn(f"τ_int is under two samples and left out at L = {listed(coarse)}; lower `spacing`")
    usable = [one for one in found if one.resolved]
    if "x_c" in known and "y_t" in known:
        x_c, y_t = known["x_c"][0], known["y_t"][0]
        far = [one for one in usable if abs(one.x - x_c) * one.L**y_t > rules.distance]
        usable = [one for one in usable if not any(one is other for other in far)]
        lost = sorted({one.L for one in far} - {one.L for one in usable})
        if lost:
            warn(f"the series at L = {listed(lost)} are too far from x_c and left out of z")
    elif len({one.x for one in usable}) > 1:
        raise NoResult("the series have several x, and x_c is not known; add data that fix it")
    else:
        x_c = 0.0
        warn("x_c is not known, so z assumes that the series were taken at it")

    chosen = []
    for L in sorted({one.L for one in usable}):
        rivals = [one for one in usable if one.L == L]
        best = min(rivals, key=lambda one: (abs(one.x - x_c), one.error / one.tau))
        if any(one.recolor_every != best.recolor_every for one in rivals):
            warn(f"of several recolor_every at L = {L}, z uses {best.recolor_every}")
        chosen.append(best)
    return chosen


def updates_per_sweep(unit: str, dimension: int, known: Known) -> Prior:
    """The exponent s of their number, L^s, and its error."""
    if unit == "sweep":
        return Prior(0, 0)
    if unit == "hit":
        return Prior(dimension, 0)
    if unit != "return":
        raise NoResult(f"the unit of time {unit!r} is unknown; update loopworm")
    if "y_h" not in known:
        raise NoResult("y_h is needed to turn returns into sweeps; add data that fix it")
    y_h, error = known["y_h"]
    return Prior(2 * (dimension - y_h), 2 * error)
