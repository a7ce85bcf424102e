"""Stands in for hours of chains: loops with n = 1 on the hydrogen-peroxide lattice.

The means are those of the calibration's made-up model. A sample has the noise that it has in the
published study, and the cost and burn-in that the program predicts at x_c.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import loopworm as lw
from loopworm._input.correlations import Correlations
from loopworm._model import Model
from loopworm._study.campaign import Scan
from loopworm._study.opening import described
from loopworm._study.sizes import ladder, predicted

ANALYSIS = Path(__file__).resolve().parents[2] / "analysis"
sys.path.insert(0, str(ANALYSIS))
from calibration import made_up  # noqa: E402

LATTICE, MODEL = "hydrogen-peroxide", Model(1.0)
PUBLISHED = ANALYSIS / "data" / LATTICE / "n1" / "merged.h5"
_CRITICAL = {"n": 1.0, "x_c": 0.518082, "y_t": 1.587, "y_h": 2.482, "y_l": 1.735}
#: The program saves 0.019 L³ bytes of loops at x_c, for L = 32 to 128.
_BYTES_PER_CELL = 0.02


class _Everywhere(made_up.Model):
    """Far from x_c its curves become powers, so that a search can climb them."""

    def s(self, x: Any, L: float) -> Any:
        return 1.5 * np.arcsinh(super().s(x, L) / 1.5)


class Chains:
    def __init__(self, random: np.random.Generator) -> None:
        self._random, drawn = random, _Everywhere.drawn(random, shared=True)
        drawn.exponents[0] = 0.83
        self._truth = replace(drawn, nonlinearity=-1, **_CRITICAL)
        self._sizes = predicted(LATTICE, (), MODEL, self._truth.x_c, ladder(described(LATTICE)))

        self._published = lw.read(PUBLISHED)
        own = self._published.select(L=32)
        own = own.select(own["samples"] == own["samples"].max())
        self._names = [*made_up.NAMES, "Nb"]
        rows = [list(own["observable"]).index(name) for name in self._names]
        self._template = {name: column[rows] for name, column in own.items()}
        means = own["mean"][rows]
        #: Of one sample, relative to the means.
        self._noise = own.covariance()[np.ix_(rows, rows)] / np.outer(means, means)
        self._noise *= own["samples"][0]

        self._scans: dict[tuple[float, int, int], Scan] = {}
        self._samples: Counter[tuple[float, int]] = Counter()
        self._deviations: dict[tuple[float, int], Any] = {}
        self.seconds: Counter[tuple[float, int]] = Counter()

    def run(self, scans: Sequence[Scan]) -> list[float]:
        """Returns the core-seconds of each replica."""
        found = []
        for scan in scans:
            point, old = (scan.x, scan.L), self._scans.get(scan.chains)
            own = list(self._replica_seconds(scan, old))
            added = scan.samples - (old.samples if old else 0)
            noise = self._random.multivariate_normal([0] * len(self._names), self._noise * added)
            self._deviations[point] = self._deviations.get(point, 0) + noise
            self._samples[point] += added
            self.seconds[point] += sum(own)
            self._scans[scan.chains] = scan
            found += own
        return found

    def _replica_seconds(self, scan: Scan, old: Scan | None) -> Iterator[float]:
        size = self._sizes[scan.L]
        for replica in range(scan.replicas):
            if old and replica < old.replicas:
                samples = (scan.bins - old.bins) * scan.samples_per_bin
            else:
                samples = scan.bins * scan.samples_per_bin + size.burn_in
            yield samples * size.seconds_per_sample

    def checkpoints(self, scans: Sequence[Scan] | None = None) -> tuple[int, float]:
        """The number and the bytes of the saved states of these chains, or of all."""
        chains = self._scans.keys() & {one.chains for one in scans or self._scans.values()}
        stored = [self._scans[key] for key in chains]
        cells = sum(one.replicas * one.L**3 for one in stored)
        return sum(one.replicas for one in stored), _BYTES_PER_CELL * cells

    def results(self) -> lw.Results:
        parts, covariances = [], []
        for (x, L), samples in self._samples.items():
            values, slopes = self._truth.means(x, L), self._truth.means(x + 1e-20j, L).imag * 1e20
            means = np.append(np.column_stack([values, slopes]).ravel(), 0.05 * L**3)
            covariance = self._noise * np.outer(means, means) / samples
            is_slope = np.isfinite(self._template["slope_covariance"])
            own = {
                "x": x,
                "L": L,
                "samples": samples,
                "cpu_seconds": self.seconds[x, L],
                "mean": means * (1 + self._deviations[x, L] / samples),
                "error": np.sqrt(np.diag(covariance)),
                "slope_covariance": np.where(is_slope, np.r_[0, np.diag(covariance, 1)], np.nan),
            }
            parts.append(self._template | {k: np.full(len(means), v) for k, v in own.items()})
            covariances.append(covariance)
        columns = {name: np.concatenate([one[name] for one in parts]) for name in self._template}
        known = Correlations(columns, np.vstack(covariances), np.full(len(columns["L"]), 199.0))
        return lw.Results(columns, self._published.descriptions, known)
