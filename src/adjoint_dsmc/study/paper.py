"""The numbers printed in Caflisch, Silantyev and Yang, J. Comput. Phys. 439 (2021) 110404.

Rows are T_x, T_y, T_z, m4_x, m4_y, m4_z; the columns of a gradient are T_x⁰, T_y⁰, T_z⁰.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array

PHYSICS: dict[str, Any] = {"temperature": (0.5, 1.0, 1.0), "collision_rate": 1.0, "dt": 0.1, "t_final": 2.0}


class Printed(NamedTuple):
    value: Array
    error: Array
    """As printed: in Table 1, one run's standard deviation; elsewhere, the ± of the mean."""
    particles: int
    runs: int


# With the rows p_x, p_y and p_z in front.
TABLE_1 = {
    10**6: Printed(
        np.array([3.5237e-18, 8.3766e-19, -3.5049e-18, 0.71405, 0.89289, 0.89306, 1.5699, 2.4097, 2.4115]),
        np.array([1.7446e-17, 2.4584e-17, 2.6808e-17, 0.00077, 0.00087, 0.00105, 0.0043, 0.0059, 0.007]),
        10**6,
        100,
    ),
    10**8: Printed(
        np.array([2.6791e-19, 1.4893e-18, 4.8894e-18, 0.7138388, 0.8930843, 0.893077, 1.5690043, 2.4114132, 2.411314]),
        np.array([1.9801e-17, 2.9098e-17, 2.8732e-17, 7.35e-05, 8.9e-05, 0.0001009, 0.0004608, 0.0005268, 0.0006946]),
        10**8,
        100,
    ),
}
TABLE_2 = {
    (0.5, 1.0, 1.0): (0.71384, 0.89308, 0.89308, 1.569, 2.41141, 2.41131),
    (0.4, 1.0, 1.0): (0.65661, 0.87171, 0.87169, 1.35147, 2.30639, 2.30628),
    (0.6, 1.0, 1.0): (0.77108, 0.91447, 0.91445, 1.80946, 2.52069, 2.52058),
    (0.5, 0.9, 1.0): (0.69246, 0.83586, 0.87169, 1.47149, 2.10811, 2.29949),
    (0.5, 1.1, 1.0): (0.73523, 0.95032, 0.91445, 1.6708, 2.73762, 2.52737),
    (0.5, 1.0, 0.9): (0.69246, 0.87171, 0.83584, 1.47149, 2.29959, 2.10801),
    (0.5, 1.0, 1.1): (0.73523, 0.91447, 0.9503, 1.6708, 2.52749, 2.7375),
    (0.45, 1.0, 1.0): (0.68523, 0.8824, 0.88238, 1.45739, 2.35837, 2.35827),
    (0.55, 1.0, 1.0): (0.74247, 0.90376, 0.90378, 1.68646, 2.46534, 2.46547),
    (0.5, 0.95, 1.0): (0.70315, 0.86447, 0.88238, 1.51973, 2.2569, 2.35487),
    (0.5, 1.05, 1.0): (0.72453, 0.92171, 0.90376, 1.61938, 2.57166, 2.46881),
    (0.5, 1.0, 0.95): (0.70315, 0.8824, 0.86445, 1.51973, 2.35497, 2.2568),
    (0.5, 1.0, 1.05): (0.72453, 0.90378, 0.92168, 1.61938, 2.46893, 2.57155),
}
TABLE_3 = Printed(
    np.array(
        [
            [0.572335, 0.213839, 0.213836],
            [0.213831, 0.572331, 0.213842],
            [0.213834, 0.21383, 0.572322],
            [2.289942, 0.996551, 0.996538],
            [1.071492, 3.14758, 1.139506],
            [1.071524, 1.139418, 3.147446],
        ]
    ),
    np.array([[0.0002], [0.0002], [0.0002], [0.0009], [0.0011], [0.0014]]).repeat(3, axis=1),
    10**8,
    100,
)
TABLE_3_TRUNCATION = np.array(
    [
        [0.0001, 2.1e-06, 8.6e-07],
        [0.0003, 2.1e-06, 3.1e-07],
        [0.0002, 2.8e-08, 5.6e-07],
        [0.0011, 7.5e-06, 6e-06],
        [0.0025, 7.5e-06, 5.5e-06],
        [0.0006, 1.1e-06, 5.7e-07],
    ]
)
TABLE_4 = Printed(
    np.array(
        [
            [0.572316, 0.213836, 0.213835],
            [0.213846, 0.572337, 0.213839],
            [0.213838, 0.213828, 0.572325],
            [2.289879, 0.996589, 0.996541],
            [1.071577, 3.147648, 1.139492],
            [1.071486, 1.139424, 3.147454],
        ]
    ),
    np.array(
        [
            [1.1e-05, 8.4e-06, 7.7e-06],
            [9.5e-06, 1.1e-05, 9.5e-06],
            [8.9e-06, 7.5e-06, 1.2e-05],
            [0.00013, 8.6e-05, 8.3e-05],
            [9.1e-05, 0.00018, 9e-05],
            [8e-05, 8e-05, 0.00017],
        ]
    ),
    10**8,
    100,
)
TABLE_5 = Printed(
    np.array(
        [
            [0.572229, 0.213398, 0.213809],
            [0.211871, 0.573324, 0.213879],
            [0.216833, 0.211929, 0.572561],
            [2.28586, 0.992066, 0.992431],
            [1.066416, 3.147584, 1.133434],
            [1.079131, 1.127308, 3.145782],
        ]
    ),
    np.array(
        [
            [0.0036, 0.00089, 0.0011],
            [0.0043, 0.0026, 0.0017],
            [0.0032, 0.0013, 0.0023],
            [0.019, 0.0086, 0.0094],
            [0.027, 0.017, 0.014],
            [0.019, 0.0099, 0.027],
        ]
    ),
    10**6,
    10,
)
TABLE_6 = Printed(
    np.array(
        [
            [0.573407, 0.214738, 0.214742],
            [0.214944, 0.572962, 0.214757],
            [0.211709, 0.211531, 0.569767],
            [2.343578, 1.027094, 1.026818],
            [1.099767, 3.193492, 1.165838],
            [1.072768, 1.137018, 3.153235],
        ]
    ),
    np.full((6, 3), np.nan),
    10**8,
    1,
)
TABLE_6_POINTS = 40
TABLE_8 = {  # seconds, by N or by grid points
    "forward": {10**6: 0.38, 10**7: 5.0, 10**8: 60.0},
    "adjoint_dsmc": {10**6: 0.22, 10**7: 2.7, 10**8: 30.0},
    "dsmc_type_delaunay": {10**6: 280.0, 10**7: 4100.0},
    "grid": {30: 25000.0, 40: 126000.0},
}
OPTIMISATION_PARTICLES = 10**7
OPTIMA = np.array([[np.nan, 0.4344, np.nan], [0.8670, 0.0870, 1.3470]])
"""Matching moments, then the inverse problem."""
SIZES = (  # what, its key in the configuration, and the paper's size
    ("Particles in Tables 1 and 4", ("adjoint", "particles"), 10**8),
    ("Runs in Tables 1 and 4", ("adjoint", "runs"), 100),
    ("Particles in Tables 2 and 3", ("finite_difference", "particles"), 10**8),
    ("Particles in Table 3 with common random numbers", ("finite_difference", "common_particles"), 10**8),
    ("Runs in Tables 2 and 3", ("finite_difference", "runs"), 100),
    ("Particles in Table 5, by regression", ("dsmc_type", "particles"), 10**6),
    ("Runs in Table 5, by regression", ("dsmc_type", "runs"), 10),
    ("Particles in Table 5, on a Delaunay mesh", ("dsmc_type", "delaunay", "particles"), 10**6),
    ("Runs in Table 5, on a Delaunay mesh", ("dsmc_type", "delaunay", "runs"), 10),
    ("Particles in Table 6", ("grid", "particles"), 10**8),
    ("Grid points in Table 6", ("grid", "published_points"), TABLE_6_POINTS),
    ("Grid points in the slices of γ", ("fields", "points"), TABLE_6_POINTS),
    ("Particles in the optimisations", ("optimisation", "particles"), OPTIMISATION_PARTICLES),
)


def table_7(method: str) -> tuple[str, str, str, Callable[[int, float, float], float]]:
    """Return the formulas for memory, error and operations, and the first as a function of size, μT and T/Δt."""
    if method.startswith("finite_difference"):
        return "24N", "Δα² + 1/(Δα√N)", "23.5 (D + 1) NμT", lambda size, collisions, steps: 24 * size
    if method.startswith("grid"):
        return "8n³(T/Δt + 2)", "1/√N + Δv²", "2104 n⁶ T/Δt", lambda size, collisions, steps: 8 * size**3 * (steps + 2)
    fixed, operations = (48, "17.5 NμT") if method == "adjoint_dsmc" else (32, "(40 + C log N/Δt) NμT")
    return f"{fixed}N + 28NμT", "1/√N", operations, lambda size, collisions, steps: size * (fixed + 28 * collisions)


def has_its_physics(settings: Mapping[str, Any]) -> bool:
    return all(np.array_equal(settings[key], value) for key, value in PHYSICS.items())


def has_its_examples(settings: Mapping[str, Any]) -> bool:
    """The inverse problem's data must be the paper's too."""
    return has_its_physics(settings) and settings["stage"]["inverse_observed"] == [2, 1, 3]
