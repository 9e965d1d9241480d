"""The power calculation behind the sizes in config.yaml: how often each rule finds a true claim reproduced.

Each trial draws the results that a study of these sizes would have, and hands them to the study's own rules.
"""

import functools
from collections import Counter

import numpy as np
import pytest
from helpers import ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.study import paper
from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.study.stages.cost.run import sixth_moment_step
from adjoint_dsmc.study.stages.cost.summary import _rms, _slope
from adjoint_dsmc.study.verdicts import DIFFERS, REPRODUCED, in_range, same_spread
from adjoint_dsmc.support.settings_file import read_settings

TRIALS = 2000


def exponent(method, true, share, margin):
    """The claimed exponent is `share` of the measured one."""

    def trial(config, generator):
        sizes = np.array(config.cost.swept_particles(method))
        slope, error = _slope(sizes, _rms(generator.normal(0, sizes**true, (config.cost.runs, len(sizes)))))
        return in_range("", "", "", share * slope, share * error, share * true - margin, share * true + margin)

    return trial


@functools.cache
def sixth_moment_errors(particles):
    """Return a central difference's bias and deviation. The hotter side is much the noisier at a long step."""

    def exact(function, temperature, power):
        return function(ad.Gaussian((temperature, 1, 1)), ad.Moment(power, 0, 0), dt=0.1, t_final=2)

    step = 0.5 * sixth_moment_step(particles)
    sixth, twelfth = (np.array([exact(ad.exact_value, 0.5 + s, power) for s in (-step, step)]) for power in (6, 12))
    bias = (sixth[1] - sixth[0]) / (2 * step) - exact(ad.exact_gradient, 0.5, 6)["temperature"][0]
    return bias, np.sqrt(np.sum(twelfth - sixth**2) / particles) / (2 * step)


def sixth_moment(config, generator):
    """At these sizes the true exponent is −0.366, which leaves less room than −1/3 would."""
    sizes = config.cost.swept_particles("sixth_moment")
    bias, deviation = np.transpose([sixth_moment_errors(size) for size in sizes])
    slope, error = _slope(np.array(sizes), _rms(generator.normal(bias, deviation, (config.cost.runs, len(sizes)))))
    return in_range("", "", "", slope, error, -1 / 3 - 0.08, -1 / 3 + 0.08)


def spread(runs_of):
    """The entries are correlated, so they count as three. The paper's own deviations are as noisy as 100 runs give."""

    def trial(config, generator):
        ours, theirs = (np.sqrt(generator.chisquare(runs - 1, 3) / (runs - 1)) for runs in (runs_of(config), 100))
        return same_spread("", "", ours, runs_of(config), theirs, paper.TABLE_4.runs)

    return trial


def identity(config, generator):
    """The noisiest of the 36 bins has 19/√N of the largest slope. Here all have, and the grid adds its 1%."""
    noise = 19 / np.sqrt(config.fields.particles)
    return in_range("", "", "", np.abs(generator.normal(0.01, noise, 36)).max(), noise, high=0.05)


CLAIMS = {
    "N^(−1/2)": exponent("adjoint_dsmc", -1 / 2, 1, 0.1),
    "the DSMC-type scheme's N^(−1/2)": exponent("dsmc_type", -1 / 2, 1, 0.1),
    "the error model's N^(−1/3)": exponent("finite_difference", -1 / 2, 2 / 3, 0.08),
    "the sixth moment's N^(−1/3)": exponent("sixth_moment", -1 / 3, 1, 0.08),
    "Table 1's spread": spread(lambda config: max(config.moments.runs, config.adjoint.runs)),
    "Table 4's error bars": spread(lambda config: config.adjoint.runs),
    "the slope of γ": identity,
}


def shares(trial, preset):
    config, generator = load_config(read_settings(ROOT / "config" / f"{preset}.yaml")), np.random.default_rng(0)
    outcomes = Counter(trial(config, generator).outcome for _ in range(TRIALS))
    return outcomes[REPRODUCED] / TRIALS, outcomes[DIFFERS] / TRIALS


@pytest.mark.parametrize("claim", CLAIMS)
def test_both_studies_resolve_a_true_claim_nine_times_in_ten(claim):
    assert min(shares(CLAIMS[claim], preset)[0] for preset in ("config", "published")) > 0.9


def test_the_default_study_resolves_the_sixth_moment_at_its_exact_exponent_too():
    reproduced, refuted = shares(sixth_moment, "config")
    assert reproduced > 0.9
    assert refuted < 0.002


def test_the_calculation_finds_the_quick_study_too_small():
    assert shares(CLAIMS["N^(−1/2)"], "quick")[0] < 0.1


@pytest.mark.parametrize("claim", CLAIMS)
@pytest.mark.parametrize("preset", ["config", "published"])
def test_neither_study_refutes_a_true_claim(claim, preset):
    assert shares(CLAIMS[claim], preset)[1] < 0.002
