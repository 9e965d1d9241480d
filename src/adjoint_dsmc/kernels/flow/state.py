"""What the collisions of any flow work on."""

from typing import NamedTuple

from ..jit import Out1, Out2, OutBytes, OutIndices, OutInts1


class Molecules(NamedTuple):
    """Those of one species lie together, in the order of the species."""

    x: Out1
    v: Out2
    """(axis, molecule)."""
    partner: OutIndices
    """With whom each has last collided; itself, if a wall has emitted it since."""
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
    end: OutInts1
    """The first molecule after its own."""


class Collider(NamedTuple):
    """At unit density, a molecule meets partners of relative speed u at the rate `rate`·u^`exponent`.

    The first three arrays are (species, species). Each of the last three holds one number, which the collisions change.
    """

    species: Species
    rate: Out2
    exponent: Out2
    alpha: Out2
    bound: Out1
    """Where a candidate is sure to collide: a relative speed for one species of atoms, and else a rate. It grows when a
    pair exceeds it."""
    collisions: OutInts1
    fresh_collisions: OutInts1
    """Those that did not repeat the last one of both molecules."""


class Cells(NamedTuple):
    """Equal cells. Cell c holds the molecules order[start[c]:start[c + 1]], in falling order."""

    of_molecule: OutIndices
    start: OutIndices
    order: OutIndices
