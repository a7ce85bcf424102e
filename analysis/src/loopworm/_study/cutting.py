"""Cuts the core-seconds of a round into replicas and bins, so that all ranks finish together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from loopworm._planning.allocation import Plan
from loopworm._study.campaign import FEWEST_BINS, Scan, grown
from loopworm._study.launcher import busy_ranks
from loopworm._study.sizes import Costs

#: A new point measures for at least this many times its burn-in.
_BURN_INS = 6
#: A point with this share of a round gives each rank one replica. Lesser points fill the gaps.
_FOR_ALL_RANKS = 0.04
#: In seconds. A shorter bin costs more to store and merge than to run, and a stop loses one.
_SHORTEST_BIN, _LONGEST_BIN = 1e-3, 60
#: A round of the search that the budget would cut to less than this tells nothing new.
_WORTHWHILE = 0.3


@dataclass(frozen=True)
class Cutter:
    costs: Costs
    #: What the store holds already.
    before: Sequence[Scan]
    ranks: int
    #: No point can run at this x, or above.
    x_limit: float = math.inf

    def seconds(self, scans: Sequence[Scan]) -> float:
        return self.costs.seconds(scans, self.before)

    def least_seconds(self, x: float, L: int, share: float, round_seconds: float) -> float:
        """For a new point that is to take this share of a round."""
        if not 0 < x < self.x_limit:
            return math.inf
        replicas = max(self._pieces(share, round_seconds), self.costs.least_replicas(x, L))
        samples = max(
            replicas * self.costs.burn_in(L) * (1 + _BURN_INS),
            2 * FEWEST_BINS * self.costs.shortest_bin(x, L),
        )
        return samples * self.costs.seconds_per_sample(x, L)

    def scans(self, plan: Plan) -> list[Scan]:
        total = sum(plan.values())
        return [self._scan(x, L, seconds, total) for (x, L), seconds in plan.items()]

    def topped_up(
        self, points: Sequence[tuple[float, int]], samples: float, most_seconds: float
    ) -> list[Scan]:
        """Brings each point to `samples`, or as near as the time allows. Empty if that is far."""
        plan: Plan = {}
        for x, L in points:
            had = sum(scan.samples for scan in self.before if (scan.x, scan.L) == (x, L))
            burn_in = 0 if had else self.costs.least_replicas(x, L) * self.costs.burn_in(L)
            extra = max(samples - had, samples / 4) + burn_in
            plan[x, L] = extra * self.costs.seconds_per_sample(x, L)
        share = min(most_seconds / sum(plan.values()), 1)
        if share < _WORTHWHILE:
            return []
        return self.scans({point: share * seconds for point, seconds in plan.items()})

    def _pieces(self, share: float, round_seconds: float) -> int:
        return math.ceil(busy_ranks(self.ranks, round_seconds) * min(share / _FOR_ALL_RANKS, 1))

    def _scan(self, x: float, L: int, seconds: float, round_seconds: float) -> Scan:
        costs = self.costs
        pace = costs.seconds_per_sample(x, L)
        samples = seconds / pace
        # With far more ranks than work, idle ranks cost less than more burn-in.
        affordable = int(samples / (2 * costs.burn_in(L) + 1))
        pieces = self._pieces(seconds / round_seconds, round_seconds)
        replicas = max(min(pieces, affordable), costs.least_replicas(x, L))
        shortest = max(costs.shortest_bin(x, L), _SHORTEST_BIN / pace)
        bin_lengths = shortest, max(_LONGEST_BIN / pace, shortest)
        for _ in range(2):  # The second pass leaves room for the burn-in of the first.
            scan = grown(self.before, x, L, samples, replicas, bin_lengths)
            samples = max(samples - (self.seconds([scan]) - seconds) / pace, samples / 2)
        return scan
