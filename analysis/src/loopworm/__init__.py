"""Run, read, plot and fit Monte Carlo results for the O(n) loop model.

>>> import loopworm as lw
>>> results = lw.run(n=1, x=[0.517, 0.518, 0.519], L=[8, 16, 32], samples=1e4, store="ising.store")
>>> lw.plot(results, "R")
>>> lw.fit(results)
>>> lw.configuration("ising.store", x=0.518, L=32).plot()
"""

from loopworm._analysis import Analysis, FittedParameter
from loopworm._cell.api import cell
from loopworm._configuration import Configuration, configuration
from loopworm._errors import InputError
from loopworm._fit import Fits, fit
from loopworm._input.reading import read
from loopworm._input.results import Results
from loopworm._plot import plot
from loopworm._run import run
from loopworm._study.api import study

__all__ = [
    "Analysis",
    "Configuration",
    "Fits",
    "FittedParameter",
    "InputError",
    "Results",
    "cell",
    "configuration",
    "fit",
    "plot",
    "read",
    "run",
    "study",
]
