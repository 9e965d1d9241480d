"""How a case's files hold a derivative."""

from collections.abc import Mapping

import numpy as np

from ....support.netcdf import Variable, with_error

Variables = dict[str, Variable]


def derivative_variables(
    name: str, dimensions: str, long_name: str, numbers: object, attributes: Mapping[str, str]
) -> Variables:
    """`numbers` are its values, their standard errors and the basis's errors."""
    values, errors, basis_errors = np.asarray(numbers)
    basis_error = Variable(dimensions, basis_errors, f"basis's error in the {long_name}", None)
    stated = with_error(name, Variable(dimensions, values, long_name, None, attributes), errors)
    return stated | {f"{name}_basis_error": basis_error}
