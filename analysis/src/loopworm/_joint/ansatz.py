"""The joint ansatz, the priors of its amplitudes, and its exact derivatives.

With τ = ln(x/x_c), sizes in the units of `Scales`, and s = rate·τ·L^y_t, each observable is

    O = L^p · Σ amplitude · s^k · τ^j · L^-ω_i    (+ a constant, unless p = 0)

where p is 0, 2y_h - d, y_l or 2y_l - d. `rate` makes the transition one unit of s wide.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loopworm._input.columns import Floats, Mask
from loopworm._input.descriptions import DIMENSIONLESS
from loopworm._joint.priors import Prior

#: Scaling -> (exponent, a, b), for p = a·exponent - b·d.
POWERS = {"susceptibility": ("y_h", 2, 1), "fractal": ("y_l", 1, 0), "loop_size": ("y_l", 2, 1)}
#: Correction i falls as L^-(factor·exponent).
DECAYS = {1: ("omega", 1), 2: ("omega2", 1), 3: ("omega3", 1), 4: ("omega", 2)}
BACKGROUND = -1
_LARGEST_CORRECTION = 0.4
#: (k, j, i) of a shift and a stretch of s, by the irrelevant field and by its square.
_SHARED = ((0, 0, 1), (1, 0, 1), (0, 0, 4), (1, 0, 4))


class Term(NamedTuple):
    observable: str
    order: int  # k
    analytic: int = 0  # j
    correction: int = 0  # i; 0 for none, or BACKGROUND


@dataclass(frozen=True)
class Scales:
    """The units in which the priors are meant."""

    L: float
    #: The unit of L in the corrections, which are measured there. In another unit their exponents
    #: would serve to widen their priors.
    smallest: float
    #: ds/dτ at the size `L`.
    rate: float
    #: By how much each observable changes through the transition, at the size `L`.
    heights: Mapping[str, float]
    #: At this size the corrections to scaling may be as large as that.
    length: float
    #: Each further power of s may be this large beside the one before.
    curvature: float = 0.5
    #: Widens the second and third corrections, which owe nothing to the first.
    excess: float = 1.0
    #: A correction to a slope may be this many times that to a value.
    slope_excess: float = 3.0
    #: For the observables that need more `excess` or `curvature` than the rest.
    own_excess: Mapping[str, float] = field(default_factory=dict)
    own_curvature: Mapping[str, float] = field(default_factory=dict)
    #: Each observable's slope in s, in its height. See `Ansatz.mixing`.
    loadings: Mapping[str, float] = field(default_factory=dict)

    def s(self, values: Mapping[str, float], x: Floats | float, L: Floats | float) -> Floats:
        growth = np.divide(L, self.L) ** values["y_t"]
        return np.asarray(self.rate * np.log(np.divide(x, values["x_c"])) * growth)


def terms_of(scaling: Mapping[str, str], switches: Sequence[str], max_order: int) -> list[Term]:
    """`switches` are from `options.CORRECTIONS`: b_i corrects values, and e and e2 slopes."""
    shape = [(k, 0, 0) for k in range(7)] + [(k, 1, 0) for k in range(6)] + [(1, 2, 0)]
    shape += [(0, 0, i) for i in (1, 2, 3) if f"b{i}" in switches]
    shape += [(k, 0, 1) for k in range(1, 6) if "e" in switches]
    shape += [(k, 0, 2) for k in range(1, 6) if "e2" in switches]
    shape += [(k, 0, 4) for k in range(3) if ("e2" if k else "b2") in switches]
    shape += [(1, 0, 3)] * ("b3" in switches and "e2" in switches)
    constant = [(0, j, BACKGROUND) for j in (0, 1) if "background" in switches]
    return [
        Term(name, k, j, i)
        for name, kind in scaling.items()
        for k, j, i in shape + constant * (kind in POWERS)
        if k + j <= max_order
    ]


@dataclass(frozen=True)
class Ansatz:
    #: Observable -> how it scales, in the order of the points' rows.
    scaling: Mapping[str, str]
    dimension: int
    #: Of the parameters that enter nonlinearly, x_c first.
    priors: Mapping[str, Prior]
    scales: Scales
    terms: tuple[Term, ...]
    #: The terms in `anchored` measure τ from this fixed estimate of x_c. See `solver`.
    anchor: float = 1.0
    anchored: frozenset[Term] = frozenset()

    @cached_property
    def moving(self) -> Mask:
        """[term]: whether it follows x_c."""
        return np.array([term not in self.anchored for term in self.terms])

    @cached_property
    def widths(self) -> Floats:
        """Of the priors of the nonlinear parameters, then of the amplitudes, whose centre is 0."""
        nonlinear = [width for _, width in self.priors.values()]
        return np.array(nonlinear + [self._width(term) for term in self.terms])

    @cached_property
    def mixing(self) -> Floats:
        """[term, term], symmetric: the amplitudes are their widths times `mixing` @ z.

        A correction may shift or stretch s for all observables at once, which mimics another x_c or
        y_t. Independent priors on N observables would bound that part up to √N times too tightly.
        """
        matrix = np.eye(len(self.terms))
        loadings = np.array([self.scales.loadings.get(term.observable, 0) for term in self.terms])
        for shape in _SHARED:
            mode = loadings * [term[1:] == shape for term in self.terms]
            # The square of this is 1 + mode·modeᵀ.
            matrix += np.outer(mode, mode) / (1 + np.sqrt(1 + mode @ mode))
        return matrix

    def _width(self, term: Term) -> float:
        name, k, j, i = term
        scales = self.scales
        curvature = max(scales.curvature, scales.own_curvature.get(name, 0))
        width = scales.heights[name] * curvature ** max(k - 1, 0)
        if i > 0:
            # The third stands for all steep ones, so at the smallest size it may match the second.
            exponent, factor = DECAYS[2 if i == 3 else i]
            size = (scales.length / scales.smallest) ** (factor * self.priors[exponent][0])
            size *= scales.own_excess.get(name, scales.excess) if i in (2, 3) else 1
            # None may take the leading term's place.
            width *= min(scales.slope_excess * size if k else size, _LARGEST_CORRECTION)
        elif i == BACKGROUND:
            exponent, factor, dimensions = POWERS[self.scaling[name]]
            power = factor * self.priors[exponent][0] - dimensions * self.dimension
            width *= 10 * (scales.length / scales.L) ** max(power, 0)
        elif j and not k and self.scaling[name] == DIMENSIONLESS:
            width *= 0.3  # Only through the aspect ratio of an anisotropic lattice.
        elif j:
            width *= 3**j
        elif k == 0 or (k == 1 and self.scaling[name] == DIMENSIONLESS):
            width *= 10  # As good as free.
        elif k == 1:
            width *= 2  # Often unmeasured, and then a wider prior would draw x_c to the data's x.
        return float(width)

    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """[term]: the row of its observable's value."""
        names = list(self.scaling)
        return np.array([2 * names.index(term.observable) for term in self.terms], dtype=np.int64)

    @cached_property
    def powers_of_L(self) -> tuple[Floats, Floats]:
        """A [term, nonlinear parameter] and b, such that a term goes as L^(A·parameters + b)."""
        names = list(self.priors)
        matrix, offset = np.zeros((len(self.terms), len(names))), np.zeros(len(self.terms))
        for row, term in enumerate(self.terms):
            matrix[row, names.index("y_t")] = term.order
            if term.correction > 0:
                exponent, factor = DECAYS[term.correction]
                matrix[row, names.index(exponent)] = -factor
            if term.correction != BACKGROUND and self.scaling[term.observable] in POWERS:
                exponent, factor, dimensions = POWERS[self.scaling[term.observable]]
                matrix[row, names.index(exponent)] = factor
                offset[row] = -dimensions * self.dimension
        return matrix, offset

    @cached_property
    def _powers_of_tau(self) -> tuple[Floats, NDArray[np.int64]]:
        k, j = np.array([(term.order, term.analytic) for term in self.terms]).T
        return self.scales.rate ** k.astype(float), k + j

    def logs(self, L: Floats) -> Floats:
        """[point, nonlinear parameter]: ln L, in the unit that goes with each exponent."""
        scales = self.scales
        units = [scales.smallest if name.startswith("omega") else scales.L for name in self.priors]
        return np.asarray(np.log(np.divide.outer(L, units)))

    def basis(self, nonlinear: Floats, x: Floats, L: Floats) -> tuple[Floats, Floats, Floats]:
        """[point, term] at unit amplitude: the terms, and their first two derivatives by τ."""
        (matrix, offset), (factor, m) = self.powers_of_L, self._powers_of_tau
        logs = self.logs(L)
        size = factor * np.exp(logs * nonlinear @ matrix.T + np.outer(logs[:, 0], offset))
        top = m.max() + 1
        tau = np.hstack(
            [np.vander(np.log(x / x_c), top, True) for x_c in (self.anchor, nonlinear[0])]
        )
        value, first, second = (tau[:, np.maximum(m - k, 0) + top * self.moving] for k in range(3))
        return size * value, size * m * first, size * m * (m - 1) * second

    def model(
        self, parameters: Floats, x: Floats, L: Floats, basis: Sequence[Floats] = ()
    ) -> tuple[Floats, Floats]:
        """[point, row], and its derivatives [point, row, nonlinear parameter]."""
        nonlinear, amplitudes = np.split(parameters, [len(self.priors)])
        value, first, second = basis or self.basis(nonlinear, x, L)
        # [term, observable]: adds up each observable's terms.
        summing = amplitudes[:, None] * np.equal.outer(self.rows // 2, range(len(self.scaling)))
        growing = (summing[:, :, None] * self.powers_of_L[0][:, None, :]).reshape(len(summing), -1)

        both = np.stack([value, first / x[:, None]], axis=1)
        jacobian = (both @ growing).reshape(len(x), 2, len(self.scaling), len(nonlinear))
        jacobian *= self.logs(L)[:, None, None, :]
        jacobian[..., 0] = (
            np.stack([first, second / x[:, None]], axis=1)
            @ (summing * self.moving[:, None])
            / -nonlinear[0]
        )
        model = (both @ summing).swapaxes(1, 2).reshape(len(x), -1)
        return model, jacobian.swapaxes(1, 2).reshape(len(x), -1, len(nonlinear))

    def whitened_basis(self, whitening: Floats, x: Floats, basis: Sequence[Floats]) -> Floats:
        """[point, row, term]: the derivatives of the whitened model by the amplitudes."""
        both = np.stack([basis[0], basis[1] / x[:, None]], axis=1)
        result = np.empty((*whitening.shape[:2], len(self.terms)))
        edges = np.searchsorted(self.rows, range(0, whitening.shape[2] + 1, 2))
        for k in range(len(self.scaling)):
            own = slice(edges[k], edges[k + 1])
            result[:, :, own] = whitening[:, :, 2 * k : 2 * k + 2] @ both[:, :, own]
        return result

    def jacobian(self, parameters: Floats, whitening: Floats, x: Floats, L: Floats) -> Floats:
        """[point, row, parameter] of the whitened model, in units of the priors' widths."""
        basis = self.basis(parameters[: len(self.priors)], x, L)
        outer, inner = np.split(self.widths, [len(self.priors)])
        parts = (
            whitening @ self.model(parameters, x, L, basis)[1] * outer,
            self.whitened_basis(whitening, x, basis) * inner @ self.mixing,
        )
        return np.concatenate(parts, axis=2)
