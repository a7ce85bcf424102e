"""A point's fields, listed once, and the groups of points that are fitted together."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from loopworm._model import LOOP, Model


class Point(NamedTuple):
    """A field with a default may be missing from a file."""

    lattice: str
    algorithm: str
    n: float
    x: float
    L: int
    model: str = LOOP
    #: None where it is unset, which is NaN in a column.
    intersection: float | None = None


#: The algorithm of a table that names none.
UNKNOWN = "unknown"
POINT = Point._fields
OPTIONAL: Mapping[str, Any] = Point._field_defaults
#: What varies within a group.
SCANNED = ("x", "L")
GROUP = tuple(name for name in POINT if name not in SCANNED)


def plain_value(cell: Any) -> Any:
    """A column's cell as a field's value. NaN would not equal itself."""
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def points_in(columns: Mapping[str, NDArray[Any]]) -> list[Point]:
    """One for each row."""
    rows = len(columns["L"])
    cells = [
        columns[name].tolist() if name in columns else [OPTIONAL[name]] * rows for name in POINT
    ]
    return [Point(*map(plain_value, row)) for row in zip(*cells, strict=True)]


def sort_key(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """An unset intersection comes first."""
    return tuple(-1 if value is None else value for value in values)


class _Triple(NamedTuple):
    lattice: str
    algorithm: str
    n: float


class Group(_Triple):
    """What one set of fits is about. It unpacks as (lattice, algorithm, n), as scripts expect."""

    model: str
    intersection: float | None

    def __new__(cls, lattice: str, algorithm: str, n: float, **optional: Any) -> "Group":
        group = super().__new__(cls, lattice, algorithm, n)
        vars(group).update(OPTIONAL, **optional)
        return group

    @staticmethod
    def of(point: Any) -> "Group":
        """From anything that has a point's fields."""
        return Group(**{name: getattr(point, name) for name in GROUP})

    @property
    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in GROUP}

    @property
    def physics(self) -> Model:
        return Model(self.n, self.model, self.intersection)

    @property
    def title(self) -> str:
        """Short enough for a figure."""
        return f"{self._origin}, {self.physics.brief}"

    @property
    def _origin(self) -> str:
        return self.lattice + f", {self.algorithm}" * (self.algorithm != UNKNOWN)

    def at(self, x: float, L: int) -> Point:
        return Point(**self.fields, x=x, L=L)

    def __eq__(self, other: object) -> bool:
        return self.fields == other.fields if isinstance(other, Group) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Triple.__hash__

    def __str__(self) -> str:
        return f"{self._origin}, {self.physics}"

    def __repr__(self) -> str:
        return f"Group({', '.join(f'{name}={value!r}' for name, value in self.fields.items())})"
