"""Whether flows may be joined."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support.checks import InputError

ALIKE = 1e-9
"""Two machines may round a plan's numbers differently."""


def require_other_seeds(seeds_of_each: Sequence[Sequence[int]]) -> None:
    seeds = [seed for of_one in seeds_of_each for seed in of_one]
    if repeated := [seed for seed in seeds if seeds.count(seed) > 1]:
        raise InputError(f"two of these flows have the seed {repeated[0]}, so they are not independent")


def require_one_case(physics: Sequence[dict[str, Any]]) -> None:
    if name := difference(physics):
        raise InputError(f"these are not flows of one case: they differ in {name}")


def difference(described: Sequence[dict[str, Any]]) -> str | None:
    """Return the first name under which one has something else than the first."""
    first, *others = described
    pairs = ((name, other) for other in others for name in first | other)
    return next((name for name, other in pairs if not _alike(first.get(name, ""), other.get(name, ""))), None)


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, str) or isinstance(second, str):
        return isinstance(first, str) and isinstance(second, str) and first == second
    return np.shape(first) == np.shape(second) and np.allclose(first, second, rtol=ALIKE, atol=0)
