"""Both stages put together: an observable at any (x, L), and its limit at x_c."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from loopworm._fitting.ansatz import Ansatz, Member
from loopworm._fitting.least_squares import Parameters
from loopworm._fitting.table import RELATIVE_SLOPE, SLOPE, VALUE, X, level_name

#: The exponents that follow from y_t and y_h.
DERIVED = ("nu", "eta", "alpha", "beta", "gamma")


@dataclass(frozen=True)
class Curves:
    """Its parameters are the second stage's, and `shape`."""

    ansatz: Ansatz
    member: Member

    @property
    def shape(self) -> dict[str, float]:
        """The first stage's coefficients, as parameters."""
        return {f"c{index}": float(c) for index, c in np.ndenumerate(self.member.table.shape)}

    def heights(
        self, p: Parameters, observable: str, x: Any, L: Any, corrections: bool = True
    ) -> tuple[Any, Any]:
        """h and dh/d ln x. Beyond the fitted sizes, the curvature stays that of the nearest."""
        ansatz, member, table = self.ansatz, self.member, self.member.table
        scales, frame = table.points.scales, table.frame
        decays = ansatz.decays(p, member, L) if corrections else {}
        nearest = np.clip(L, table.L.min(), table.L.max()) if corrections else table.L.max()

        def along(kind: str, of: str | None = None) -> Any:
            return ansatz.along(p, member, table.quantity(kind, of), L, decays)

        slope = np.sign(frame.best["rate"]) * np.exp(along(SLOPE))
        value, relative = frame.fixed * scales[table.pivot].unit, 1.0
        if observable != table.pivot:
            value, relative = along(VALUE, observable), along(RELATIVE_SLOPE, observable)
        rise = slope * (np.log(x) - along(X))

        # The same rise of the pivot's tangent, at the nearest size and in the first stage's s.
        near = ansatz.decays(p, member, nearest)
        ln_x, ln_slope = (ansatz.along(p, member, q, nearest, near) for q in table.quantities[:2])
        stretch = np.abs(frame.rate(nearest)) * np.exp(-ln_slope)
        centre, step = frame.s(np.exp(ln_x), nearest), rise * stretch
        row, bend, steepening = table.points.observables.index(observable), 0.0, 0.0
        for k in range(2, ansatz.settings.order + 1):
            c = scales[observable].unit * sum(
                p[f"c{row, k - 2, j}"] * (table.points.L.min() / nearest) ** power
                for j, power in enumerate(ansatz.settings.shape_exponents)
            )
            tangent = k * centre ** (k - 1)
            bend = bend + c * ((centre + step) ** k - centre**k - tangent * step)
            steepening = steepening + c * (k * (centre + step) ** (k - 1) - tangent)
        return value + relative * rise + bend, slope * (relative + steepening * stretch)

    def outputs(self, p: Parameters) -> dict[str, Any]:
        """The results, by their names in fits.csv, and the other correction exponents."""
        points, d = self.member.table.points, self.ansatz.dimension
        found = {"x_c": p[f"x_c{self.member.own}"]}
        laws = filter(None, map(self.member.power_law, self.member.table.quantities))
        found |= {law[0]: p[law[0]] for law in laws}
        for name in sorted(points.ratios, key=lambda name: name not in ("R", "Qb")):
            h = self.heights(p, name, found["x_c"], points.L.max(), corrections=False)[0]
            found.setdefault(level_name(name), points.scales[name].inverse(h))
        y_t, y_h = found["y_t"], found.get("y_h")
        found |= {"nu": 1 / y_t, "alpha": 2 - d / y_t}
        if y_h is not None:
            found |= {"eta": d + 2 - 2 * y_h, "beta": (d - y_h) / y_t, "gamma": (2 * y_h - d) / y_t}
        return found | {name: p[name] for name in self.ansatz.settings.exponents}
