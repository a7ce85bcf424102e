"""Cuts the core-seconds of a round into replicas and bins, so that all ranks finish together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from loopworm._input.results import Results
from loopworm._planning.costs import Costs
from loopworm._study.campaign import FEWEST_BINS, Scan, grown
from loopworm._study.launcher import busy_ranks
from loopworm._study.sizes import Size

#: (x, L) -> core-seconds.
Plan = dict[tuple[float, int], float]
#: A new point measures for at least this many times its burn-in.
_BURN_INS = 6
#: A point with this share of a round gives each rank one replica. Lesser points fill the gaps.
_FOR_ALL_RANKS = 0.04
#: In seconds. A shorter bin costs more to store and merge than to run, and a stop loses one.
_SHORTEST_BIN, _LONGEST_BIN = 1e-3, 60
#: Whole bins may make a round this much longer than its plan.
_SLACK = 0.02
#: Merge needs bins of several autocorrelation times. Until one is measured, it is taken as this.
_TAU_GUESS, _TAUS_IN_A_BIN = 8.0, 4
_COLUMNS = ("x", "L", "cpu_seconds", "tau_int", "flags")


class Cutter:
    """For one model. The store holds the scans `before`, which gave `results`."""

    def __init__(
        self, sizes: Mapping[int, Size], before: Sequence[Scan], results: Results | None, ranks: int
    ) -> None:
        self._sizes, self._before, self._ranks = sizes, before, ranks
        rows = []
        own = results.select(observable="Nb") if results else dict.fromkeys(_COLUMNS, ())
        for x, L, seconds, tau, flags in zip(*(own[key] for key in _COLUMNS), strict=True):
            if seconds > 0 and L in sizes:
                samples = sum(self._work(one) for one in before if (one.x, one.L) == (x, L))
                rows.append((x, L, seconds, samples, tau, 4 if "few_replicas" in flags else 2))
        *measured, self._tau, self._replicas = np.array(rows, dtype=float).reshape(-1, 6).T
        self.costs = Costs(lambda L: sizes[int(L)].seconds_per_sample, *measured)

    def seconds(self, scans: Sequence[Scan]) -> float:
        """To run them."""
        old = {one.chains: self._work(one) for one in self._before if one.L in self._sizes}
        return sum(
            (self._work(one) - old.get(one.chains, 0)) * self.costs.seconds_per_sample(one.x, one.L)
            for one in scans
        )

    def seconds_for(self, x: float, L: int, samples: float) -> float:
        """To add these to a point."""
        is_new = all((scan.x, scan.L) != (x, L) for scan in self._before)
        burn_in = is_new * self._least_replicas(x, L) * self._sizes[L].burn_in
        return (samples + burn_in) * self.costs.seconds_per_sample(x, L)

    def least_seconds(self, x: float, L: int, share: float, round_seconds: float) -> float:
        """For a new point that is to take this share of a round."""
        replicas = max(self._pieces(share, round_seconds), self._least_replicas(x, L))
        samples = max(
            replicas * self._sizes[L].burn_in * (1 + _BURN_INS),
            2 * FEWEST_BINS * self._shortest_bin(x, L),
        )
        return samples * self.costs.seconds_per_sample(x, L)

    def scans(self, plan: Plan, round_seconds: float) -> list[Scan]:
        """A bin more on every rank can cost far more than a point was given, so some get none."""
        whole = [self._scan(x, L, seconds, round_seconds) for (x, L), seconds in plan.items()]
        excess = {scan: self.seconds([scan]) - plan[scan.x, scan.L] for scan in whole}
        over = sum(excess.values()) - _SLACK * sum(plan.values())
        old_bins, fewer = {one.chains: one.bins for one in self._before}, {}
        for scan in sorted(whole, key=excess.__getitem__, reverse=True):
            if over > 0 and excess[scan] > 0 and scan.bins > old_bins.get(scan.chains, math.inf):
                fewer[scan] = replace(scan, bins=scan.bins - 1)
                over -= self.seconds([scan]) - self.seconds([fewer[scan]])
        trimmed = (fewer.get(scan, scan) for scan in whole)
        return [scan for scan in trimmed if scan not in self._before] or whole

    def _work(self, scan: Scan) -> float:
        """In samples, with the burn-in."""
        return scan.samples + scan.replicas * self._sizes[scan.L].burn_in

    def _least_replicas(self, x: float, L: int) -> int:
        """Where a chain can be trapped, merge trusts no fewer than four."""
        return 4 if self.costs.nearby(self._replicas, x, L, default=2) > 2.2 else 2

    def _shortest_bin(self, x: float, L: int) -> float:
        """In samples."""
        return _TAUS_IN_A_BIN * max(self.costs.nearby(self._tau, x, L, default=_TAU_GUESS), 2)

    def _pieces(self, share: float, round_seconds: float) -> int:
        return math.ceil(busy_ranks(self._ranks, round_seconds) * min(share / _FOR_ALL_RANKS, 1))

    def _scan(self, x: float, L: int, seconds: float, round_seconds: float) -> Scan:
        each = self.costs.seconds_per_sample(x, L)
        samples = seconds / each
        # With far more ranks than work, idle ranks cost less than more burn-in.
        affordable = int(samples / (2 * self._sizes[L].burn_in + 1))
        pieces = self._pieces(seconds / round_seconds, round_seconds)
        replicas = max(min(pieces, affordable), self._least_replicas(x, L))
        shortest = max(self._shortest_bin(x, L), _SHORTEST_BIN / each)
        bin_lengths = shortest, max(_LONGEST_BIN / each, shortest)
        for _ in range(2):  # The second pass leaves room for the burn-in of the first.
            scan = grown(self._before, x, L, samples, replicas, bin_lengths)
            samples = max(samples - (self.seconds([scan]) - seconds) / each, samples / 2)
        return scan
