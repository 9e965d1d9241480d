"""The linearised Boltzmann equation between two walls, for the means of a basis. docs/methods/plates.md derives it.

The unknowns are the fluxes of the functions across the gap: first those of the molecules that move down, then those of
the ones that move up. They are linear in x within a zone, and may jump where they enter it: the upwind discontinuous
Galerkin method. Without the jumps, a zone that is too thick for slow molecules would pass a sawtooth to the walls.
"""

from typing import NamedTuple

import numpy as np

from ....support.checks import Array

DOWN, UP = range(2)
LOWER, UPPER = range(2)


class Supply(NamedTuple):
    """What drives the response. The last axis of each array runs over the parameters."""

    mean: Array
    """(zone, function of either half): the integral over the zone."""
    tilt: Array
    """Within a zone, a quantity is mean + tilt·ξ, with ξ from −1 to 1."""
    outflow: Array
    """A flux that leaves each zone besides the unknown one."""
    emission: Array
    """(wall, function)."""


class Fluxes(NamedTuple):
    mean: Array
    tilt: Array
    arriving: Array
    """(wall, function)."""
    leaving: Array


class Transport:
    """It eliminates the zones one by one from the lower wall, each leaving a reflection of all that lies below it."""

    def __init__(self, loss: Array, reflections: Array, pinned: Array | None = None) -> None:
        """`loss` (zone, function, function) is what a zone loses for its mean flux.

        In a steady flow, the walls and the gas keep the mass and so leave the densities open. `pinned` closes them:
        it gives a flux that the upper wall emits in proportion to the mass of each species that it emits.
        """
        half = reflections.shape[-1]
        identity = np.eye(2 * half)
        self.half = half
        self.reflections = reflections
        self.loss = loss
        self.signs = np.repeat([-1.0, 1.0], half)[:, None]
        self.tilting = np.linalg.inv(identity + self.signs * loss * self.signs.T / 3)
        self.settling = np.linalg.inv(identity + loss + self.tilting)
        passing = identity - loss @ self.settling @ (identity + self.tilting)
        self.passing = passing.reshape(len(loss), 2, half, 2, half).transpose(0, 1, 3, 2, 4)
        """(zone, direction out, direction in, function, function)."""
        self.below = [reflections[LOWER]]
        self.echoes = []
        self.returned = []
        for zone in self.passing:
            self.echoes.append(np.linalg.inv(np.eye(half) - self.below[-1] @ zone[DOWN, UP]))
            self.returned.append(self.echoes[-1] @ self.below[-1] @ zone[DOWN, DOWN])
            self.below.append(zone[UP, DOWN] + zone[UP, UP] @ self.returned[-1])
        closing = np.eye(half) - reflections[UPPER] @ self.below[-1]
        if pinned is not None:
            closing += pinned
        self.closing = np.linalg.inv(closing)

    def solve(self, supply: Supply) -> Fluxes:
        half = self.half
        tilted = self.tilting @ (self.signs * supply.tilt / 3 + supply.outflow)
        gained = supply.mean - supply.outflow - tilted
        sent_out = supply.mean - self.loss @ (self.settling @ gained)

        rising = []
        up = supply.emission[LOWER]
        for zone, passing in enumerate(self.passing):
            rising.append(self.echoes[zone] @ (self.below[zone] @ sent_out[zone, :half] + up))
            up = passing[UP, UP] @ rising[-1] + sent_out[zone, half:]
        down = self.closing @ (self.reflections[UPPER] @ up + supply.emission[UPPER])
        at_upper = self.below[-1] @ down + up

        entering = np.empty_like(sent_out)
        for zone in reversed(range(len(sent_out))):
            up = self.returned[zone] @ down + rising[zone]
            entering[zone, :half] = down
            entering[zone, half:] = up
            down = self.passing[zone, DOWN, DOWN] @ down + self.passing[zone, DOWN, UP] @ up + sent_out[zone, :half]

        mean = self.settling @ (entering + self.tilting @ entering + gained)
        tilt = self.signs * (self.tilting @ (mean - entering) + tilted)
        leaving = np.array([entering[0, half:], entering[-1, :half]])
        return Fluxes(mean, tilt, np.array([down, at_upper]), leaving)
