"""`configuration`, and what it returns. Matplotlib is imported only to draw."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import NDArray

from loopworm._errors import InputError
from loopworm._input.columns import Floats
from loopworm._model import LOOP, Model
from loopworm._program import output_of
from loopworm._text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def configuration(
    store: str | os.PathLike[str],
    *,
    n: float | None = None,
    x: float | None = None,
    L: int | None = None,
    lattice: str | None = None,
    algorithm: str | None = None,
    replica: int | None = None,
    model: str | None = None,
    intersection: float | str | None = None,
    temperature: float | None = None,
    aspect: Sequence[int] | None = None,
) -> "Configuration":
    """The loops with which a chain of the store stopped.

    Give as much of the point as it takes to tell it from the store's others; the `InputError` names
    the choices. `intersection` may be "unset". The replica is by default the first that is burnt
    in. It is for looking at: a bin tends to end after a long worm, so take averages from `read`.

    >>> loops = lw.configuration("ising.store", x=0.518, L=32)
    >>> loops.lengths, loops.windings
    >>> loops[0]                    # the positions along the longest
    >>> loops.plot()
    """
    if not isinstance(store, str | os.PathLike):
        raise InputError('configuration takes the path of a store, such as "ising.store"')
    point = {"n": n, "x": x, "L": L, "lattice": lattice, "algorithm": algorithm, "replica": replica}
    point |= {"model": model, "intersection": intersection, "temperature": temperature}
    wanted = point | {"aspect": None if aspect is None else np.ravel(aspect).tolist()}
    flags = [f"--{key}={value}" for key, value in wanted.items() if value is not None]
    try:
        text = output_of("configuration", str(Path(store).absolute()), "--format=json", *flags)
    except InputError as error:
        raise InputError(_with_keywords(str(error))) from None
    found = json.loads(text)
    if found["bins_done"] < 0:
        warnings.warn("the chain is still burning in, so its loops are not typical", stacklevel=2)
    box, loops = np.array(found["box"]), found["loops"]
    return Configuration(
        **{key: found[key] for key in point},
        box=box,
        loops=[np.array(loop["positions"]) for loop in loops],
        lengths=np.array([loop["length"] for loop in loops], dtype=np.int64),
        windings=np.array([loop["winding"] for loop in loops], np.int64).reshape(-1, len(box)),
    )


def _with_keywords(message: str) -> str:
    """The program's remedy names a flag, which is a keyword here."""
    start, remedy, rest = message.partition("Choose one with --")
    return start + remedy.removesuffix("--") + rest.replace(" ", " = ", 1).replace(" --", " ")


@dataclass(frozen=True, eq=False, repr=False)
class Configuration(Sequence[Floats]):
    """A sequence of loops, the longest first. At n = 0 it holds the one walk.

    A loop is an array of length + 1 Cartesian positions. They are not wrapped: the first lies in
    the box, and the last is the first plus `winding @ box`.
    """

    lattice: str
    algorithm: str
    n: float
    x: float
    L: int
    replica: int
    #: The periods of the torus, one in each row.
    box: Floats
    loops: list[Floats]
    #: In bonds.
    lengths: NDArray[np.int64]
    #: [loop, axis]: how often it passes around the torus. The sign follows the positions.
    windings: NDArray[np.int64]
    model: str = LOOP
    intersection: float | None = None
    #: Of a spin system.
    temperature: float | None = None

    def __len__(self) -> int:
        return len(self.loops)

    @overload
    def __getitem__(self, index: int) -> Floats: ...
    @overload
    def __getitem__(self, index: slice) -> list[Floats]: ...
    def __getitem__(self, index: int | slice) -> Floats | list[Floats]:
        return self.loops[index]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        longest: int = 6,
        shortest: int = 0,
        wrapped: bool = True,
        legend: bool = True,
    ) -> "Axes":
        """Draws the loops in two or three dimensions, and returns the Axes.

        The `longest` few get colours, and the others are grey. Those with fewer than `shortest`
        bonds are left out. Without `wrapped`, each is drawn in one piece, beyond the box. The
        `legend` gives the lengths and windings of those in colour.

        >>> loops.plot(shortest=100).figure.savefig("loops.png")
        """
        from loopworm._figures.canvas import picture_axes
        from loopworm._figures.loops import draw_loops

        ax = picture_axes(ax, len(self.box) == 3, legend)
        draw_loops(ax, self, longest, shortest, wrapped, legend)
        return ax

    def __repr__(self) -> str:
        model = Model(self.n, self.model, self.intersection)
        point = f"{printable(self.lattice)}, {model}, x = {self.x:.12g}, L = {self.L}"
        if self.n == 0:
            return f"{point}: a walk of {self.lengths.sum()} bonds"
        return (
            f"{point}: {len(self)} loops, {self.windings.any(axis=1).sum()} around the torus; "
            f"the longest has {self.lengths.max(initial=0)} bonds"
        )
