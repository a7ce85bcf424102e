"""A study's campaign, which only grows, and its text for `loopworm run`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from loopworm._model import Model, aspect_line
from loopworm._point import sort_key

#: Merge's controls reach their full gain with this many bins at a point.
_FULL_BINS = 200
#: Fewer give neither controls nor a sound error.
FEWEST_BINS = 32
#: Merging takes time in proportion to the bins, so a scan that has these is left as it is.
_MOST_BINS = 1500


@dataclass(frozen=True)
class Scan:
    """The replicas of one point that have one length of bin."""

    x: float
    L: int
    samples_per_bin: int
    replicas: int
    bins: int

    @property
    def chains(self) -> tuple[float, int, int]:
        """Scans that agree in this continue each other."""
        return self.x, self.L, self.samples_per_bin

    @property
    def samples(self) -> int:
        """Of all replicas together."""
        return self.replicas * self.bins * self.samples_per_bin


Scans = Mapping[Model, Sequence[Scan]]


def joined(scans: Iterable[Scan], newer: Iterable[Scan]) -> list[Scan]:
    return list({scan.chains: scan for scan in (*scans, *newer)}.values())


def grown(
    scans: Sequence[Scan],
    x: float,
    L: int,
    samples: float,
    replicas: int,
    bin_lengths: tuple[float, float],
) -> Scan:
    """The scan that adds about `samples` to a point, in at least `replicas` equal pieces.

    It continues the point's latest chains where it can, which saves their burn-in. `bin_lengths`
    are the fewest and the most samples that a bin should have.
    """
    shortest_bin, longest_bin = bin_lengths
    own = [scan for scan in scans if (scan.x, scan.L) == (x, L)]
    if own:
        old = own[-1]
        count = max(old.replicas, replicas)
        bins = round((old.samples + samples) / count / old.samples_per_bin)
        has_room = count * bins <= max(_MOST_BINS, 32 * count)
        # New replicas start from the first bin, so they must not be too long either.
        is_even = count == old.replicas or bins * old.samples_per_bin * count < 2 * samples
        if bins >= old.bins and is_even and (has_room or old.samples_per_bin > longest_bin / 4):
            return replace(old, replicas=count, bins=max(bins, old.bins + (count == old.replicas)))
    bins = math.ceil(max(min(samples / shortest_bin, _FULL_BINS), FEWEST_BINS) / replicas)
    # Merge compares the start of a chain with its end, which takes four.
    bins = max(bins, math.ceil(samples / replicas / longest_bin), 4)
    length = max(round(samples / replicas / bins), 1)
    while any(scan.samples_per_bin == length for scan in own):
        length += 1
    return Scan(x, L, length, replicas, bins)


def campaign_text(
    remark: str, lattice: str, aspects: Mapping[Model, list[int]], seed: int, scans: Scans
) -> str:
    """`lattice` is a built-in name or one of the study's own paths, and needs no escapes."""
    # TOML's integers end at 2^63 - 1.
    lines = [f"# {remark}", f'lattice = "{lattice}"', f"seed = {seed}"]
    if seed >= 2**63:
        lines[-1] = f'seed = "{seed}"'
    lines.append("scan = [")
    for model in sorted(scans, key=sort_key):
        settings = model.settings + aspect_line(aspects[model]).splitlines()
        lines += [
            f"{{ {', '.join(settings)}, L = {scan.L}, x = {scan.x:.12g}, "
            f"replicas = {scan.replicas}, bins = {scan.bins}, "
            f"samples = {scan.bins * scan.samples_per_bin} }},"
            for scan in sorted(scans[model], key=lambda scan: (scan.L, scan.chains))
        ]
    return "\n".join([*lines, "]\n"])
