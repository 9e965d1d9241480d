"""Domains with known flows. Numbers are in units in which k/m, the density, the temperature and the body are 1."""

import math
import warnings

import numpy as np
from scipy.special import erf

import adjoint_dsmc as ad

BOX = [(-2, -2), (2, -2), (2, 2), (-2, 2)]
HALF_BOX = [(-2, 0), (-2, 2), (2, 2), (2, 0)]
POLYGON = ad.arc((0, 0), 0.5, 180 / 32, 360 + 180 / 32, 32)
HALF_POLYGON = ad.arc((0, 0), 0.5, 0, 180, 16)
NO_COLLISIONS = ad.MaxwellGas(0)


def body_in_stream(outline, stream, wall, axisymmetric=False):
    box = ad.Boundary(HALF_BOX, stream) if axisymmetric else ad.Boundary(BOX, stream, closed=True)
    return ad.Domain({"stream": box, "body": ad.Boundary(outline, wall, closed=not axisymmetric)}, axisymmetric)


def round_body(speed, wall_temperature=1.0, axisymmetric=False):
    outline = HALF_POLYGON if axisymmetric else POLYGON
    return body_in_stream(outline, ad.Opening(1, speed), ad.Wall(wall_temperature), axisymmetric)


def passage(length, axisymmetric, outlet=None, reach=1.5):
    """A tube, or half of a channel, between two chambers."""
    end = length / 2
    far = end + reach
    top = 0.5 + reach
    boundaries = {
        "inlet": ad.Boundary([(-far, 0), (-far, top), (-end, top)], ad.Opening(1)),
        "tube": ad.Boundary([(-end, top), (-end, 0.5), (end, 0.5), (end, top)], ad.Wall(1)),
        "outlet": ad.Boundary([(end, top), (far, top), (far, 0)], outlet or ad.Vacuum()),
    }
    if not axisymmetric:
        boundaries["middle"] = ad.Boundary([(-far, 0), (far, 0)], ad.Mirror())
    return ad.Domain(boundaries, axisymmetric)


def free_molecular_loads(corners, velocity, wall_temperature, accommodation=1.0, axisymmetric=False):
    """Return Schaaf and Chambré's force and heat on a convex body, whose corners run anticlockwise."""
    sides = np.diff(corners, axis=0)
    length = np.hypot(*sides.T)
    tangent = sides / length[:, None]
    inward = tangent[:, ::-1] * [-1, 1]
    area = length * (np.pi * (corners[1:, 1] + corners[:-1, 1]) if axisymmetric else 1)
    toward = inward @ velocity
    gaussian = np.exp(-(toward**2) / 2) / math.sqrt(2 * math.pi)
    below = (1 + erf(toward / math.sqrt(2))) / 2
    arrivals = gaussian + toward * below
    arriving = toward * gaussian + (1 + toward**2) * below
    pressure = (2 - accommodation) * arriving + accommodation * arrivals * math.sqrt(math.pi * wall_temperature / 2)
    shear = accommodation * arrivals * (tangent @ velocity)
    energy = (np.dot(velocity, velocity) / 2 + 2.5) * arrivals - gaussian / 2
    force = (area * pressure) @ inward + (area * shear) @ tangent
    return force[0], force[1] * (not axisymmetric), accommodation * area @ (energy - 2 * wall_temperature * arrivals)


def between_plates(lower, upper, height=1.0):
    """The slab of unit width, cut off by mirrors."""
    return ad.Domain(
        {
            "lower": ad.Boundary([(0, 0), (0, height)], lower),
            "upper": ad.Boundary([(1, 0), (1, height)], upper),
            "top": ad.Boundary([(0, height), (1, height)], ad.Mirror()),
            "bottom": ad.Boundary([(0, 0), (1, 0)], ad.Mirror()),
        }
    )


def straight_passage(length, axisymmetric):
    """Its ends are the openings, which is all the same to free molecules."""
    boundaries = {
        "inlet": ad.Boundary([(0, 0), (0, 0.5)], ad.Opening(1)),
        "tube": ad.Boundary([(0, 0.5), (length, 0.5)], ad.Wall(1)),
        "outlet": ad.Boundary([(length, 0.5), (length, 0)], ad.Vacuum()),
    }
    if not axisymmetric:
        boundaries["middle"] = ad.Boundary([(0, 0), (length, 0)], ad.Mirror())
    return ad.Domain(boundaries, axisymmetric)


def entering(axisymmetric):
    """Return the molecules that reach a passage's mouth in unit time."""
    return (math.pi / 4 if axisymmetric else 0.5) / math.sqrt(2 * math.pi)


def quietly(domain, gas, seed=0, **options):
    """It has only values, unless gradients are asked for."""
    with warnings.catch_warnings(action="ignore"):
        return ad.simulate_flow(domain, gas=gas, seed=seed, **{"gradients": False} | options)
