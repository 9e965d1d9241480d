"""What a fit to flows reports."""

import numpy as np

from ...support.checks import Array
from ...support.netcdf import Variable
from ..optimum import Optimum
from ..result import Findings, LawRow
from ..unknowns import Values
from .curves import LINE, Series
from .experiment import Experiment
from .predictor import TablePrediction


def findings_of(series: Series, prediction: TablePrediction, tried: Array, optimum: Optimum, seed: int) -> Findings:
    """The prediction is the last trial's, at the values `tried`."""
    experiment = series.experiment
    fitted = dict(zip(optimum.names, optimum.values.tolist(), strict=True))
    knudsen, common = _of_cases(experiment, fitted)
    law_errors = np.linalg.norm(prediction.law_errors, axis=1) / experiment.carried
    lines = [row.line for row in experiment.rows]
    return Findings(
        optimum=optimum,
        parameters=common | fitted,
        rows=series.rows(),
        axis=series.shown_axis,
        curves=lambda: series.curves(prediction, optimum, tried),
        variables={
            "line": Variable("observation", np.array(lines, np.int32), LINE),
            "knudsen_number": Variable("observation", knudsen, "Knudsen number"),
            "by_slip_laws": Variable(
                "observation", prediction.by_laws.astype(np.int8), "1 if the slip laws predicted it"
            ),
            "law_error": Variable("observation", law_errors, "relative error of the slip laws"),
        },
        doubts=prediction.doubts,
        forward_solves=prediction.forward_solves,
        effort=_effort(experiment, prediction),
        settings={
            "case": experiment.settings,
            "seed": seed,
            "tolerance": experiment.tolerance,
            "discretisation_error": prediction.bias,
        },
        law_rows=[
            LawRow(lines[k], float(knudsen[k]), float(law_errors[k])) for k in np.flatnonzero(prediction.by_laws)
        ],
    )


def _of_cases(experiment: Experiment, fitted: Values) -> tuple[Array, Values]:
    """Return each row's Knudsen number, and the parameters that all rows with gas share."""
    knudsen = np.full(len(experiment.rows), np.inf)
    parameters = []
    for rows in experiment.flows:
        if not (first := experiment.rows[rows[0]]).in_vacuum:
            case = experiment.case_of(first, fitted)
            knudsen[rows] = case.knudsen
            parameters.append({name: value for name, value in case.parameters.items() if np.ndim(value) == 0})
    common = {name: value for name, value in parameters[0].items() if all(row.get(name) == value for row in parameters)}
    return knudsen, common


def _effort(experiment: Experiment, prediction: TablePrediction) -> str:
    runs = sum(prediction.simulated[rows[0]] for rows in experiment.flows)
    if not runs:
        return "no flow needed a run"
    return f"{runs} steady flows, with a bias of at most {max(prediction.bias, 1e-4):.2%} from their cells and steps"
