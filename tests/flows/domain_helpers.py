"""Domains with known flows. Numbers are in units in which k/m, the density, the temperature and the body are 1."""

import math

import numpy as np
from scipy.special import erf

import adjoint_dsmc as ad

MASS = 6.63e-26
DENSITY = 1e20
TEMPERATURE = 300.0
SPEED = math.sqrt(1.380649e-23 * TEMPERATURE / MASS)
PRESSURE = MASS * DENSITY * SPEED**2
BOX = [(-2, -2), (2, -2), (2, 2), (-2, 2)]
HALF_BOX = [(-2, 0), (-2, 2), (2, 2), (2, 0)]
POLYGON = ad.arc((0, 0), 0.5, 180 / 32, 360 + 180 / 32, 32)
HALF_POLYGON = ad.arc((0, 0), 0.5, 0, 180, 16)
NO_COLLISIONS = ad.MaxwellGas(0)


def hard_spheres(knudsen):
    """In SI, for a body of one metre. The free path is 1/(√2 n σ)."""
    diameter = math.sqrt(1 / (math.sqrt(2) * knudsen * DENSITY * math.pi))
    return ad.VSSGas(mass=MASS, diameter=diameter, omega=0.5, number_density=DENSITY)


def body_in_stream(outline, stream, wall, axisymmetric=False):
    box = ad.Boundary(HALF_BOX, stream) if axisymmetric else ad.Boundary(BOX, stream, closed=True)
    return ad.Domain({"stream": box, "body": ad.Boundary(outline, wall, closed=not axisymmetric)}, axisymmetric)


def round_body(speed, wall_temperature=1.0, axisymmetric=False):
    """In SI."""
    stream = ad.Opening(TEMPERATURE, speed * SPEED)
    wall = ad.Wall(wall_temperature * TEMPERATURE)
    return body_in_stream(HALF_POLYGON if axisymmetric else POLYGON, stream, wall, axisymmetric)


def passage(length, axisymmetric, temperature=TEMPERATURE, outlet=None, reach=1.5):
    """A tube, or half of a channel, between two chambers."""
    end = length / 2
    far = end + reach
    top = 0.5 + reach
    boundaries = {
        "inlet": ad.Boundary([(-far, 0), (-far, top), (-end, top)], ad.Opening(temperature)),
        "tube": ad.Boundary([(-end, top), (-end, 0.5), (end, 0.5), (end, top)], ad.Wall(temperature)),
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
