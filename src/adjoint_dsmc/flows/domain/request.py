"""What a user asks of a flow in a domain, checked. A setting of None is left to the solver."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

from ...support.checks import InputError
from ..run_options import DEFAULT_TOLERANCE, checked_options, checked_seed
from .case import DomainCase

DEFAULT_MEMORY = 500 * 10**6
OF_A_SLAB = {
    "cells": "a domain takes a cell_size in its place",
    "degree": "a domain's basis follows from its memory",
    **dict.fromkeys(("start", "t_final", "times"), "a domain's flow is steady"),
}


@dataclass(frozen=True)
class DomainRequest:
    case: DomainCase
    seed: int
    tolerance: float | None = None
    particles: int | None = None
    cell_size: float | None = None
    dt: float | None = None
    warm_up: float | None = None
    duration: float | None = None
    gradients: bool = True
    memory: int | None = None
    threads: int = 1

    @classmethod
    def checked(cls, case: DomainCase, *, seed: int, **options: Any) -> Self:
        for name, reason in OF_A_SLAB.items():
            if options.pop(name, None) is not None:
                raise InputError(f"{name} belongs to a flow between two walls; {reason}")
        given = checked_options(options)
        if not {"particles", "duration"} <= set(given):
            given.setdefault("tolerance", DEFAULT_TOLERANCE)
        return cls(case, checked_seed(seed), **given)

    @property
    def budget(self) -> int:
        """The bytes that the gradients may take."""
        return self.memory or DEFAULT_MEMORY

    def as_kept(self) -> Self:
        return dataclasses.replace(self, threads=1)

    @property
    def given(self) -> str:
        """The settings, for a message."""
        keys = ("tolerance", "particles", "cell_size", "dt", "warm_up", "duration")
        return ", ".join(f"{key} = {getattr(self, key):g}" for key in keys if getattr(self, key))
