"""`python -m calibration.steadiness MERGED...`, from analysis/: does the fit follow its data?

A tenth of the data's own noise should move each result by a tenth of its statistical error. The
table gives the r.m.s. move in that unit, so 1 is right; 30 draws know it to 13%.
"""

import argparse

import numpy as np

import loopworm as lw

_SHARE = 0.1


def with_more_noise(results: lw.Results, random: np.random.Generator) -> lw.Results:
    """The noise has the covariance of the results, as far as that is known."""
    noisy = results.select()
    for x, L in sorted(set(zip(results["x"], results["L"], strict=True))):
        rows = (results["x"] == x) & (results["L"] == L)
        rows &= np.isfinite(results["mean"]) & (results["error"] > 0)
        if rows.any():
            error = results["error"][rows]
            correlation = np.nan_to_num(results.select(rows).covariance() / np.outer(error, error))
            eigenvalues, vectors = np.linalg.eigh(correlation)
            normal = np.sqrt(np.maximum(eigenvalues, 0)) * random.standard_normal(len(error))
            noisy["mean"][rows] += _SHARE * error * (vectors @ normal)
    return noisy


def moves(results: lw.Results, draws: int = 30) -> dict[str, float]:
    """Of x_c and y_t, for the results of one model."""
    random = np.random.default_rng(0)
    sets = (results, *(with_more_noise(results, random) for _ in range(draws)))
    first, *others = (lw.fit(one, joint_only=True)[0].joint for one in sets)
    assert first
    found = {}
    for name in ("x_c", "y_t"):
        values = np.array([one.estimates[name].value if one else np.inf for one in others])
        move = np.sqrt(np.mean((values - first.estimates[name].value) ** 2))
        found[name] = float(move / (_SHARE * first.estimates[name].stat))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m calibration.steadiness")
    parser.add_argument("merged", nargs="+")
    print("| | x_c | y_t |\n|---|---|---|")
    for path in parser.parse_args().merged:
        print("| {} | {x_c:.2f} | {y_t:.2f} |".format(path, **moves(lw.read(path))), flush=True)


if __name__ == "__main__":
    main()
