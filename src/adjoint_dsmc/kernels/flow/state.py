"""What the collisions of any flow work on."""

from typing import NamedTuple

from ..jit import Out1, Out2, OutBytes, OutIndices, OutInts1


class Molecules(NamedTuple):
    x: Out1
    v: Out2
    """(axis, molecule)."""
    mark: OutIndices
    """A random number that each was given at its last collision or wall. Two that have just collided share theirs."""
    species: OutBytes
    rotation: Out1
    """Its energy. It is empty if no species rotates."""


class Species(NamedTuple):
    """An entry for each."""

    mass: Out1
    modes: OutInts1
    relaxation: Out1
    weight: Out1
    """For how many molecules one stands. It is less for a trace, which has more than its share of them."""


class Collider(NamedTuple):
    """At unit density, a molecule meets partners of relative speed u at the rate `rate`·u^`exponent`.

    The three matrices are (species, species).
    """

    species: Species
    rate: Out2
    exponent: Out2
    alpha: Out2
    bound: Out1
    """One number: the rate at which a candidate is sure to collide. It grows when a pair exceeds it."""


class Cells(NamedTuple):
    """Cell c holds the molecules order[start[c]:start[c + 1]], in falling order."""

    of_molecule: OutIndices
    start: OutIndices
    order: OutIndices
    density_of_one: Out1
    """What one molecule adds to the density in each cell, raised to make up for the repeated collisions."""
    collisions: OutInts1
    repeats: OutInts1
    """The collisions in each cell that repeated the last one of both molecules."""
