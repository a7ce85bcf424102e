"""A periodic set of sites with bonds, as every reader returns it, and the ways to cut it.

It always has three vectors, so that a film or a buckled layer keeps its true lengths.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from loopworm._errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
#: An array of BOND, with each bond once.
Bonds = NDArray[Any]
BOND = np.dtype(
    [
        ("ends", np.int64, 2),
        ("offset", np.int64, 3),
        ("J", float),
        ("shell", np.int64),
        # Only where a file lists both directions: the line, half the difference of the two J,
        # whether one is missing, and the size of the terms that J leaves out.
        ("line", np.int64),
        ("skew", float),
        ("is_one_way", bool),
        ("anisotropy", float),
        ("DM", float),
    ]
)
#: The program's limits on a cell.
MOST_SITES, MOST_BONDS, MOST_AT_A_SITE, FARTHEST_CELL = 32_768, 500_000, 255, 64
#: Lengths within this ratio make one shell, as in the program.
ONE_SHELL = 1.005
#: Coordinates that differ by less are equal but for a file's rounding.
_ROUNDING = 2e-3


@dataclass
class Said:
    """What the user is told besides the bonds."""

    #: Conventions and factors.
    notes: list[str] = field(default_factory=list)
    #: What was left out or changed, or may not be meant.
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Crystal:
    vectors: Floats
    #: In units of the vectors.
    sites: Floats
    #: `--only` and the pairs of `--J` name sites by either of these.
    elements: NDArray[np.str_]
    labels: NDArray[np.str_]
    bonds: Bonds = field(default_factory=lambda: np.zeros(0, BOND))
    periodic: tuple[bool, ...] = (True, True, True)
    unit: str = ""
    name: str = ""
    #: Without them, the vectors and sites are only a picture.
    has_places: bool = True

    def __post_init__(self) -> None:
        if not 0 < len(self.sites) <= MOST_SITES:
            raise InputError(
                f"the cell has {len(self.sites)} sites; it needs from 1 to the limit of "
                f"{MOST_SITES}. Use a small cell: L repeats it"
            )
        if not (np.abs(np.concatenate([self.vectors, self.sites])) < 1e9).all():
            raise InputError("the cell's vectors and positions must be numbers below 1e9")
        sides = np.linalg.norm(self.vectors, axis=1)
        if sides.min() < 1e-30 or abs(np.linalg.det(self.vectors / sides[:, None])) < 1e-6:
            raise InputError("the vectors span a flat cell; they must be linearly independent")

    @property
    def positions(self) -> Floats:
        return self.sites @ self.vectors

    @property
    def steps(self) -> Floats:
        """Along each bond, in units of the vectors."""
        start, end = self.bonds["ends"].T
        return np.asarray(self.sites[end] + self.bonds["offset"] - self.sites[start])

    @property
    def lengths(self) -> Floats:
        return np.asarray(np.linalg.norm(self.steps @ self.vectors, axis=1))

    @property
    def is_flat(self) -> bool:
        """Whether all sites lie in the plane of the first two vectors, or in one parallel to it."""
        heights = self.sites[:, 2] / np.linalg.norm(np.linalg.inv(self.vectors)[:, 2])
        return not self.periodic[2] and bool(np.ptp(heights) <= 1e-2 * self.lengths.max())

    @property
    def is_film(self) -> bool:
        """Whether it is planar with a thickness, as is a buckled layer too."""
        return not all(self.periodic) and not self.is_flat

    def with_bonds(self, bonds: Bonds, **columns: ArrayLike) -> "Crystal":
        bonds = bonds.copy()
        for name, values in columns.items():
            bonds[name] = values
        return replace(self, bonds=bonds)

    def with_shells(self) -> "Crystal":
        """Numbers the shells of the bonds that it has."""
        return self.with_bonds(self.bonds, shell=shells_of(self.lengths) if self.has_places else 1)

    def named(self, name: str) -> Mask:
        for names in (self.elements, self.labels):
            if (found := np.char.lower(names) == name.lower()).any():
                return np.asarray(found)
        choices = dict.fromkeys(filter(None, [*self.elements, *self.labels]))
        raise InputError(f"no site is named {name!r}; choose from {brief_list(choices, 12)}")

    def with_sites(self, kept: Ints) -> "Crystal":
        """Only these sites, in this order, and the bonds among them."""
        number = np.full(len(self.sites), -1)
        number[kept] = np.arange(len(kept))
        ends = number[self.bonds["ends"]]
        stays = (ends >= 0).all(axis=1)
        return replace(
            self.with_bonds(self.bonds[stays], ends=ends[stays]),
            sites=self.sites[kept],
            elements=self.elements[kept],
            labels=self.labels[kept],
        )

    def moved(self, cells: Ints) -> "Crystal":
        """The same lattice, with each site of the cell replaced by its image in another."""
        start, end = self.bonds["ends"].T
        offsets = self.bonds["offset"] + cells[start] - cells[end]
        return replace(self.with_bonds(self.bonds, offset=offsets), sites=self.sites + cells)

    def wrapped(self) -> "Crystal":
        """With the sites inside the cell."""
        return self.moved(-np.floor(self.sites + _ROUNDING).astype(np.int64) * self.periodic)

    def tidied(self) -> "Crystal":
        """With the sites inside the cell, sorted by place: a file's order then changes no id."""
        if not self.has_places:
            return self
        inside = self.wrapped()
        ranks = np.empty_like(inside.sites)
        for axis, values in enumerate(inside.sites.T):
            order = np.argsort(values)
            ranks[order, axis] = np.cumsum(np.diff(values[order], prepend=0) > _ROUNDING)
        return inside.with_sites(np.lexsort(ranks.T[::-1]))

    def film(self, layers: int) -> "Crystal":
        """That many cells along the last vector, without the bonds through its faces."""
        count = len(self.sites)
        if not all(self.periodic):
            raise InputError("the lattice is planar already; leave out `--film`")
        if layers > (most := min(MOST_SITES // count, MOST_BONDS // max(len(self.bonds), 1))):
            raise InputError(f"that film is beyond the limits on a cell; at most `--film {most}`")
        bonds = np.tile(self.bonds, layers)
        start = np.repeat(np.arange(layers), len(self.bonds))
        end = start + bonds["offset"][:, 2]
        bonds["ends"] += count * np.stack([start, end], axis=1)
        bonds["offset"][:, 2] = 0
        sites = np.concatenate([self.sites + np.array([0, 0, layer]) for layer in range(layers)])
        return replace(
            self,
            vectors=self.vectors * [[1], [1], [layers]],
            sites=sites / [1, 1, layers],
            elements=np.tile(self.elements, layers),
            labels=np.tile(self.labels, layers),
            bonds=bonds[(end >= 0) & (end < layers)],
            periodic=(True, True, False),
        )

    def census(self, sites: Mask) -> str:
        """Such as "4 O, 1 Sr", or the labels where there are no elements."""
        if all(map(str.isalpha, self.elements)):
            counts = Counter(self.elements[sites].tolist())
            return brief_list(f"{count} {name}" for name, count in counts.items())
        return brief_list(dict.fromkeys(self.labels[sites].tolist()))


def bonds_of(edges: ArrayLike, couplings: ArrayLike = 1) -> Bonds:
    """From rows of two sites and three offsets."""
    rows = np.asarray(edges, np.int64).reshape(-1, 5)
    bonds = np.zeros(len(rows), BOND)
    bonds["ends"], bonds["offset"], bonds["J"] = rows[:, :2], rows[:, 2:], couplings
    return bonds


def oriented(edge: Sequence[int]) -> tuple[int, ...]:
    """A row of two sites and three offsets, from the end that sorts first."""
    start, end, a, b, c = edge
    return min((start, end, a, b, c), (end, start, -a, -b, -c))


def edges_of(bonds: Bonds) -> set[tuple[int, ...]]:
    return set(map(oriented, np.hstack([bonds["ends"], bonds["offset"]]).tolist()))


def shells_of(lengths: Floats) -> Ints:
    """The number of each length's shell, from 1."""
    ordered, starts, position = np.sort(lengths), [], 0
    while position < len(ordered):
        starts.append(ordered[position])
        end = ONE_SHELL * ordered[position] + 1e-12 * ordered[-1]
        position = int(np.searchsorted(ordered, end, "right"))
    return np.searchsorted(starts, lengths, "right").astype(np.int64)


def in_three_dimensions(rows: ArrayLike, are_vectors: bool = False) -> Floats:
    """Planar positions lie at z = 0, and planar vectors gain a third."""
    given = np.asarray(rows, float)
    padded = np.eye(3) if are_vectors else np.zeros((len(given), 3))
    padded[: len(given), : given.shape[1]] = given
    return padded


def numbered(stem: str, numbers: Iterable[object]) -> NDArray[np.str_]:
    return np.array([f"{stem}{number}" for number in numbers], str)


def brief_list(names: Iterable[str], most: int = 8) -> str:
    shown = [name[:60] for name in names]
    return ", ".join(shown[:most]) + f" and {len(shown) - most} more" * (len(shown) > most)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
