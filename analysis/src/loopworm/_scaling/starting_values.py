"""A first x_c and y_t from the data alone: where the tangents of the curves meet."""

import numpy as np

from loopworm._errors import NoResult
from loopworm._fitting.measurements import Measurements
from loopworm._input.columns import Floats

_ITERATIONS = 20


def starting_values(data: Measurements) -> dict[str, float]:
    """x_c, y_t, a0 and a1 of a ratio that lies between 0 and 1."""
    tangents = {L: _tangents(data.where(np.equal(data.L, L))) for L in data.sizes}
    tangents = {L: lines for L, lines in tangents.items() if len(lines)}
    if len(tangents) < 2:
        raise NoResult(
            "fewer than two sizes show a dependence on x; give the slopes, or two x for each "
            "size, and move x towards the transition"
        )
    # Corrections to scaling move the crossings of the small sizes most.
    sizes = np.array(sorted(tangents)[-max(3, (len(tangents) + 1) // 2) :])
    largest = tangents[sizes[-1]]
    x_c = float(largest[np.argmin(np.abs(largest[:, 1])), 0])
    for _ in range(_ITERATIONS):
        nearest = [tangents[L][np.argmin(np.abs(tangents[L][:, 0] - x_c))] for L in sizes]
        x, height, slope = np.array(nearest).T
        design = np.column_stack([np.ones(len(sizes)), -slope])
        (level, step), *_ = np.linalg.lstsq(design, height + slope * (x_c - x), rcond=None)
        x_c += step / 2  # Damped, since the nearest points change on the way.

    y_t, log_amplitude = np.polyfit(np.log(sizes), np.log(np.abs(slope)), 1)
    if y_t <= 0 or abs(level) > 10:
        raise NoResult("the curves do not steepen with L and cross; x is too far from x_c")
    a0 = 1 / (1 + np.exp(-level))
    a1 = np.sign(slope[-1]) * np.exp(log_amplitude) * a0 * (1 - a0)
    return {"x_c": float(x_c), "y_t": float(y_t), "a0": float(a0), "a1": float(a1)}


def _tangents(size: Measurements) -> Floats:
    """Rows of x, height and slope of log(O/(1 - O)), which stays straight for longer than O."""
    inside = (size.mean > 2 * size.error) & (size.mean < 1 - 2 * size.error)
    points = np.flatnonzero(~size.is_slope & inside)
    x, value = size.x[points], size.mean[points]
    width = value * (1 - value)
    height, noise = np.log(value / (1 - value)), size.error[points] / width
    lines = []
    for k, point in enumerate(points):
        if point + 1 < len(size) and size.is_slope[point + 1]:
            if abs(size.mean[point + 1]) > 2 * size.error[point + 1]:
                lines.append((x[k], height[k], size.mean[point + 1] / width[k]))
            continue
        # Widen the difference until it stands clear of the noise.
        for reach in range(1, len(points)):
            low, high = max(k - reach, 0), min(k + reach, len(points) - 1)
            rise, needed = height[high] - height[low], 2 if high - low + 1 == len(points) else 10
            if abs(rise) > needed * np.hypot(noise[high], noise[low]):
                lines.append((x[k], height[k], rise / (x[high] - x[low])))
                break
    return np.array(lines)
