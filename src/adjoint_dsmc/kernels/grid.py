"""The gain term of the grid scheme (Caflisch et al. 2021, Appendix A), reordered. Lengths are in cells.

The sphere sum for nodes v and w depends only on their centre and on |d|², d = v − w. Offsets d with the same |d|² and
parity form a shell. For each shell the sum is made once for every centre that it needs, and is then shared by all
its pairs. A ring of the sphere rule has one height, so x and y are interpolated along whole planes, and then z.
"""

import math

import numpy as np

from .jit import Array, In1, In2, In3, Ints1, Ints2, Out2, inline, kernel


@inline
def _rows(support: Array, x: int, dy: int, points: int) -> tuple[int, int]:
    """Return the y range of plane x in which f(w) may be non-zero and w + d is on the grid."""
    return max(support[x, 0], -dy), min(support[x, 1], points - dy)


@inline
def _needed_centres(offsets: Array, support: Array, points: int) -> Array:
    needed = np.zeros((points, 2), np.int64)
    needed[:, 0] = points
    for n in range(len(offsets)):
        dx = offsets[n, 0]
        dy = offsets[n, 1]
        for x in range(max(0, -dx), min(points, points - dx)):
            low, high = _rows(support, x, dy, points)
            if low < high:
                centre = x + (dx >> 1)
                needed[centre, 0] = min(needed[centre, 0], low + (dy >> 1))
                needed[centre, 1] = max(needed[centre, 1], high + (dy >> 1))
    return needed


@inline
def _add_bilinear(ring: Array, padded: Array, x: float, y: float, points: int) -> None:
    """Add γ at (x, y), (x, y + 1), … and every z to a run of a plane."""
    i = math.floor(x)
    j = math.floor(y)
    a = x - i
    b = y - j
    near = padded[i, j * points :]
    far = padded[i + 1, j * points :]
    near_next = near[points:]
    far_next = far[points:]
    w00 = (1 - a) * (1 - b)
    w01 = (1 - a) * b
    w10 = a * (1 - b)
    w11 = a * b
    for p in range(len(ring)):
        ring[p] += (w00 * near[p] + w01 * near_next[p]) + (w10 * far[p] + w11 * far_next[p])


@inline
def _cell(z: float, points: int, extrapolate: bool) -> tuple[int, float]:
    if not extrapolate:
        z = min(max(z, 0.0), points - 1.0)
    cell = min(max(math.floor(z), 0), points - 2)
    return cell, z - cell


@inline
def _add_heights(
    sums: Array, ring: Array, z: int, centre: float, rise: float, weight: float, extrapolate: bool
) -> None:
    """Add a ring and its mirror image to the sums of the centres at one z."""
    points = sums.shape[1]
    (up, a) = _cell(centre + rise, points, extrapolate)
    (down, b) = _cell(centre - rise, points, extrapolate)
    above = ring[up:]
    below = ring[down:]
    for y in range(len(sums)):
        p = np.uint64(y * points)
        q = np.uint64(y * points + 1)
        sums[y, np.uint64(z)] += weight * (((1 - a) * above[p] + a * above[q]) + ((1 - b) * below[p] + b * below[q]))


@inline
def _add_pairs(gain: Array, density: Array, sums: Array, offsets: Array, support: Array, inside: Array) -> None:
    """Add f(w)·S(centre) to the gain at w + d. A run wraps over z; `inside` cancels the nodes that wrap."""
    points = len(density)
    for n in range(len(offsets)):
        dx = offsets[n, 0]
        dy = offsets[n, 1]
        dz = offsets[n, 2]
        for x in range(max(0, -dx), min(points, points - dx)):
            low, high = _rows(support, x, dy, points)
            if low >= high:
                continue
            first = low * points + max(0, -dz)
            stop = high * points - max(0, dz)
            weights = density[x, first:stop]
            mask = inside[dz + points - 1, first:]
            sphere = sums[x + (dx >> 1), first + (dy >> 1) * points + (dz >> 1) :]
            target = gain[x + dx, first + dy * points + dz :]
            for p in range(len(weights)):
                target[p] += mask[p] * weights[p] * sphere[p]


@kernel
def add_gain(
    gain: Out2,
    density: In2,
    padded: In2,
    offsets: Ints2,
    shells: Ints1,
    support: Ints2,
    inside: In2,
    nodes: In3,
    weights: In1,
    extrapolate: bool,
) -> None:
    """Add Σ_w f(w) Σ_σ weight·γ(v′) over the shells `offsets[shells[s]:shells[s + 1]]`.

    Arrays are indexed (x, y·points + z), and `padded` is γ extended equally beyond both ends of x and y. `nodes` is
    (ring, azimuth, 3) for the upper hemisphere, and `weights` is the weight of one node of each ring.
    """
    points = len(density)
    pad = (len(padded) - points) // 2
    sums = np.zeros((points, points * points))
    scratch = np.empty(points * points)
    for shell in range(len(shells) - 1):
        members = offsets[shells[shell] : shells[shell + 1]]
        dx = members[0, 0]
        dy = members[0, 1]
        dz = members[0, 2]
        radius = 0.5 * math.sqrt(dx * dx + dy * dy + dz * dz)
        reach = np.abs(members[:, 2]).min()
        needed = _needed_centres(members, support, points)
        for x in range(points):
            low = needed[x, 0]
            high = needed[x, 1]
            if low >= high:
                continue
            plane = sums[x].reshape(points, points)[low:high]
            ring = scratch[: (high - low) * points]
            plane[:] = 0
            for h in range(len(nodes)):
                ring[:] = 0
                for j in range(nodes.shape[1]):
                    at_x = pad + x + 0.5 * (dx & 1) + radius * nodes[h, j, 0]
                    at_y = pad + low + 0.5 * (dy & 1) + radius * nodes[h, j, 1]
                    _add_bilinear(ring, padded, at_x, at_y, points)
                for z in range(reach // 2, points - (reach + 1) // 2):
                    _add_heights(plane, ring, z, z + 0.5 * (dz & 1), radius * nodes[h, 0, 2], weights[h], extrapolate)
        _add_pairs(gain, density, sums, members, support, inside)


@kernel
def count_nearest(velocities: In2, corner: In1, spacing: float, weight: float, histogram: Out2) -> None:
    """Add `weight` at the node nearest to each velocity. Velocities beyond the outer cells are left out."""
    points = len(histogram)
    for k in range(len(velocities)):
        x = (velocities[k, 0] - corner[0]) / spacing + 0.5
        y = (velocities[k, 1] - corner[1]) / spacing + 0.5
        z = (velocities[k, 2] - corner[2]) / spacing + 0.5
        if min(x, y, z) >= 0 and max(x, y, z) < points:
            histogram[int(x), int(y) * points + int(z)] += weight
