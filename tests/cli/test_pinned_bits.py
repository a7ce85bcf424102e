"""An engine's bits change only together with its revision. This tests repeatability, not physics.

data/pinned_bits.txt has a line for each chain and revision. Lines are added, and never changed.
"""

import pytest

from launcher import REPOSITORY
from stores import parts, table, xxh3

DATA = REPOSITORY / "tests" / "data"
# These follow the chain step by step, and do not depend on which observables there are.
COLUMNS = ("measurements", "hits", "Nb_origin", "dNb", "dNb2")
LATTICES = ["hydrogen-peroxide", "honeycomb", "star", "square-octagon", "hyperhoneycomb"]
# Sites of five, two and five edges, with unequal couplings.
UNEQUAL = """edges = [
    [0, 0, [1, 0], 1.0], [0, 1, [0, 0], 0.7], [1, 2, [0, 0], 0.9],
    [2, 2, [1, 0], 0.4], [2, 0, [0, 1], 0.8], [2, 0, [1, 1], 0.1],
]
"""


def hashes_of(store):
    """Maps "identity revision=R" to a hash of the chain's bins and its last configuration."""
    found = {}
    for part in parts(store):
        bins = table(part, "bins")
        for segment, last in zip(table(part, "segments"), table(part, "checkpoints"), strict=False):
            rows = bins[segment["first_row"] :][: segment["end_number"]]
            data = b"".join(rows[name].tobytes() for name in COLUMNS)
            chain = f"{segment['identity'].decode()} revision={segment['revisions'].decode()}"
            found[chain] = f"{xxh3(data, int(last['configuration_checksum'])):016x}"
    return found


@pytest.mark.parametrize("lattice", LATTICES)
def test_each_revision_gives_its_pinned_bits(loopworm, lattice):
    loopworm("run", DATA / "pinned.toml", "--lattice", lattice, "-o", "pinned")
    found = hashes_of(loopworm.directory / "pinned")
    assert len(found) >= 24
    assert_pinned(found)


def test_automatic_samples_surveys_and_the_warm_start_belong_to_the_revision(loopworm):
    flags = ["--n", 1, "--x", 0.518, "--replicas", 1, "--samples", 4, "--bins", 2, "--burn-in", 2]
    loopworm("run", *flags, "--L", "6,60", "-o", "pinned")
    loopworm("run", *flags, "--L", 6, "--algorithm", "worm", "-o", "pinned")
    found = hashes_of(loopworm.directory / "pinned")
    assert len(found) == 3
    assert_pinned(found)


@pytest.mark.parametrize("lattice", ["cubic", "kagome", "unequal.toml"])
def test_the_general_engine_gives_its_pinned_bits(loopworm, lattice):
    (loopworm.directory / "unequal.toml").write_text(UNEQUAL)
    loopworm("run", DATA / "pinned-general.toml", "--lattice", lattice, "-o", "pinned")
    found = hashes_of(loopworm.directory / "pinned")
    assert len(found) == 16
    assert_pinned(found)


def test_the_general_engines_automatic_samples_and_warm_start_belong_to_its_revision(loopworm):
    flags = ["--lattice", "cubic", "--replicas", 1, "--samples", 4, "--bins", 2, "--burn-in", 2]
    loopworm("run", *flags, "--n", 1, "--x", 0.218, "--L", "6,59", "-o", "pinned")
    loopworm("run", *flags, "--model", "heisenberg", "--x", 0.5, "--L", 6, "-o", "pinned")
    found = hashes_of(loopworm.directory / "pinned")
    assert len(found) == 3
    assert_pinned(found)


def assert_pinned(found):
    lines = (DATA / "pinned_bits.txt").read_text().splitlines()
    pinned = {chain: digest for digest, chain in (line.split(" ", 1) for line in lines)}
    changed = [chain for chain, digest in found.items() if pinned.get(chain, digest) != digest]
    assert not changed, "these chains give other bits, so raise their engine's revision"
    unpinned = [f"{digest} {chain}" for chain, digest in found.items() if chain not in pinned]
    assert not unpinned, "add to pinned_bits.txt:\n" + "\n".join(sorted(unpinned))
