"""The published data, fitted with the default options."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from loopworm._analysis import Analysis, FittedParameter, analyze
from loopworm._errors import InputError
from loopworm._fitting.options import Options
from loopworm._input.reading import load
from loopworm._published import Reference


@dataclass(frozen=True)
class Fugacity:
    """What the data say about one n."""

    analysis: Analysis
    core_hours: float

    @property
    def n(self) -> float:
        return self.analysis.group.n

    def result(self, parameter: str, observable: str = "") -> FittedParameter | None:
        """From the preferred observable, unless one is named."""
        for result in self.analysis.results:
            if result.parameter == parameter and observable in ("", result.observable):
                return result
        return None

    def required(self, parameter: str) -> FittedParameter:
        if result := self.result(parameter):
            return result
        reasons = "; ".join(self.analysis.warnings)
        raise InputError(f"the data give no {parameter} at n = {self.n:g} ({reasons})")

    @property
    def error_ratio(self) -> float:
        """The error of x_c, in units of the paper's."""
        x_c = self.required("x_c")
        paper = reference(x_c, "paper")
        if paper is None:
            raise InputError(f"the paper has no x_c at n = {self.n:g}")
        return x_c.estimate.total / paper.error

    @property
    def core_hours_to_match_paper(self) -> float:
        return self.core_hours * self.error_ratio**2


def reference(result: FittedParameter, source: str) -> Reference | None:
    return next((known for known in result.references if known.source == source), None)


def fugacities_in(data: Path) -> list[Fugacity]:
    merged = load(data)
    columns = merged.columns
    # Every row of a point repeats its time, and every point has Nb.
    hours = np.where(columns["observable"] == "Nb", columns["cpu_seconds"] / 3600, 0)
    return [
        Fugacity(analysis, float(hours[analysis.group.rows(columns)].sum()))
        for analysis in analyze(merged, Options())
    ]
