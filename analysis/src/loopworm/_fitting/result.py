"""What a fit leaves: `Fit` is one minimum, and `Result` the central one with its variants."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from loopworm._estimate import Estimate
from loopworm._fitting.ansatz import FORMULAS, Ansatz, Member
from loopworm._fitting.budget import Budget, Fitted, Variant, estimates_of
from loopworm._fitting.curves import Curves
from loopworm._fitting.least_squares import differentiate, p_value
from loopworm._fitting.points import Points
from loopworm._fitting.release_0_2 import Average, Measurements, Problem, Window, WithLimit
from loopworm._fitting.settings import Options, Prior
from loopworm._fitting.table import SLOPE, VALUE, Outlier, Quantity, Table, X
from loopworm._input.columns import Floats
from loopworm._point import Group


def _quadratic(rows: Floats, matrix: Floats) -> Floats:
    return np.asarray(np.sum(rows @ matrix * rows, axis=1))


@dataclass(frozen=True, eq=False)
class Fit(Fitted):
    """One minimum, as one of its models sees it. χ², dof and p are those of the second stage."""

    ansatz: Ansatz
    member: Member
    options: Options
    #: The names of the parameters whose priors are the user's.
    given: frozenset[str] = frozenset()

    @property
    def table(self) -> Table:
        return self.member.table

    @property
    def points(self) -> Points:
        return self.table.points

    @property
    def data(self) -> Measurements:
        return Measurements.of(self.points)

    @property
    def sizes(self) -> list[int]:
        return self.table.sizes

    @property
    def p_value(self) -> float:
        redundancy = max(len(member.table.noise) for member in self.ansatz.members)
        return p_value(self.chi2, self.dof, redundancy)

    @property
    def quality(self) -> tuple[float, float, float]:
        tables = [member.table for member in self.ansatz.members]
        chi2, dof = (sum(getattr(one, key) for one in (self, *tables)) for key in ("chi2", "dof"))
        return chi2, dof, p_value(chi2, dof, max(len(table.noise) for table in tables))

    @property
    def settings(self) -> list[tuple[str, str, str]]:
        """Name, value and meaning."""
        return self.options.rows() + self.ansatz.settings.rows()

    @property
    def strain(self) -> float:
        """By how many widths of its prior a correction, or its exponent, is off at most."""
        best, priors = self.solution.best, self.solution.priors
        own = (name for name in priors if name.startswith(("b", "omega")) and priors[name].width)
        return max((abs(best[n] - priors[n].centre) / priors[n].width for n in own), default=0.0)

    @cached_property
    def curves(self) -> Curves:
        return Curves(self.ansatz, self.member)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Those of the second stage, and then the first stage's shared ones."""
        return {**self.solution.best, **self.curves.shape}

    @cached_property
    def shifts(self) -> dict[str, Floats]:
        """How the minimum moves, to first order, if an exponent that is held moves by its error."""
        solution, names = self.solution, list(self.solution.best)
        jacobian = differentiate(self.ansatz, solution.best)[1]
        shifts = {}
        for name, prior in self.ansatz.settings.exponents.items():
            if not solution.priors[name].width:
                k = names.index(name)
                others = solution.response[:, : len(jacobian)] @ jacobian[:, k]
                shifts[name] = prior.width * (np.eye(len(names))[k] - others)
        return shifts

    @property
    def covariance(self) -> Floats:
        """Of `parameters`, without the slight correlation between the stages."""
        second = self.solution.covariance + sum(np.outer(one, one) for one in self.shifts.values())
        return np.asarray(linalg.block_diag(second, self.table.shape_covariance))

    def index(self, parameter: str) -> int:
        """Into `covariance`."""
        own = parameter + self.member.own
        return list(self.parameters).index(own if own in self.parameters else parameter)

    @cached_property
    def values(self) -> dict[str, float]:
        found = {name: float(one) for name, one in self.curves.outputs(self.parameters).items()}
        return WithLimit(found, self.points.observables[-1])

    @cached_property
    def gradients(self) -> dict[str, Floats]:
        """Of `values`, by `parameters`."""
        outputs = self.curves.outputs
        rows = differentiate(lambda p: np.array(list(outputs(p).values())), self.parameters)[1]
        return dict(zip(self.values, rows, strict=True))

    @cached_property
    def _variances(self) -> dict[str, dict[str, float]]:
        solution = self.solution
        gradients, by_shape = np.hsplit(np.array([*self.gradients.values()]), [len(solution.best)])
        found: dict[str, Any] = dict.fromkeys(("noise", "form", *self.ansatz.settings.exponents), 0)
        found["window"] = _quadratic(by_shape, self.table.shape_covariance)
        tables = [member.table for member in self.ansatz.members]
        ends = np.cumsum([len(table.L) for table in tables])
        *responses, to_priors = np.hsplit(gradients @ solution.response, ends)
        for table, response in zip(tables, responses, strict=True):
            parts = np.maximum([_quadratic(response, part) for part in table.noise], 0)
            # Parts whose correlations are unknown are taken to err in the same direction.
            found["noise"] += np.sqrt(parts).sum(axis=0) ** 2
            rest = _quadratic(response, table.covariance) - parts.sum(axis=0)
            found["window"] += np.maximum(rest, 0)
        found["priors"] = np.sum(to_priors**2, axis=1)
        for name, variance in solution.from_priors(gradients.T).items():
            found[name if name in found else "priors" if name in self.given else "form"] += variance
        found |= {name: (gradients @ shift) ** 2 for name, shift in self.shifts.items()}
        rows = np.transpose(np.broadcast_arrays(*found.values())).tolist()
        sources = [dict(zip(found, row, strict=True)) for row in rows]
        return WithLimit(dict(zip(self.values, sources, strict=True)), self.points.observables[-1])

    def variances(self, name: str) -> Mapping[str, float]:
        return self._variances[name]

    def along(self, quantity: Quantity, L: Any, corrections: bool = True) -> Floats:
        """A quantity of the table, at any sizes."""
        p, L = self.parameters, np.asarray(L, dtype=float)
        decays = self.ansatz.decays(p, self.member, L) if corrections else {}
        return np.asarray(self.ansatz.along(p, self.member, quantity, L, decays))

    def correction_curve(self, quantity: Quantity, L: Any) -> Floats:
        """The quantity without its leading power of L, so that it has a limit. L may be infinite.

        For ln x that is ln(x/x_c) times the leading term of the slope.
        """
        p, L = self.parameters, np.asarray(L, dtype=float)
        decays = self.ansatz.decays(p, self.member, L)
        return np.asarray(self.ansatz.reduced(p, self.member, quantity, decays) + np.zeros(L.shape))

    def corrections(self, quantity: Quantity) -> tuple[Floats, Floats, Floats]:
        """L, value and error: the table's entries, in the form of `correction_curve`."""
        L, value, error = self.table.of(quantity)
        factor = np.exp(self.along(self.table.quantity(SLOPE), L, False) * (quantity.kind == X))
        off = factor * (value - self.along(quantity, L))
        return L, self.correction_curve(quantity, L) + off, factor * error

    @property
    def pulls(self) -> Floats:
        """The table's entries minus the fit, in their error bars."""
        table = self.table
        fitted = np.concatenate([self.along(q, table.of(q)[0]) for q in table.quantities])
        return (table.value - fitted) / table.error

    def distances(self) -> Floats:
        """Of each entry from what all others predict, in error bars. For a fit of one model."""
        table, jacobian = self.table, differentiate(self.ansatz, self.solution.best)[1]
        weights = np.linalg.inv(table.covariance / np.outer(table.error, table.error))
        moved = weights @ (jacobian / table.error[:, None])
        variance = np.diag(weights) - np.sum(moved @ self.solution.covariance * moved, axis=1)
        return np.asarray(np.abs(weights @ self.pulls) / np.sqrt(np.maximum(variance, 1e-6)))

    def curve(
        self, observable: str, x: Floats | float, L: Floats | float, corrections: bool = True
    ) -> Floats:
        """The fitted observable, or slope such as `dR_dx`. It does not hold far beyond the data."""
        xs, sizes = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(L).astype(float))
        index, is_slope = divmod(self.points.rows.index(observable), 2)
        name = self.points.observables[index]
        scale = self.points.scales[name]
        with np.errstate(all="ignore"):
            h, slope = self.curves.heights(self.parameters, name, xs, sizes, corrections)
            value = scale.inverse(h)
            return np.asarray(slope / xs / scale.of(value)[1] if is_slope else value)

    def half_width(self, L: float) -> float:
        """How far a point of this size may lie below the middle of the window, and still enter."""
        reach = self.table.window / abs(self.table.frame.rate(L))
        return -math.expm1(-reach) * self.values["x_c"]


