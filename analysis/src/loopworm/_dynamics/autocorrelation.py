"""ρ(t) and τ_int from the time series of independent replicas of one chain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from loopworm._errors import NoResult
from loopworm._fitting.settings import Times
from loopworm._input.columns import Floats


@dataclass(frozen=True)
class Autocorrelation:
    """In samples. τ_int is 1/2 for independent ones."""

    rho: Floats
    tau: float
    error: float
    window: int
    samples: int


def correlation_function(replicas: Sequence[Floats]) -> Floats:
    """ρ(t) about the pooled mean, up to half the length of the longest replica."""
    mean = sum(float(values.sum()) for values in replicas) / sum(map(len, replicas))
    lags = max(map(len, replicas)) // 2 + 1
    products, pairs = np.zeros(lags), np.zeros(lags)
    for values in replicas:
        reach = min(lags, len(values))
        padded = fft.next_fast_len(len(values) + reach, real=True)
        spectrum = np.abs(fft.rfft(values - mean, padded)) ** 2
        products[:reach] += fft.irfft(spectrum, padded)[:reach]
        pairs[:reach] += len(values) - np.arange(reach)
    if not products[0] > 0:
        raise NoResult("the series is constant")
    return np.asarray(products / pairs * (pairs[0] / products[0]))


def automatic_window(rho: Floats, rules: Times) -> int:
    running_tau = np.cumsum(rho) - 0.5
    closed = np.flatnonzero(np.arange(len(rho)) >= rules.window * np.maximum(running_tau, 0.5))
    if not len(closed):
        raise NoResult("the series is too short for its autocorrelation time")
    return int(closed[0])


def integrate(rho: Floats, window: int, samples: int, rules: Times) -> Autocorrelation:
    if samples < rules.length * window or window >= len(rho):
        raise NoResult("the series is too short for its autocorrelation time")
    fraction = (2 * window + 1) / samples
    # Subtracting the estimated mean lowers the sum by this fraction.
    tau = (float(rho[: window + 1].sum()) - 0.5) * (1 + fraction)
    if tau <= 0:
        raise NoResult("the series is too short for its autocorrelation time")
    # Wolff's error, hep-lat/0306017, Eq. (42).
    error = 2 * tau * math.sqrt(max(window + 0.5 - tau, 0.5) / samples)
    return Autocorrelation(rho[: window + 1].copy(), tau, error, window, samples)
