"""A gas of several species."""

import dataclasses
import functools
import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from ..support.checks import InputError, suggestion
from ..support.files import PathLike
from ..support.frozen import Frozen
from ..support.problems import naming
from .gas import BOLTZMANN, CollisionLaw, Component, Gas, LawGradient
from .parameter import DENSITY, Parameter, Typical, describe, kinds_of
from .sparta import VSS_COLUMNS, read_pair
from .vss import VSSGas

MOST_SPECIES = 8
RESERVED = ("lower", "upper", "start", "gas", "mixture")
"""These begin other names."""


@dataclass(frozen=True)
class Mixture(Gas):
    """`species` maps names to gases, each with its own `number_density`. Parameters have names like "He.diameter".

    Two unlike species collide with the means of their `diameter`, `omega`, `alpha` and `reference_temperature`, unless
    `pairs` gives all four, as in {"He-Xe": {...}}.
    """

    species: Mapping[str, VSSGas]
    pairs: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    differentiable = ()

    def _check(self) -> None:
        if not isinstance(self.species, Mapping) or not 1 <= len(self.species) <= MOST_SPECIES:
            raise InputError(f"a Mixture takes a dictionary from names to gases, with 1 to {MOST_SPECIES} species")
        for name, gas in self.species.items():
            check_species_name(name)
            if not isinstance(gas, VSSGas):
                raise InputError(f"the species {name} must be a VSSGas, not {gas!r}")
        if len({name.lower() for name in self.species}) < len(self.species):
            raise InputError(f"the species' names must differ by more than their case: {', '.join(self.species)}")
        if not isinstance(self.pairs, Mapping):
            raise InputError(f"pairs must be a dictionary by names such as 'He-Xe', not {self.pairs!r}")
        pairs = {self._pair_name(name): _checked_pair(name, numbers) for name, numbers in self.pairs.items()}
        if len(pairs) < len(self.pairs):
            raise InputError(f"a pair is given twice among {', '.join(map(str, self.pairs))}")
        object.__setattr__(self, "species", Frozen(self.species))
        object.__setattr__(self, "pairs", Frozen(pairs))

    def _pair_name(self, given: Any) -> str:
        """Return it in the order of the species."""
        known = {f"{first}-{second}": {first, second} for first, second in itertools.combinations(self.species, 2)}
        members = set(given if isinstance(given, tuple) else str(given).split("-"))
        names = [name for name, pair in known.items() if pair == members]
        if not names:
            raise InputError(f"this mixture has no pair {given!r}; {suggestion(str(given), known)}")
        return names[0]

    @classmethod
    def from_sparta(cls, species_file: PathLike, vss_file: PathLike, number_densities: Mapping[str, float]) -> Self:
        """Read some species from SPARTA's two files, and the unlike pairs that have lines of their own."""
        if not isinstance(number_densities, Mapping):
            raise InputError(f"number_densities must be a dictionary by species, not {number_densities!r}")
        species = {
            name: VSSGas.from_sparta(species_file, vss_file, name, number_density=density)
            for name, density in number_densities.items()
        }
        return cls(species, sparta_pairs(vss_file, list(species)))

    @property
    def number_density(self) -> float:
        return sum(gas.number_density for gas in self.species.values())

    @property
    def molecular_mass(self) -> float:
        """The mean over the molecules."""
        return sum(gas.mass * gas.number_density for gas in self.species.values()) / self.number_density

    @property
    def variance_per_temperature(self) -> float:
        return BOLTZMANN / self.molecular_mass

    @property
    def units(self) -> tuple[str, str]:
        return "m s-1", "s"

    @property
    def components(self) -> tuple[Component, ...]:
        total = self.number_density
        mean_mass = self.molecular_mass
        return tuple(
            gas.components[0]._replace(name=name, fraction=gas.number_density / total, mass=gas.mass / mean_mass)
            for name, gas in self.species.items()
        )

    @property
    def law(self) -> CollisionLaw:
        """That of the first species with itself. It only tells that there are collisions, and roughly how many."""
        return self.pair_law(0, 0)

    def pair_law(self, first: int, second: int) -> CollisionLaw:
        return self.pair_gas(first, second).law

    def pair_gas(self, first: int, second: int) -> VSSGas:
        """Return the pure gas of the whole density that has this pair's reduced mass and cross-section."""
        return self._pair_gases[min(first, second), max(first, second)]

    @functools.cached_property
    def _pair_gases(self) -> dict[tuple[int, int], VSSGas]:
        names = list(self.species)
        found = {}
        for first, second in itertools.combinations_with_replacement(range(len(names)), 2):
            one = self.species[names[first]]
            other = self.species[names[second]]
            means = {column: (getattr(one, column) + getattr(other, column)) / 2 for column in VSS_COLUMNS}
            numbers = self.pairs.get(f"{names[first]}-{names[second]}", means)
            mass = 2 * one.mass * other.mass / (one.mass + other.mass)
            found[first, second] = one.varied({**numbers, "mass": mass, "number_density": self.number_density})
        return found

    def share_in_pair(self, owner: str, first: int, second: int) -> float:
        """Return the derivative of a pair's diameter in that of `owner`, a species or a pair. So for ω and α."""
        names = list(self.species)
        pair = f"{names[min(first, second)]}-{names[max(first, second)]}"
        if pair in self.pairs:
            return float(owner == pair)
        return [names[first], names[second]].count(owner) / 2

    def chain(self, name: str, gradient: LawGradient) -> float:
        raise InputError("a mixture has a collision law for each pair; see pair_gas")

    @property
    def parameters(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.described().items()}

    def described(self) -> dict[str, Parameter]:
        found: dict[str, Parameter] = {}
        for name, gas in self.species.items():
            found |= describe(gas, gas.parameters, Typical(), f"{name}.")
            density = DENSITY.parameter(f"{name}.number_density", gas.number_density, Typical())
            found[density.name] = density
        for name in self.pairs:
            first, second = (list(self.species).index(member) for member in name.split("-"))
            found |= describe(self.pair_gas(first, second), VSSGas.differentiable, Typical(), f"{name}.")
        return found

    def with_parameters(self, **values: Any) -> Self:
        """Take names such as "He.diameter". `number_density` moves all densities in proportion, before the others."""
        return self.varied(values)

    def varied(self, values: Mapping[str, float]) -> Self:
        known = [*self.parameters, "number_density"]
        if unknown := [name for name in values if name not in known]:
            raise InputError(f"this mixture has no parameter '{unknown[0]}'; {suggestion(unknown[0], known)}")
        total = DENSITY.range.checked("number_density", values.get("number_density", self.number_density))

        def of(owner: str) -> dict[str, float]:
            return {name.rpartition(".")[2]: value for name, value in values.items() if name.startswith(f"{owner}.")}

        species = {}
        for name, gas in self.species.items():
            with naming(name, "."):
                density = gas.number_density * (total / self.number_density)
                species[name] = gas.varied({"number_density": density, **of(name)})
        pairs = {name: {**numbers, **of(name)} for name, numbers in self.pairs.items()}
        return dataclasses.replace(self, species=species, pairs=pairs)

    def doubts_at(self, coldest: float, hottest: float) -> list[str]:
        return [f"{name}: {doubt}" for name, gas in self.species.items() for doubt in gas.doubts_at(coldest, hottest)]

    def in_uniform_runs(self) -> Gas:
        raise InputError(
            "a uniform gas is one monatomic species, not a mixture. simulate_flow serves it, as does "
            "`adjoint-dsmc flow`; between two specular walls, a flow in time is a uniform gas"
        )

    @property
    def numbers(self) -> dict[str, Any]:
        by_owner = {name: gas.numbers for name, gas in self.species.items()} | dict(self.pairs)
        return {f"{owner}.{key}": value for owner, numbers in by_owner.items() for key, value in numbers.items()}


def check_species_name(name: Any) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w+() ]*", name) or name.lower() in RESERVED:
        raise InputError(
            f"a species cannot be named {name!r}: use letters and digits, no dot or hyphen, and none of "
            f"{', '.join(RESERVED)}"
        )


def sparta_pairs(vss_file: PathLike, names: list[str]) -> dict[str, dict[str, float]]:
    found = {"-".join(pair): read_pair(vss_file, *pair) for pair in itertools.combinations(names, 2)}
    return {name: numbers for name, numbers in found.items() if numbers}


def _checked_pair(name: Any, numbers: Any) -> Frozen[float]:
    if not isinstance(numbers, Mapping) or set(numbers) != set(VSS_COLUMNS):
        raise InputError(f"the pair {name} needs just these numbers: {', '.join(VSS_COLUMNS)}")
    kinds = kinds_of(VSSGas)
    return Frozen({column: kinds[column].range.checked(f"{name}.{column}", numbers[column]) for column in VSS_COLUMNS})
