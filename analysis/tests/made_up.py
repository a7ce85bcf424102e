"""Merged results with known parameters and correlated noise, made without the package's ansatz."""

import csv
import io
from dataclasses import dataclass

import h5py
import numpy as np

import loopworm as lw
from loopworm._input.correlations import Correlations
from loopworm._input.results import results_of_table

HEADER = (
    "lattice,algorithm,n,x,L,observable,mean,error,tau_int,samples,replicas,cpu_seconds,flags,"
    "slope_covariance"
)
SIZES = (8, 12, 16, 24, 32, 48, 64, 96, 128)
# Of the ratio, its slope, chi and L2 at one point.
CORRELATION = np.array(
    [[1, 0.5, 0.6, 0.7], [0.5, 1, 0.3, 0.3], [0.6, 0.3, 1, 0.6], [0.7, 0.3, 0.6, 1]]
)
BLOCKS = 64


@dataclass(frozen=True)
class Model:
    """Away from any published value, so that a fit cannot succeed by knowing one."""

    n: float = 2.5
    x_c: float = 0.5301234
    y_t: float = 1.45
    y_h: float = 2.47
    y_l: float = 1.78
    level: float = 0.45
    steepness: float = 2.0
    b1: float = -0.2
    b2: float = 0.0
    e: float = -0.4
    c: float = 0.0
    background: float = 0.0
    y1: float = -0.85
    y2: float = -1.8
    dimension: int = 3
    lattice: str = "hydrogen-peroxide"
    algorithm: str = "directed"
    ratio: str = "R"

    def means(self, x, L):
        """The ratio, chi and L2. None is a polynomial in x, and x may be complex."""
        field = (x - self.x_c) * (1 + self.c * (x - self.x_c))
        u = self.steepness * field * L**self.y_t * (1 + self.e * L**self.y1)
        corrections = self.b1 * L**self.y1 + self.b2 * L**self.y2
        ratio = 1 / (1 + (1 / self.level - 1) * np.exp(-u)) + corrections
        chi = 1.8 * L ** (2 * self.y_h - self.dimension) * (np.exp(0.6 * u) + corrections)
        loops = 2.1 * L ** (2 * self.y_l - self.dimension) * (np.exp(0.8 * u) + 2 * corrections)
        return ratio, chi, loops + self.background

    def truth(self, parameter):
        if parameter in ("K_c", "T_c"):  # Of the Ising model.
            return np.arctanh(self.x_c) ** (1 if parameter == "K_c" else -1)
        d, y_t, y_h = self.dimension, self.y_t, self.y_h
        nu, eta = 1 / y_t, d + 2 - 2 * y_h
        gamma, alpha = nu * (2 - eta), 2 - d * nu  # By Fisher's and Josephson's laws.
        derived = {"nu": nu, "eta": eta, "gamma": gamma, "alpha": alpha, "omega": -self.y1}
        derived["beta"] = (2 - alpha - gamma) / 2  # By Rushbrooke's.
        if parameter in derived:
            return derived[parameter]
        if parameter == "mu":
            return 1 / self.x_c
        return self.level if parameter in ("R0", "Q0") else getattr(self, parameter)


def rows(model, seed, sizes=SIZES, offsets=(-0.08, 0.0, 0.08), shift=0.0, noise=1e-3):
    """Records at x = x_c + shift + offset·L^-y_t. `noise` is the ratio's error at L = 32."""
    random, records = np.random.default_rng(seed), []
    mixing = np.linalg.cholesky(CORRELATION)
    for L in sizes:
        for offset in offsets:
            x = float(f"{model.x_c + shift + offset / L**model.y_t:.12g}")
            ratio, chi, loops = model.means(x, L)
            slope = model.means(x + 1e-20j, L)[0].imag * 1e20
            means = np.array([ratio, slope, chi, loops])
            natural_slope = model.steepness / 4 * L**model.y_t
            errors = noise * (L / 32) ** 0.5 * np.array([1, 12 * natural_slope, 2 * chi, 2 * loops])
            means += errors * (mixing @ random.standard_normal(4))
            blocks = errors[:, None] * (mixing @ random.standard_normal((4, BLOCKS))) / BLOCKS**0.5
            for k, name in enumerate((model.ratio, f"d{model.ratio}_dx", "chi", "L2")):
                covariance = CORRELATION[0, 1] * errors[0] * errors[1] if k == 1 else np.nan
                cells = [model.lattice, model.algorithm, model.n, x, L, name, means[k], errors[k]]
                cells += [1.5, round(0.5 / errors[0] ** 2), 8, 1e-8 * L**2.5 / errors[0] ** 2, ""]
                record = dict(zip(HEADER.split(","), [*cells, covariance], strict=True))
                records.append(record | {"jackknife": means[k] + blocks[k]})
    return records


def only(records, *observables):
    return [record for record in records if record["observable"] in observables]


def results_of(records, jackknife=True, series=()):
    columns = results_of_table({name: [one[name] for one in records] for name in HEADER.split(",")})
    samples = np.array([record["jackknife"] for record in records])
    correlations = Correlations(columns, samples) if jackknife else None
    return lw.Results(columns, correlations=correlations, series=lambda: series)


def analyses_of(records, jackknife=True, series=(), **options):
    return lw.fit(results_of(records, jackknife, series), **options)


def single_estimates(analysis):
    """Of each parameter, the first result that is not the joint fit's."""
    rows = [row for row in analysis.parameters if row.observable != "joint"]
    return {row.parameter: row.estimate for row in reversed(rows)}


def estimates_of(records, **options):
    (analysis,) = analyses_of(records, **options)
    return single_estimates(analysis)


def csv_text(records):
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(HEADER.split(","))
    for record in records:
        cells = [str(record[name]) for name in HEADER.split(",")]
        writer.writerow(["" if cell == "nan" else cell for cell in cells])
    return text.getvalue()


def write_csv(path, records):
    path.write_text(csv_text(records), encoding="utf-8")
    return path


def write_hdf5(path, records, series=()):
    with h5py.File(path, "w") as file:
        file.attrs.update(format="loopworm-merged", format_version=1)
        for name in HEADER.split(","):
            values = [record[name] for record in records]
            text = isinstance(values[0], str)
            file.create_dataset(
                f"results/{name}", data=values, dtype=h5py.string_dtype() if text else None
            )
        file["jackknife"] = np.array([record["jackknife"] for record in records])
        for index, one in enumerate(series):
            group = file.create_group(f"series/{index}")
            attributes = vars(one) | {"values": None}
            group.attrs.update({key: cell for key, cell in attributes.items() if cell is not None})
            group.update(one.values)
    return path
