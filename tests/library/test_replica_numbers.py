"""The random numbers of replicas, and one replica against the same collisions in double precision."""

import numba
import numpy as np
import pytest
from helpers import FALSE_ALARM, assert_mean_is, assert_uniform
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from adjoint_dsmc.kernels import octet_random, replica
from adjoint_dsmc.kernels.octets import fetch, put


def normals(rows, seed=0, index=0):
    normal, velocities = np.empty((2, rows, 3, 8), np.float32)
    replica.draw_start(normal, velocities, seed, index, np.ones(3), False)
    return normal


def collisions(rows, load, steps, seed=0, index=0):
    """Return the pairs, their tape and the count before each step's end."""
    capacity, ends = steps * (int(load) + 1), np.empty(steps, np.int64)
    pairs, tape = np.empty((capacity, 3), np.uint32), np.empty((capacity, 2, 3, 8), np.float32)
    replica.draw_collisions(pairs, tape, rows, seed, index, load, np.arange(1, steps + 1), ends)
    return pairs[: ends[-1]], tape[: ends[-1]], ends


def test_each_lane_is_xoshiro128_plus_plus():
    @numba.njit
    def draw(words, out):
        state = fetch(words, 0), fetch(words, 1), fetch(words, 2), fetch(words, 3)
        for k in range(len(out)):
            drawn, state = octet_random.advance(state)
            put(out, k, drawn)

    out = np.empty((6, 8), np.uint32)
    draw(np.arange(1, 5, dtype=np.uint32).repeat(8), out)
    # The reference implementation's first outputs from the state (1, 2, 3, 4)
    assert out.T.tolist() == [[641, 1573767, 3222811527, 3517856514, 836907274, 4247214768]] * 8


def test_normal_numbers_are_normal_to_their_tails():
    z = normals(10**6).astype(float).ravel()
    assert_uniform(np.histogram(stats.norm.cdf(z), 4000, (0, 1))[0])
    assert stats.binomtest(int(np.sum(np.abs(z) > 4.5)), len(z), 2 * stats.norm.sf(4.5)).pvalue > FALSE_ALARM
    assert_mean_is(np.column_stack([z**2, z**4]), [1, 3], catches=[0.002, 0.01])


@pytest.mark.parametrize("axis", [0, 1, 2], ids=["rows", "axes", "lanes"])
def test_neighbouring_normal_numbers_are_independent(axis):
    uniform = np.moveaxis(stats.norm.cdf(normals(120_000, seed=1)), axis, -1)
    triples = uniform[..., : uniform.shape[-1] // 3 * 3].reshape(-1, 3)
    assert_uniform(np.histogramdd(triples, 16, [(0, 1)] * 3)[0])


def test_neighbouring_seeds_and_replicas_are_independent():
    first = stats.norm.cdf([normals(4, seed, index).ravel() for seed in range(60) for index in range(60)])
    grid = first.reshape(60, 60, -1)
    for a, b in ((grid[0::2], grid[1::2]), (grid[:, 0::2], grid[:, 1::2])):
        assert_uniform(np.histogram2d(a.ravel(), b.ravel(), 20, [(0, 1)] * 2)[0])


def test_sigma_is_a_uniform_unit_vector():
    x, y, z = np.moveaxis(collisions(1000, 500, 600)[1][:, 0].astype(float), 1, 0).reshape(3, -1)
    square = x * x + y * y + z * z
    assert np.abs(square - 1).max() < 1e-6
    assert abs(square.mean() - 1) < 3e-8  # a larger drift of the energy would show at 1e10 particles
    assert_uniform(np.histogram2d(x, np.arctan2(y, z), 50, [(-1, 1), (-np.pi, np.pi)])[0])


def test_every_pair_of_rows_and_every_mask_is_as_likely_whatever_came_before():
    pairs = collisions(6, 1, 200_000)[0].astype(int)
    labels = np.unique(pairs[:, 0] * 6 + pairs[:, 1], return_inverse=True)[1]
    assert labels.max() == 29
    assert_uniform(np.bincount(labels * 8 + pairs[:, 2]))
    assert_uniform(np.bincount(labels[0::2] * 30 + labels[1::2]))


@pytest.mark.parametrize("load", [0.03, 1.5, 4])
def test_the_mean_rate_is_right_and_no_row_collides_twice_in_a_step(load):
    pairs, _, ends = collisions(8, load, 30_000)
    assert_mean_is(np.diff(ends, prepend=0), load, catches=0.2 * load)
    assert all(len(np.unique(step[:, :2])) == 2 * len(step) for step in np.split(pairs, ends[:2000])[:-1])


@given(st.integers(1, 20), st.floats(0, 1), st.integers(0, 2**62))
def test_a_replica_collides_as_the_paper_says_and_its_adjoint_is_the_derivative(size, share, seed):
    start, push, weights = (normals(4 * size, seed, index) for index in range(3))
    pairs, tape, ends = collisions(4 * size, share * 2 * size, 6, seed)

    def by_hand(v):
        for (i, j, mask), (sigma, _) in zip(pairs, tape, strict=True):
            w = v[j][:, np.arange(8) ^ mask]
            centre, half = (v[i] + w) / 2, np.sqrt(np.sum((v[i] - w) ** 2, axis=0)) * sigma / 2
            v[i], v[j] = centre + half, centre - half
        return v

    expected = by_hand(start + 1e-20j * push.astype(float))
    replica.collide(start, pairs, tape, 0, ends[-1])
    np.testing.assert_allclose(start, expected.real, atol=1e-4)
    slope = np.sum(weights * expected.imag) * 1e20
    replica.pull_back(weights, pairs, tape, ends[-1])
    assert np.sum(weights * push) == pytest.approx(slope, abs=1e-2)
