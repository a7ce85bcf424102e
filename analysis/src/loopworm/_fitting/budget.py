"""The error budget: the central fit's error by source, and what its variants add."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from loopworm._estimate import Estimate
from loopworm._fitting.least_squares import Solution, p_value
from loopworm._fitting.settings import Settings

SOURCES = ("noise", "omega", "omega2", "omega3", "form", "L_min", "window", "priors", "poor_chi2")
#: Parameter -> source -> error.
Budget = dict[str, dict[str, float]]


@dataclass(frozen=True, eq=False)
class Fitted(ABC):
    """A minimum, with the results that follow from it."""

    solution: Solution

    @property
    @abstractmethod
    def values(self) -> Mapping[str, float]: ...

    @property
    @abstractmethod
    def sizes(self) -> list[int]: ...

    @abstractmethod
    def variances(self, name: str) -> Mapping[str, float]:
        """Of one of `values`, by source."""

    def error(self, name: str) -> float:
        """Within this one fit."""
        return math.sqrt(sum(self.variances(name).values()))

    @property
    def chi2(self) -> float:
        return self.solution.chi2

    @property
    def dof(self) -> float:
        return self.solution.dof

    @property
    def free_parameters(self) -> float:
        """Each counts as far as the data fix it."""
        return len(self.solution.response.T) - self.dof

    @property
    def p_value(self) -> float:
        return p_value(self.chi2, self.dof)

    @property
    def quality(self) -> tuple[float, float, float]:
        """χ², dof and p of all its stages together."""
        return self.chi2, self.dof, self.p_value


@dataclass(frozen=True)
class Variant:
    """One of the fits that were tried."""

    #: "central", or the source of error that it probes: "L_min", "form" or "window".
    source: str
    label: str
    L_min: int
    fit: Fitted | None
    #: "chosen", "counted", or why it is neither.
    status: str
    #: The words of `--terms` that describe it.
    terms: tuple[str, ...] = ()
    # As in release 0.2: no variant loosens or shifts the correction exponents.
    loose = False
    y1_shift = 0

    @property
    def solution(self) -> Fitted | None:
        return self.fit

    @property
    def weight(self) -> float:
        return float(self.status == "chosen")


def counts(variant: Variant, central: Fitted, name: str, settings: Settings) -> bool:
    """Whether a variant enters the budget of this parameter."""
    fit = variant.fit
    if not (variant.status == "counted" and fit and name in fit.values):
        return False
    return fit.error(name) <= settings.sensible * central.error(name)


def budget_of(
    central: Fitted, variants: Sequence[Variant], names: Iterable[str], settings: Settings
) -> Budget:
    """A variant adds the part of its shift that the two fits' errors do not explain.

    Where one fit knows all that the other does, their difference has the variance |σ₁² - σ₂²|.
    So the total covers every counted variant whose error is at most √2 times the central one.
    """
    budget = {}
    for name in names:
        variances, error = dict.fromkeys(SOURCES, 0.0), central.error(name)
        for variant in variants:
            if (fit := variant.fit) and counts(variant, central, name, settings):
                shift = fit.values[name] - central.values[name]
                excess = shift**2 - abs(fit.error(name) ** 2 - error**2)
                variances[variant.source] = max(variances[variant.source], excess)
        for source, variance in central.variances(name).items():
            variances[source] += variance
        if central.p_value < settings.least_p:
            variances["poor_chi2"] = error**2 * (central.chi2 / max(central.dof, 1) - 1)
        budget[name] = {source: math.sqrt(max(one, 0)) for source, one in variances.items()}
    return budget


def estimates_of(central: Fitted, budget: Budget) -> dict[str, Estimate]:
    return {
        name: Estimate(
            central.values[name],
            errors["noise"],
            math.hypot(*(error for source, error in errors.items() if source != "noise")),
        )
        for name, errors in budget.items()
    }
