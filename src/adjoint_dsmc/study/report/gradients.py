"""gradients.nc: every method's gradients in one array."""

from collections.abc import Mapping
from typing import Any

from ...support.statistics import Estimate
from ..exhibits import SummaryTask, summarised
from ..summaries import Inputs, Variables, gradient_variables


def _collected(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    methods = {}
    for summary in inputs.each("summaries"):
        for method in summary.method.values:
            own = summary.sel({"method": method})
            estimate = Estimate(own.gradient.values, own.gradient_standard_error.values)
            methods[method] = estimate, int(own.particles), int(own.runs)
    return gradient_variables(settings, methods)


def collect(task: SummaryTask) -> None:
    summarised(task, "Gradients by every method", _collected)
