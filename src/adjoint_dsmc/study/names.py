"""The labels that the study's files share."""

from ..support.netcdf import Variable

OBJECTIVES = ["T_x", "T_y", "T_z", "m4_x", "m4_y", "m4_z"]
PARAMETERS = ["T_x", "T_y", "T_z"]
OBSERVABLES = ["p_x", "p_y", "p_z", *OBJECTIVES]


def labels(dimension: str, names: list[str], long_name: str) -> dict[str, Variable]:
    return {dimension: Variable(dimension, names, long_name)}


OBSERVABLE_AXIS = labels("observable", OBSERVABLES, "momentum, temperature or fourth moment along an axis")
PARAMETER_AXIS = labels("parameter", PARAMETERS, "initial temperature")
GRADIENT_AXES = labels("objective", OBJECTIVES, "moment at the final time") | PARAMETER_AXIS
