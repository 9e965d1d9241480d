import csv
from pathlib import Path

import numpy as np
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import BOLTZMANN
from adjoint_dsmc.physics.observables import named_moments

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
START = ad.Gaussian((0.5, 1, 1))
SIX = list(named_moments().values())
T_X, M4_X = ad.Moment(2, 0, 0), ad.Moment(4, 0, 0)
ARGON = ad.VSSGas.named("argon", number_density=1e21)
WAVE = ad.Observable(
    value=lambda v: np.cos(v[:, 0] + 0.5 * v[:, 1] - 0.3),
    gradient=lambda v: -np.sin(v[:, :1] + 0.5 * v[:, 1:2] - 0.3) * [1, 0.5, 0],
)
HOT = ad.Gaussian((2.2, 0.1, 0.2))
BEAMS = ad.CustomLaw(
    {"beam": [1.5, 0.5, -0.4]},
    velocities=lambda p, z: 0.6 * z + (np.arange(len(z)) % 3 == 0)[:, None] * p["beam"],
    pull_back=lambda p, z, g: {"beam": g[::3].sum(axis=0)},
)
FALSE_ALARM = 1e-5
"""The chance that one statistical comparison fails although the code is right."""


def read_rows(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


_EXACT = np.array([[float(x) for x in list(row.values())[1:]] for row in read_rows(DATA / "exact_maxwell.csv")])
EXACT_VALUES, EXACT_GRADIENTS = _EXACT[:, 0], _EXACT[:, 1:]


def simulate(start=START, **changes):
    return ad.simulate(start, **{"particles": start.particles or 2000, "dt": 0.1, "t_final": 2, "seed": 0} | changes)


def in_temperature(run, objectives=SIX, **options):
    return np.array([result["temperature"] for result in ad.gradient(run, objectives, **options)])


def unit_gas(omega, alpha, rate=0.5):
    """A VSS gas with k/m = 1 whose pairs collide at `rate`·|u|^(2 − 2ω)."""
    gas = ad.VSSGas(mass=BOLTZMANN, diameter=1, omega=omega, alpha=alpha, reference_temperature=0.25, number_density=1)
    return gas.with_parameters(number_density=rate / gas.law.rate)


def assert_mean_is(samples, expected, *, catches):
    """Compare the mean along the first axis with Student's t. A bias of `catches` must lie beyond the tolerance."""
    samples = np.asarray(samples)
    tolerance = stats.t.isf(FALSE_ALARM / 2, len(samples) - 1) * samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    assert np.all(tolerance < catches), f"too noisy to catch a bias of {catches}: the tolerance is {tolerance}"
    deviation = np.abs(samples.mean(axis=0) - expected)
    assert np.all(deviation <= tolerance), f"off by {deviation}, where the tolerance is {tolerance}"


def assert_uniform(counts):
    assert stats.chisquare(np.ravel(counts)).pvalue > FALSE_ALARM


def hard_spheres(knudsen):
    """k/m = 1, and Kn = 1/(√2 π d² n) in a unit gap."""
    diameter = (np.sqrt(2) * np.pi * knudsen) ** -0.5
    return ad.VSSGas(mass=BOLTZMANN, diameter=diameter, omega=0.5, number_density=1)
