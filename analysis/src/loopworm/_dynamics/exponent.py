"""The dynamic exponent z, from τ_int = a + b·L^(z + s), where a sweep takes L^s updates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopworm._dynamics.relaxation import Relaxation
from loopworm._errors import NoResult
from loopworm._fitting.budget import Variant, budget_of, estimates_of
from loopworm._fitting.least_squares import Parameters, Solution, minimise, p_value
from loopworm._fitting.result import Check
from loopworm._fitting.settings import MIN_SIZES, Prior, Settings
from loopworm._input.columns import Floats


@dataclass(frozen=True)
class TimeFit:
    solution: Solution
    sizes: list[int]
    #: s and its error.
    sweep: Prior

    @property
    def values(self) -> dict[str, float]:
        return {"z": self.solution.best["power"] - self.sweep.centre}

    @property
    def chi2(self) -> float:
        return self.solution.chi2

    @property
    def dof(self) -> float:
        return self.solution.dof

    @property
    def p_value(self) -> float:
        return p_value(self.chi2, self.dof)

    @property
    def quality(self) -> tuple[float, float, float]:
        return self.chi2, self.dof, self.p_value

    def variances(self, name: str) -> Mapping[str, float]:
        form = self.solution.from_priors(np.eye(3)[0]).get("a", 0.0)
        noise = float(self.solution.covariance[0, 0]) - form
        return {"noise": noise, "form": form, "priors": self.sweep.width**2}

    def error(self, name: str) -> float:
        return math.sqrt(sum(self.variances(name).values()))

    def curve(self, L: Floats) -> Floats:
        """τ_int."""
        return np.asarray(_tau(self.solution.best, np.divide(L, self.sizes[0])))


def _tau(p: Parameters, ratio: Any) -> Any:
    """a is in units of the power law at the smallest size."""
    return np.exp(p["ln b"]) * (p["a"] + ratio ** p["power"])


def _fit(chains: Sequence[Relaxation], sweep: Prior, settings: Settings) -> TimeFit:
    L, tau, error = np.array([(one.L, one.tau, one.error) for one in chains]).T
    power, level = np.polyfit(np.log(L / L[0]), np.log(tau), 1)
    priors = {"power": Prior(power), "ln b": Prior(level), "a": Prior(0, settings.constant_of_tau)}
    solution = minimise(lambda p: _tau(p, L[:, None] / L[0]), tau, np.diag(error**2), priors)
    return TimeFit(solution, [int(size) for size in L], sweep)


def fit_z(chains: Sequence[Relaxation], sweep: Prior, settings: Settings) -> Check:
    """`chains` has one for each size, in order. The lowest L_min that fits gives the result."""
    if len(chains) < MIN_SIZES:
        raise NoResult(
            f"too few sizes ({len(chains)} usable); run at least {MIN_SIZES}, and better 6"
        )
    fits = [_fit(chains[k:], sweep, settings) for k in range(len(chains) - MIN_SIZES + 1)]
    good = [fit for fit in fits if fit.p_value >= settings.least_p]
    central = good[0] if good else max(fits, key=lambda fit: fit.p_value)
    if not good and central.chi2 > settings.largest_chi2 * central.dof:
        quality = f"χ²/dof = {central.chi2:.1f}/{central.dof:.1f}"
        raise NoResult(f"poor χ² in every fit (at best {quality}); add larger sizes")
    variants = []
    for fit in fits:
        status = "counted" if fit.p_value >= settings.least_p else "poor χ²"
        source, status = ("central", "chosen") if fit is central else ("L_min", status)
        variants.append(Variant(source, f"L_min = {fit.sizes[0]}", fit.sizes[0], fit, status))
    budget = budget_of(central, variants, ["z"], settings)
    return Check(chains[0].observable, central, estimates_of(central, budget), variants, budget)
