"""y_t at the two fixed points that the loop model might reach; sources in docs/results.md."""

from loopworm._published import Reference, printed

#: The O(n) model, as quoted in the paper's last table. Its value for n = 10 has no error.
ISOTROPIC: dict[float, Reference] = {
    n: printed("O(n)", text) for n, text in {4: "1.3375(15)", 5: "1.309(7)", 10: "1.164"}.items()
}
#: n = 4 is 1/ν of arXiv:2211.16170, and n = 8 is quoted in the paper.
CUBIC: dict[float, Reference] = {
    n: printed("cubic", text) for n, text in {4: "1.3885(13)", 8: "1.404(12)"}.items()
}


def nearest_cubic(n: float) -> tuple[float, Reference]:
    """It stays between 1.39 and 1.42 for all n ≥ 3, so a neighbour's value serves."""
    nearest = min(CUBIC, key=lambda known: abs(known - n))
    return nearest, CUBIC[nearest]