@dataclass(frozen=True, eq=False)
class Result:
    """The central fit of one model, with its errors. `Analysis.joint` is one."""

    fit: Fit
    variants: Sequence[Variant]
    budget: Budget
    #: The other models in the same fit.
    partners: Sequence[Group] = ()
    formulas = FORMULAS

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return estimates_of(self.fit, self.budget)

    @property
    def outliers(self) -> list[Outlier]:
        return list(self.table.outliers)

    @property
    def keeps_outliers(self) -> bool:
        return self.fit.options.keep_outliers and bool(self.outliers)

    @property
    def table(self) -> Table:
        return self.fit.table

    @property
    def points(self) -> Points:
        return self.fit.points

    @property
    def observables(self) -> tuple[str, ...]:
        return self.points.observables

    @property
    def sizes(self) -> list[int]:
        return self.fit.sizes

    @property
    def fixes_exponents(self) -> bool:
        y_t = self.estimates["y_t"]
        return bool(y_t.total < self.fit.ansatz.settings.vague * y_t.value)

    @property
    def settings(self) -> list[tuple[str, str, str]]:
        """Name, value and meaning."""
        return self.fit.settings

    @property
    def priors(self) -> list[tuple[str, str, str]]:
        """Name, prior and fitted value, of every parameter of the second stage that has a prior."""
        solution = self.fit.solution
        errors = np.sqrt(np.diag(solution.covariance))
        return [
            (name, str(prior), str(Prior(solution.best[name], error)))
            for (name, prior), error in zip(solution.priors.items(), errors, strict=True)
            if prior.width < math.inf and name != "g"
        ]

    def half_width(self, L: float) -> float:
        """How far from x_c a point of this size may lie and still enter the fit."""
        return self.fit.half_width(L)

    def curve(
        self, observable: str, x: Floats | float, L: Floats | float, corrections: bool = True
    ) -> Floats:
        """The fitted observable, or slope such as `dR_dx`. It does not hold far beyond the data."""
        return self.fit.curve(observable, x, L, corrections)

    def power(self, observable: str) -> float:
        """The fitted power of L with which the observable grows at x_c."""
        fit = self.fit
        if observable == self.table.pivot:
            return 0.0
        quantity = self.table.quantity(VALUE, observable)
        return float(fit.ansatz.power(fit.parameters, fit.member, quantity))

    def at_critical_point(self, observable: str) -> tuple[Floats, Floats, Floats]:
        """L, mean and error: the data of each size, carried to x_c along the fit and averaged."""
        row = self.points.rows.index(observable)
        points = self.points.where(self.points.present[:, row])
        moved = points.mean[:, row] - self.curve(observable, points.x, points.L)
        moved += self.curve(observable, self.fit.values["x_c"], points.L)
        sizes = np.array(points.sizes, dtype=float)
        is_finite = np.isfinite(moved)  # The curve of xi_L ends at its pole.
        weights = np.equal.outer(sizes, points.L) * is_finite / points.error[:, row] ** 2
        total = np.where(weights.any(axis=1), weights.sum(axis=1), np.nan)
        return sizes, weights @ np.nan_to_num(moved) / total, total**-0.5

    # The names of release 0.2.

    @property
    def solution(self) -> Fit:
        return self.fit

    @property
    def problem(self) -> Problem:
        ansatz, options = self.fit.ansatz, self.fit.options
        return Problem(self.points.scaling, ansatz.dimension, ansatz.settings.exponents, options)

    @property
    def window(self) -> Window:
        return Window(self.fit)

    @property
    def average(self) -> Average:
        (best,) = (variant for variant in self.variants if variant.weight)
        return Average(self.variants, self.estimates, self.fit.data, best, self.fit.p_value)


@dataclass(frozen=True)
class Check:
    """The fit of a single observable, or of its autocorrelation times."""

    observable: str
    #: All that was offered to the fit.
    data: Measurements
    #: None if it failed.
    fit: Fitted | None = None
    variants: Sequence[Variant] = ()
    #: Only of the parameters that this observable fixes.
    budget: Budget = field(default_factory=dict)
    #: None for z.
    result: Result | None = None

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        return WithLimit(estimates_of(self.fit, self.budget) if self.fit else {}, self.observable)

    @property
    def borrowed(self) -> dict[str, Estimate]:
        """x_c and y_t, if another observable has fixed them."""
        known = self.result.estimates if self.result and "x_c" not in self.budget else {}
        return {name: known[name] for name in ("x_c", "y_t") if known}

    def estimate(self, parameter: str) -> Estimate:
        known = self.result.estimates if self.result else self.estimates
        return WithLimit(known, self.observable)[parameter]
