import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_mean_is, assert_uniform, simulate
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import adjoint_dsmc as ad
from adjoint_dsmc.kernels import pairing, random, scattering


def permutation(seed, step, particles, slots=None):
    slots = np.arange(particles // 2, dtype=np.uint32) if slots is None else slots
    pairs = np.empty(2 * len(slots), np.uint32)
    pairing.fill_pairs(seed, step, particles, slots, pairs)
    return pairs.astype(int)


def normals(seed, count, first=0):
    out = np.empty(count)
    random.fill_normal(seed, first, out)
    return out


@given(st.integers(2, 5000), st.integers(0, 2**63 - 1), st.integers(0, 1000))
def test_no_particle_is_paired_twice(particles, seed, step):
    pairs = permutation(seed, step, particles)
    assert len(set(pairs)) == len(pairs)
    assert pairs.max() < particles


@pytest.mark.parametrize("particles", [2, 3, 4, 5, 6, 7, 8, 9, 10, 17, 33])
def test_small_runs_choose_every_pair_and_every_two_pairs_equally_often(particles):
    width = min(particles // 2 * 2, 4 if particles <= 10 else 2)
    draws = np.array([permutation(1, step, particles)[:width] for step in range(60_000)])
    counts = np.unique(draws @ particles ** np.arange(width), return_counts=True)[1]
    cells = np.prod(particles - np.arange(width))
    assert_uniform(np.pad(counts, (0, cells - len(counts))))


@pytest.mark.parametrize("particles", [1001, 2**16, 10**6 + 3, 10**8])
def test_partners_in_large_runs_are_unrelated(particles):
    slots = np.arange(min(particles // 20, 100_000), dtype=np.uint32)
    i, j = (
        np.concatenate([permutation(2, step, particles, slots) for step in range(10**6 // len(slots))]).reshape(-1, 2).T
    )
    gap = (j - i) % particles - 1  # uniform on 0 … N − 2
    for values, size in ((i, particles), (gap, particles - 1)):
        for cell in (lambda x: x % 256, lambda x, size=size: x * 256 // size):
            share = np.bincount(cell(np.arange(size))) / size if size < 10**7 else np.full(256, 1 / 256)
            assert stats.chisquare(np.bincount(cell(values), minlength=256), share * len(values)).pvalue > FALSE_ALARM


def test_colliding_in_one_step_says_nothing_about_the_next():
    run = simulate(particles=10**5, t_final=10)
    chosen = [np.concatenate(run.collisions(step)[:2]) for step in range(run.steps)]
    assert_mean_is(
        [len(np.intersect1d(a, b)) for a, b in zip(chosen[::2], chosen[1::2], strict=True)], 1000, catches=30
    )


def test_normal_numbers_are_normal_and_independent():
    z = normals(3, 6_000_000)
    assert_uniform(np.histogram(stats.norm.cdf(z), 2000, (0, 1))[0])
    assert_uniform(np.histogramdd(stats.norm.cdf(z).reshape(-1, 3), 20, [(0, 1)] * 3)[0])
    assert stats.binomtest(int(np.sum(np.abs(z) > 4)), len(z), 2 * stats.norm.sf(4)).pvalue > FALSE_ALARM


def test_a_normal_number_depends_only_on_its_place():
    np.testing.assert_array_equal(normals(4, 5001)[1234:], normals(4, 5001 - 1234, first=1234))


def test_sigma_is_a_uniform_unit_vector():
    sigma = np.empty((2 * 10**6, 3))
    scattering.fill_sigma(5, 0, 1.0, np.arange(len(sigma), dtype=np.uint32), sigma, sigma)
    np.testing.assert_allclose(np.linalg.norm(sigma, axis=1), 1, atol=4e-16, rtol=0)
    azimuth = np.arctan2(sigma[:, 1], sigma[:, 2])
    assert_uniform(np.histogram2d(sigma[:, 0], azimuth, 50, [(-1, 1), (-np.pi, np.pi)])[0])


def test_neighbouring_seeds_are_independent():
    runs = [simulate(ad.Gaussian(1, moment_matching=False), seed=seed, t_final=0.1) for seed in range(400)]
    for take in (
        lambda run: run.velocities,
        lambda run: run.collisions(0)[2],
        lambda run: run.collisions(0)[0] - 999.5,
    ):
        assert_mean_is(
            [np.mean(take(a) * take(b)) for a, b in zip(runs[::2], runs[1::2], strict=True)],
            0,
            catches=0.05 * np.var(take(runs[0])),
        )
