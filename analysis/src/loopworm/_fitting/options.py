"""What the user may change about the fits."""

import math
from dataclasses import dataclass

from loopworm._errors import InputError

Exponents = tuple[float, float, float]

#: The terms that can be switched on and off.
CORRECTIONS = ("b1", "b2", "b3", "e", "e2", "background")
MAX_ORDER = 6


@dataclass(frozen=True)
class Options:
    #: Replace y_1, y_2, y_3, from the first on.
    correction_exponents: tuple[float, ...] = ()
    y1_uncertainty: float | None = None
    #: The sets of correction terms to scan; empty for those of each ansatz.
    term_sets: tuple[tuple[str, ...], ...] = ()
    #: The cutoffs at which a result may be taken; empty for all.
    L_min: tuple[int, ...] = ()
    #: The highest power of x - x_c. The fits of single observables stop at 4.
    max_order: int = MAX_ORDER
    #: The bound on |x - x_c| L^y_t; None for one that suits the transition.
    max_distance: float | None = None
    keep_flagged: bool = False
    keep_outliers: bool = False
    #: Of the lattices that the results do not describe.
    dimension: int | None = None
    #: Observables that the results do not describe, and that cross at x_c.
    dimensionless: tuple[str, ...] = ()
    joint_only: bool = False

    def __post_init__(self) -> None:
        exponents, terms = self.correction_exponents, set().union(*self.term_sets)
        rules = (
            (
                "correction_exponents",
                len(exponents) <= 3 and all(-20 < y < 0 for y in exponents),
                "up to three negative numbers",
            ),
            ("y1_uncertainty", 0 <= (self.y1_uncertainty or 0) < math.inf, "0 or more"),
            ("terms", terms <= set(CORRECTIONS), f"sets of {', '.join(CORRECTIONS)}"),
            ("max_order", self.max_order in range(1, MAX_ORDER + 1), f"1 to {MAX_ORDER}"),
            ("max_distance", 0 <= (self.max_distance or 0) < math.inf, "0 or more"),
            ("dimension", self.dimension in (None, 2, 3), "2 or 3"),
        )
        for name, valid, expected in rules:
            if not valid:
                raise InputError(f"{name} must be {expected}")

    def exponents(self, dimension: int, n: float, y1_shift: int = 0) -> Exponents:
        """y_1 to y_3 of a single observable, with y_1 moved by `y1_shift` times its uncertainty."""
        if dimension == 3:  # The paper's.
            usual, step = (-0.815, -1.963, -3.375) if n == 1 else (-0.85, -1.8, -3.0), 0.08
        else:
            # Planar loops that cannot cross leave the lattice's own L^-2 as the leading
            # correction. The length of a walk, of order L^(4/3), is also shifted by a constant.
            usual, step = (-4 / 3, -2.0, -3.0) if n == 0 else (-2.0, -3.0, -4.0), 0.4
        given = self.correction_exponents
        y1, y2, y3 = given + usual[len(given) :]
        if self.y1_uncertainty is not None:
            step = self.y1_uncertainty
        return y1 + y1_shift * step, y2, y3
