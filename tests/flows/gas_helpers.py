"""Gases and walls with every new feature, and their fluxes without collisions."""

import numpy as np

import adjoint_dsmc as ad
from adjoint_dsmc.flows.case import Case
from adjoint_dsmc.physics.gas import BOLTZMANN


def species(name, number_density=1e21, **changes):
    return ad.VSSGas.named(name, number_density=number_density).with_parameters(**changes)


def at_knudsen(knudsen, slab, gas):
    case = Case(slab, gas)
    return case.with_parameters({"number_density": case.number_density * case.knudsen / knudsen})


NITROGEN = species("nitrogen")
THREE_MODES = species("oxygen", rotational_modes=3, rotational_collision_number=2, omega=0.55, alpha=1)
HELIUM_XENON = ad.Mixture({"He": species("He"), "Xe": species("Xe")})
HELIUM_IN_NITROGEN = ad.Mixture({"He": species("He", 4e20), "N2": species("N2", 6e20, rotational_collision_number=3)})
WITH_A_TRACE = ad.Mixture({"Ar": species("Ar"), "H2": species("H2", 1e16, rotational_collision_number=2)})
UNLIKE_WALLS = ad.Slab(
    1e-3,
    ad.CercignaniLampisWall(260, -200, 0.6, {"He": 0.7, "N2": 0.8}, 0.5),
    ad.Wall(480, 200, {"He": 0.6, "N2": 0.8}),
)


def _flux_moments(walls, name, mass, modes):
    """Return, for the molecules that go up and then down: ⟨1/|v_x|⟩, ⟨m|v_x|⟩, ⟨m v_y⟩ and the energy.

    Maxwell's walls give a mix of both walls' Maxwellians. Those of Cercignani and Lampis give one Gaussian each way.
    """

    def blend(shares):
        lower, upper = shares
        return np.array([[lower, (1 - lower) * upper], [(1 - upper) * lower, upper]]) / (lower + upper - lower * upper)

    def of(field):
        values = [getattr(wall, field) for wall in walls]
        return np.array([value if isinstance(value, float) else value[name] for value in values])

    heat = BOLTZMANN * of("temperature")
    velocity = of("velocity") - walls[0].velocity
    if all(isinstance(wall, ad.Wall) for wall in walls):
        mix = blend(of("accommodation"))
        energy = (2 + modes / 2) * heat + mass * velocity**2 / 2
        pure = [np.sqrt(np.pi * mass / (2 * heat)), np.sqrt(np.pi * mass * heat / 2), mass * velocity, energy]
        return np.array([mix @ moment for moment in pure])
    normal = blend(of("normal_accommodation")) @ heat
    slip = blend(of("tangential_accommodation")) @ velocity
    tangential = blend(1 - (1 - of("tangential_accommodation")) ** 2) @ heat
    follows = walls[0].rotational_accommodation is None
    rotational = blend(of("normal_accommodation" if follows else "rotational_accommodation")) @ heat
    energy = normal + tangential + mass * slip**2 / 2 + modes / 2 * rotational
    return np.array([np.sqrt(np.pi * mass / (2 * normal)), np.sqrt(np.pi * mass * normal / 2), mass * slip, energy])


def without_collisions(case):
    """Return the lower wall's shear, pressure and heat, for each species."""
    gases = case.gas.species if isinstance(case.gas, ad.Mixture) else {"": case.gas}
    found = []
    for name, gas in gases.items():
        slowness, across, along, energy = _flux_moments(case.slab.walls, name, gas.mass, gas.rotational_modes)
        flux = gas.number_density / slowness.sum()
        found.append(flux * np.array([along[1] - along[0], across.sum(), energy[1] - energy[0]]))
    return np.array(found)
