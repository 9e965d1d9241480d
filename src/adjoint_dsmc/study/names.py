"""The labels that the study's files share."""

from ..support.names import MOMENTS, TEMPERATURES
from ..support.netcdf import Variable

OBJECTIVES = list(MOMENTS)
PARAMETERS = list(TEMPERATURES)
OBSERVABLES = ["p_x", "p_y", "p_z", *OBJECTIVES]
METHOD_NAMES = {
    "adjoint_dsmc": "adjoint DSMC",
    "finite_difference": "differences",
    "finite_difference_common": "differences, common numbers",
    "dsmc_type": "DSMC-type, regression",
    "dsmc_type_delaunay": "DSMC-type, Delaunay",
    "grid": "grid, as published",
    "grid_improved": "grid, improved",
}


def labels(dimension: str, names: list[str], long_name: str) -> dict[str, Variable]:
    return {dimension: Variable(dimension, names, long_name)}


OBSERVABLE_AXIS = labels("observable", OBSERVABLES, "momentum, temperature or fourth moment along an axis")
PARAMETER_AXIS = labels("parameter", PARAMETERS, "initial temperature")
GRADIENT_AXES = labels("objective", OBJECTIVES, "moment at the final time") | PARAMETER_AXIS
