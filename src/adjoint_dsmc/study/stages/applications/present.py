"""The applications beside their references, with a verdict on each kind."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ....support.netcdf import Variable, with_error
from ...exhibits import SummaryTask, save, summarised
from ...names import labels
from ...summaries import Inputs, Summaries, Variables
from ...verdicts import RESOLUTION, Verdict, in_range, least_favourable
from .figures import application_gaps, application_sweeps, shape_cost
from .free_molecules import known_without_collisions
from .plan import Application
from .references import KNOWN

OF_A_GRADIENT = 0.05
"""The gap that it may have, over the largest gradient of the same result in the same flow."""


def summarise(settings: Mapping[str, Any], inputs: Inputs) -> Variables:
    known = {(each.setup, each.knudsen, each.quantity): each for each in (*KNOWN, *known_without_collisions())}
    entries = []
    references = []
    for flow in inputs.each("results"):
        asked = Application(seed=0, **flow.settings)
        for name in flow.quantity.values:
            entries.append(flow.sel(quantity=name))
            references.append(known.get((asked.setup, asked.knudsen, name)))
    cost = inputs.one("cost")

    def column(name: str) -> list[Any]:
        return [entry[name].item() for entry in entries]

    def of_references(field: str, otherwise: Any) -> list[Any]:
        return [getattr(reference, field, otherwise) for reference in references]

    value = Variable("entry", column("value"), "value from all runs", None)
    reference = Variable("entry", of_references("value", math.nan), "reference; NaN if there is none", None)
    gradient = Variable("duration method", cost.gradient.values, cost.gradient.long_name)
    return {
        "setup": Variable("entry", [entry.settings["setup"] for entry in entries], "flow"),
        "knudsen_number": Variable("entry", column("knudsen_number"), "Knudsen number"),
        "quantity": Variable("entry", column("quantity"), "result, or its derivative in a move of the wall"),
        **with_error("value", value, column("value_standard_error")),
        "method_error": Variable("entry", column("method_error"), "stated error of the cells, or of the adjoint", None),
        **with_error("reference", reference, of_references("standard_error", math.nan)),
        "claim": Variable("entry", of_references("claim", " "), "claim that the reference tests"),
        "duration": Variable("duration", cost.duration.values, cost.duration.long_name),
        **labels("method", list(cost.method.values), cost.method.long_name),
        **with_error("gradient", gradient, cost.gradient_standard_error.values),
        "seconds": Variable("duration method", cost.seconds.values, cost.seconds.long_name, "s"),
    }


def entries_of(summary: xr.Dataset) -> pd.DataFrame:
    table = summary.drop_dims(["duration", "method"]).to_dataframe()
    return table.rename(columns={"value_standard_error": "standard_error"})


def comparisons(summary: xr.Dataset) -> pd.DataFrame:
    table = entries_of(summary).dropna(subset=["reference"])
    result = table.quantity.str.partition("/")
    scale = table.reference.abs().groupby([table.setup, table.knudsen_number, result[0], result[1]]).transform("max")
    return table.assign(
        gap_in_percent=100 * (table.value - table.reference) / scale,
        gap_error_in_percent=100 * np.hypot(table.standard_error, table.reference_standard_error) / scale,
        allowed_in_percent=100 * np.where(result[1] == "/", OF_A_GRADIENT, RESOLUTION),
    )


def checks(summaries: Summaries) -> Iterator[Verdict]:
    """Both sides have a bias from their cells, so each gap is held to a share of its reference."""
    for claim, rows in comparisons(summaries["applications"]).groupby("claim", sort=False):
        yield least_favourable(
            in_range(
                str(claim),
                "application_gaps",
                f"For the {row.quantity} of {row.setup}, the least favourable of {len(rows)}, the gap in percent",
                row.gap_in_percent,
                row.gap_error_in_percent,
                low=-row.allowed_in_percent,
                high=row.allowed_in_percent,
            )
            for row in rows.sort_values("gap_in_percent", key=abs, ascending=False).itertuples()
        )


def present(task: SummaryTask) -> None:
    summary = summarised(task, "Gases, walls and domains beside their references", summarise)
    compared = comparisons(summary)
    save(
        task,
        application_gaps=application_gaps(compared),
        application_references=compared.drop(columns=["claim", "method_error", "allowed_in_percent"]),
        application_sweeps=application_sweeps(entries_of(summary)),
        shape_cost=shape_cost(summary),
    )
