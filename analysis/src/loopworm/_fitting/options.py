"""What the user may change about the fits."""

from dataclasses import dataclass

from loopworm._lattices import Exponents, Lattice


@dataclass(frozen=True)
class Options:
    #: Replace the lattice's y_1, y_2, y_3, from the first on.
    correction_exponents: tuple[float, ...] = ()
    y1_uncertainty: float | None = None
    #: The sets of correction terms to scan; empty for those of each ansatz.
    term_sets: tuple[tuple[str, ...], ...] = ()
    #: The cutoffs at which a result may be taken; empty for all.
    L_min: tuple[int, ...] = ()
    #: The highest power of x - x_c.
    max_order: int = 4
    #: The bound on |x - x_c| L^y_t; None for one that suits the transition.
    max_distance: float | None = None
    keep_flagged: bool = False

    def exponents(self, lattice: Lattice, n: float, y1_shift: int = 0) -> Exponents:
        """y_1 to y_3, with y_1 moved by `y1_shift` times its uncertainty."""
        given = self.correction_exponents
        y1, y2, y3 = given + lattice.correction_exponents(n)[len(given) :]
        step = lattice.y1_uncertainty if self.y1_uncertainty is None else self.y1_uncertainty
        return y1 + y1_shift * step, y2, y3
