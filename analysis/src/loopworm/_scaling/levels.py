"""The universal value of a ratio that is too flat to fix x_c and y_t, as Ql is at large n."""

from loopworm._fitting.measurements import Warn
from loopworm._fitting.options import Options
from loopworm._fitting.scan import FitScan, conclude, require_sizes, run_scan
from loopworm._scaling.ratios import critical_constraint, keep_near, ratio_fitter, term_sets


def fit_level(
    scan: FitScan, source: FitScan, dimension: int, n: float, options: Options, warn: Warn
) -> None:
    """Holds x_c and y_t to the result of `source`, whose width also sets the prior widths."""
    assert source.fit
    require_sizes(scan.data)
    near = keep_near(scan.data, source.fit.values, options, warn)
    fitter = ratio_fitter(source.fit.values, dimension, n, options, critical_constraint(source))
    scan.variants = run_scan(fitter, near, term_sets(options), options.L_min)
    conclude(scan, fitter, ("a0",), options, warn)
    scan.borrowed = {name: source.estimates[name] for name in ("x_c", "y_t")}
