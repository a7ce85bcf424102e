"""The dynamic exponent z, from τ_int = a + b·L^(z + s), where a sweep takes L^s updates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopworm._dynamics.relaxation import Relaxation
from loopworm._errors import NoResult
from loopworm._fitting.budget import Fitted, Variant, budget_of
from loopworm._fitting.least_squares import Parameters, minimise
from loopworm._fitting.release_0_2 import Measurements
from loopworm._fitting.result import Check
from loopworm._fitting.settings import MIN_SIZES, Prior, Settings
from loopworm._input.columns import Floats


@dataclass(frozen=True, eq=False)
class TimeFit(Fitted):
    data: Measurements
    #: s and its error.
    sweep: Prior

    @property
    def values(self) -> dict[str, float]:
        return {"z": self.solution.best["power"] - self.sweep.centre}

    @property
    def sizes(self) -> list[int]:
        return self.data.sizes

    def variances(self, name: str) -> Mapping[str, float]:
        form = self.solution.from_priors(np.eye(3)[0]).get("a", 0.0)
        noise = float(self.solution.covariance[0, 0]) - form
        return {"noise": noise, "form": form, "priors": self.sweep.width**2}

    def curve(self, L: Floats) -> Floats:
        """τ_int."""
        return np.asarray(_tau(self.solution.best, np.divide(L, self.sizes[0])))


def _tau(p: Parameters, ratio: Any) -> Any:
    """a is in units of the power law at the smallest size."""
    return np.exp(p["ln b"]) * (p["a"] + ratio ** p["power"])


def measurements(chains: Sequence[Relaxation]) -> Measurements:
    rows = np.reshape([(one.x, one.L, one.tau, one.error) for one in chains], (-1, 4))
    x, L, tau, error = rows.T
    return Measurements(x, L, tau, error, np.zeros(len(x), dtype=bool))


def _fit(chains: Sequence[Relaxation], sweep: Prior, settings: Settings) -> TimeFit:
    data = measurements(chains)
    L, tau, error = data.L, data.mean, data.error
    power, level = np.polyfit(np.log(L / L[0]), np.log(tau), 1)
    priors = {"power": Prior(power), "ln b": Prior(level), "a": Prior(0, settings.times.constant)}
    solution = minimise(lambda p: _tau(p, L[:, None] / L[0]), tau, np.diag(error**2), priors)
    return TimeFit(solution, data, sweep)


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
    return Check(chains[0].observable, fits[0].data, central, variants, budget)
