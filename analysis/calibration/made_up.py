"""Three-dimensional data from a model that shares no code, and no exponent, with the ansatz.

Nothing in it is a polynomial. Its corrections are drawn anew for each data set: the leading one
enters nonlinearly, with an exponent up to 0.03 from the prior's, beside others that the fit lacks.
As in chains, the corrections can have one sign, and the noise of the slopes is skewed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

import loopworm as lw
from loopworm._input.cell import Cell
from loopworm._input.correlations import Correlations
from loopworm._input.descriptions import Lattice

SCALING = {
    **dict.fromkeys(("R", "W2", "Wopen", "xi_L"), "dimensionless"),
    "chi": "susceptibility",
    "Lp": "fractal",
}
NAMES = [name for one in SCALING for name in (one, f"d{one}_dx")]
PAPER_SIZES = (8, 12, 16, 24, 32, 48, 64, 96, 128, 256)
#: n and the ω that the fit assumes there.
_CLASSES = ((1.0, 0.83), (2.0, 0.79), (3.0, 0.76), (5.0, 0.76))
_EDGES = np.hstack([np.zeros((3, 2), dtype=int), np.eye(3, dtype=int)])
CUBIC = Lattice(3, cell=Cell(_EDGES, np.ones(3), np.eye(3), np.zeros((1, 3))))
_LEVELS = np.array([0.4, 0.5, 1.25, 0.6, 1.8, 0.9])
_RATES = np.array([0.6, 0.75, 0.3, 0.45, 0.55, 0.35])


def _correlation() -> NDArray[np.float64]:
    """Much as in real chains: 0.97 between R and W2, 0.6 to 0.9 between other values."""
    loadings = np.array([[0.8, 0.57], [0.82, 0.55], [0.92, 0], [0.7, -0.3], [0.9, 0], [0.88, -0.2]])
    values = loadings @ loadings.T
    np.fill_diagonal(values, 1)
    return np.kron(values, [[1, 0.3], [0.3, 1]])


@dataclass(frozen=True)
class Model:
    n: float
    x_c: float
    y_t: float
    y_h: float
    y_l: float
    #: Of the three corrections.
    exponents: NDArray[np.float64]
    #: [correction, effect on the value, on x_c and on the slope, observable], at L = 8.
    amplitudes: NDArray[np.float64]
    nonlinearity: float
    #: The constant background of the cosine behind xi_L, at L = 8.
    background: float = 0.0

    @classmethod
    def drawn(
        cls, random: np.random.Generator, shared: bool = False, uneven: bool = False
    ) -> "Model":
        """If `shared`, corrections move all observables much alike, and always the same way.

        If `uneven`, the steep corrections are small, but for that of xi_L beside its pole.
        """
        n, omega = _CLASSES[random.integers(len(_CLASSES))]
        exponents = random.uniform([omega - 0.03, 1.6, 2.4], [omega + 0.03, 2.3, 4.0])
        sizes = np.array([0.02 + 0.025 * n, 0.02, 0.01])
        amplitudes = sizes[:, None, None] * random.standard_normal((3, 3, len(SCALING)))
        x_c, y_t, y_h, y_l = random.uniform([0.51, 1.3, 2.45, 1.7], [0.56, 1.6, 2.5, 1.85])
        nonlinearity = random.uniform(-3, 1)
        if shared:
            amplitudes[0] *= 0.4
            # The curves lie low and are too flat, as on the hydrogen-peroxide lattice.
            amplitudes[:, 1:] -= 1.5 * sizes[:, None, None] * random.uniform(0.5, 1.5, (3, 2, 1))
        background = 0.0
        if uneven:
            amplitudes *= np.array([0.3, 0.05, 0.05])[:, None, None]
            background = random.uniform(0.003, 0.007)
        return cls(n, x_c, y_t, y_h, y_l, exponents, amplitudes, nonlinearity, background)

    @property
    def xi_L_0(self) -> float:
        return float(_LEVELS[3])

    def s(self, x: Any, L: float) -> Any:
        t = x - self.x_c
        return 2.2 * np.expm1(self.nonlinearity * t) / self.nonlinearity * L**self.y_t

    def means(self, x: Any, L: float) -> Any:
        """x may be complex, which gives the slopes."""
        value, shift, slope = np.tensordot((L / 8) ** -self.exponents, self.amplitudes, axes=1)
        s = self.s(x, L) * np.exp(slope) + shift
        means = _LEVELS * np.exp(_RATES * s - 0.03 * s**2 + value)
        means[0] = np.exp(value[0]) / (1 + (1 / _LEVELS[0] - 1) * np.exp(-s[0]))
        cosine = 1 / (1 + (2 * np.pi * means[3]) ** 2) - self.background * (L / 8) ** -2.0
        means[3] = np.sqrt(1 / cosine - 1) / (2 * np.pi)
        means[4] = means[4] * L ** (2 * self.y_h - 3) * (self.x_c / x) + 0.7
        means[5] = means[5] * L**self.y_l * (x / self.x_c) - 0.5
        return means


def write_merged(
    path: Path,
    model: Model,
    random: np.random.Generator,
    noise: float = 1e-3,
    sizes: Sequence[int] = PAPER_SIZES,
    offsets: Sequence[float] = (-0.3, 0.02, 0.3),
    shift: float = 0.0,
    blocks: int = 200,
    intersection: float | None = None,
) -> Path:
    """A merged file of format 2, with each size at these values of s, and then `shift` away in x.

    `noise` is the error of s that R gives at L = 32; the default is the paper's precision. Errors
    and covariances are estimated from `blocks` blocks, and so are noisy themselves.
    """
    mixing, rows, covariances = np.linalg.cholesky(_correlation()), [], []
    for L in sizes:
        for s in offsets:
            x = float(f"{model.x_c + shift + s / 2.2 / L**model.y_t:.12g}")
            values, slopes = model.means(x, L), model.means(x + 1e-20j, L).imag * 1e20
            errors = (
                np.column_stack([values * _RATES, 4 * slopes]).ravel() * noise * (L / 32) ** 0.5
            )
            samples = mixing @ random.standard_normal((len(NAMES), blocks))
            # Rare long loops dominate a slope. This gives its blocks a skewness of 1.1.
            samples[1::2] = (samples[1::2] + 0.2 * (samples[1::2] ** 2 - 1)) / np.sqrt(1.08)
            samples *= errors[:, None] * np.sqrt(blocks)
            means = np.column_stack([values, slopes]).ravel() + samples.mean(axis=1)
            covariances.append(covariance := np.cov(samples) / blocks)
            for k, name in enumerate(NAMES):
                with_value = covariance[k, k - 1] if k % 2 else np.nan
                rows.append((x, L, name, means[k], np.sqrt(covariance[k, k]), with_value))

    names = ("x", "L", "observable", "mean", "error", "slope_covariance")
    columns: dict[str, Any] = dict(zip(names, zip(*rows, strict=True), strict=True))
    same = {"lattice": "made-up", "algorithm": "directed", "n": model.n, "flags": ""}
    same |= {"cpu_seconds": 1e-6 / noise**2, "samples": round(1 / noise**2)}
    same |= {} if intersection is None else {"model": "loop", "intersection": intersection}
    columns |= {name: [value] * len(rows) for name, value in same.items()}
    tables = {
        "results": columns,
        "observables": {
            "name": NAMES,
            "meaning": NAMES,
            "scaling": [kind for one in SCALING.values() for kind in (one, "none")],
            "slope_of": [name for one in SCALING for name in ("", one)],
        },
        "flags": {"name": ["partial", "drift"], "meaning": ["", ""], "usable": [1, 0]},
    }
    with h5py.File(path, "w") as file:
        file.attrs.update(format="loopworm-merged", format_version=2)
        for table, content in tables.items():
            for name, cells in content.items():
                kind = h5py.string_dtype() if isinstance(cells[0], str) else None
                file.create_dataset(f"{table}/{name}", data=cells, dtype=kind)
        file["covariance"] = np.vstack(covariances)
        file["covariance_dof"] = np.full(len(rows), blocks - 1.0)
        file.create_group("lattices/0").attrs.update(
            name="made-up",
            built_in=0,
            dimension=3,
            smallest_L=3,
            step_of_L=1,
            largest_L=512,
            toml="",
        )
    return path


def family(random: np.random.Generator, shares: Sequence[float]) -> list[Model]:
    """Models of one class, whose leading corrections are these multiples of one drawn set.

    Their other corrections are their own, and of one sign. Such models measure ω, so here it is
    that of the prior.
    """
    first, models = Model.drawn(random, shared=True), []
    exponents = np.array([dict(_CLASSES)[first.n], *first.exponents[1:]])
    for k, share in enumerate(shares):
        own = Model.drawn(random, shared=True)
        own.amplitudes[0] = share * first.amplitudes[0]
        changes: dict[str, Any] = {"amplitudes": own.amplitudes, "nonlinearity": own.nonlinearity}
        models.append(replace(first, x_c=0.2 + 0.01 * k, exponents=exponents, **changes))
    return models


def joined(parts: Sequence[lw.Results], lattice: Lattice = CUBIC) -> lw.Results:
    """The results of several files of `write_merged`, as if they were of this lattice."""
    columns = {name: np.concatenate([one[name] for one in parts]) for name in parts[0]}
    table, dof = (
        np.concatenate([vars(one.correlations)[key] for one in parts]) for key in ("_table", "_dof")
    )
    descriptions = replace(parts[0].descriptions, lattices={"made-up": lattice})
    return lw.Results(columns, descriptions, Correlations(columns, table, dof))
