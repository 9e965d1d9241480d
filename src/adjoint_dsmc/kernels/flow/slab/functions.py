"""The functions of velocity in which a flow's response to its parameters is expanded."""

import numpy as np

from ...jit import Array, In2, Out2, kernel, routine
from .state import DEPTH, ROTATION, STATE, Functions


@routine
def variables_of(functions: Functions, states: Array, root_mass: float) -> Array:
    """Return (variable, sample) for DEPTH columns of states."""
    slow_speeds = functions.slow_speeds
    windows = functions.windows
    variables = np.empty((4 + len(slow_speeds) + 3 * len(windows), DEPTH))
    across = variables[0]
    along = variables[1]
    sideways_square = np.empty(DEPTH)
    for k in range(DEPTH):
        across[k] = root_mass * abs(states[0, k])
    for k in range(DEPTH):
        along[k] = root_mass * states[1, k]
    for k in range(DEPTH):
        sideways_square[k] = (root_mass * states[2, k]) ** 2
    for k in range(DEPTH):
        variables[2, k] = along[k] ** 2 + sideways_square[k]
    for n in range(len(slow_speeds)):
        slow = slow_speeds[n]
        for k in range(DEPTH):
            variables[3 + n, k] = slow / (slow + across[k])
    for n in range(len(windows)):
        row = 3 + len(slow_speeds) + 3 * n
        centre = root_mass * windows[n, 0]
        per_radius = 1 / windows[n, 1]
        for k in range(DEPTH):
            variables[row + 1, k] = (along[k] - centre) * per_radius
        for k in range(DEPTH):
            variables[row + 2, k] = ((along[k] - centre) ** 2 + sideways_square[k]) * per_radius**2
        for k in range(DEPTH):
            distance = across[k] ** 2 + (along[k] - centre) ** 2 + sideways_square[k]
            variables[row, k] = 1 / (1 + distance * per_radius**2) ** 2
    last = len(variables) - 1
    for k in range(DEPTH):
        variables[last, k] = states[ROTATION, k]
    return variables


@routine
def values_of(functions: Functions, variables: Array) -> Array:
    """Return (function, sample)."""
    recipes = functions.recipes
    values = np.empty((len(recipes), DEPTH))
    values[0] = 1
    for row in range(1, len(recipes)):
        value = values[row]
        earlier = values[recipes[row, 0]]
        variable = variables[recipes[row, 1]]
        for k in range(DEPTH):
            value[k] = earlier[k] * variable[k]
    return values


@routine
def _variable_slopes(functions: Functions, variables: Array) -> Array:
    windows = functions.windows
    slopes = np.zeros(variables.shape)
    for k in range(DEPTH):
        slopes[1, k] = 1
        slopes[2, k] = 2 * variables[1, k]
    for n in range(len(windows)):
        row = 3 + len(functions.slow_speeds) + 3 * n
        per_radius = 1 / windows[n, 1]
        for k in range(DEPTH):
            slopes[row, k] = -4 * per_radius * variables[row + 1, k] * variables[row, k] * np.sqrt(variables[row, k])
            slopes[row + 1, k] = per_radius
            slopes[row + 2, k] = 2 * per_radius * variables[row + 1, k]
    return slopes


@routine
def slopes_of(functions: Functions, variables: Array, values: Array) -> Array:
    """Return (function, sample): the derivatives in √m v_y."""
    recipes = functions.recipes
    variable_slopes = _variable_slopes(functions, variables)
    slopes = np.empty(values.shape)
    slopes[0] = 0
    for row in range(1, len(recipes)):
        slope = slopes[row]
        earlier = values[recipes[row, 0]]
        earlier_slope = slopes[recipes[row, 0]]
        variable = variables[recipes[row, 1]]
        variable_slope = variable_slopes[recipes[row, 1]]
        for k in range(DEPTH):
            slope[k] = earlier_slope[k] * variable[k] + earlier[k] * variable_slope[k]
    return slopes


@kernel
def fill_values(functions: Functions, states: In2, root_mass: float, values: Out2) -> None:
    """Write (function, sample) for states (axis, sample), which may leave out the rotation."""
    batch = np.zeros((STATE, DEPTH))
    for first in range(0, states.shape[1], DEPTH):
        count = min(DEPTH, states.shape[1] - first)
        for axis in range(len(states)):
            for k in range(count):
                batch[axis, k] = states[axis, first + k]
        found = values_of(functions, variables_of(functions, batch, root_mass))
        for row in range(len(found)):
            for k in range(count):
                values[row, first + k] = found[row, k]
