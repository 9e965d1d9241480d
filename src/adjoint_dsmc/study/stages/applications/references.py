"""What the applications are compared with.

Bodies and passages have k/m, the density, the temperature and their diameter as 1; the other flows are in SI units.
A quantity such as "drag/wider" is the derivative of a result in one of the moves of `setups.py`.
"""

import math
from typing import NamedTuple

SPARTAS_KNUDSEN = {"cylinder": 0.5, "sphere": 0.5, "tube": 0.3, "channel": 0.3}
"""The domains that are swept."""
OTHER_FLOWS = {
    "nitrogen": ("nitrogen_thin", "nitrogen_middling", "nitrogen_dense"),
    "mixture": ("helium_xenon",),
    "wall": ("cercignani_lampis",),
    "hypersonic": ("mach10_argon", "mach10_nitrogen"),
}
"""By their names in the configuration."""


class Known(NamedTuple):
    claim: str
    setup: str
    knudsen: float | None
    """Only a swept domain has one."""
    quantity: str
    value: float
    standard_error: float


def _known(claim: str, setup: str, knudsen: float | None, values: dict[str, tuple[float, float]]) -> list[Known]:
    return [Known(claim, setup, knudsen, quantity, *value) for quantity, value in values.items()]


def _of_sparta(claim: str, setup: str, values: dict[str, tuple[float, float]]) -> list[Known]:
    return _known(claim, setup, SPARTAS_KNUDSEN.get(setup), values)


NITROGEN = "Nitrogen between plates has SPARTA's pressure and heat"
MIXTURE = "Helium and xenon between sliding plates have SPARTA's fluxes"
WALL = "A Cercignani–Lampis wall has SPARTA's fluxes"
BODIES = "A cylinder and a sphere at Mach 2.2 have SPARTA's drag and heat"
PASSAGES = "A tube and a channel have SPARTA's flow rates"
HYPERSONIC = "A cylinder at Mach 10 has the drag that Roohi found with SPARTA"
FREE_BODIES = "Without collisions, bodies have the drag and the heat of Schaaf and Chambré's formulas"
FREE_PASSAGES = "Without collisions, passages have Clausing's factors"
FREE_SLOPES = "Without collisions, the drag's gradients in a shape are the exact ones"
DRAG_SLOPES = "The drag's gradients in a shape are SPARTA's differences"
HEAT_SLOPES = "The heat's gradients in a shape are SPARTA's differences"
FLOW_SLOPES = "The flow rate's gradients in a shape are SPARTA's differences"

KNOWN = [
    *_of_sparta(NITROGEN, "nitrogen_thin", {"pressure": (4.417, 0.002), "energy": (314.9, 0.7)}),
    *_of_sparta(NITROGEN, "nitrogen_middling", {"pressure": (17.706, 0.009), "energy": (923.3, 2.3)}),
    *_of_sparta(NITROGEN, "nitrogen_dense", {"pressure": (66.59, 0.03), "energy": (1851, 7)}),
    *_of_sparta(MIXTURE, "helium_xenon", {"pressure": (37.15, 0.03), "shear": (5.253, 0.018), "energy": (1799, 7)}),
    *_of_sparta(WALL, "cercignani_lampis", {"pressure": (23.845, 0.014), "shear": (3.829, 0.008), "energy": (1261, 3)}),
    *_of_sparta(BODIES, "cylinder", {"drag": (8.2812, 0.0041), "heat": (6.6180, 0.0062)}),
    *_of_sparta(BODIES, "sphere", {"drag": (6.8509, 0.0096), "heat": (6.7402, 0.0138)}),
    *_of_sparta(PASSAGES, "tube", {"flow": (0.1840, 0.0006)}),
    *_of_sparta(PASSAGES, "channel", {"flow": (0.3123, 0.0003)}),
    *_of_sparta(HYPERSONIC, "mach10_argon", {"drag_coefficient": (1.655, 0)}),
    *_of_sparta(HYPERSONIC, "mach10_nitrogen", {"drag_coefficient": (1.590, 0)}),
    *_known(FREE_PASSAGES, "tube", math.inf, {"flow": (0.514231 * math.pi / 4 / math.sqrt(2 * math.pi), 0)}),
    *_known(FREE_PASSAGES, "channel", math.inf, {"flow": (0.684381 / math.sqrt(2 * math.pi), 0)}),
    *_of_sparta(DRAG_SLOPES, "cylinder", {"drag/longer": (0.5869, 0.0186), "drag/wider": (6.9921, 0.0210)}),
    *_of_sparta(DRAG_SLOPES, "cylinder", {"drag/blunter": (0.5348, 0.0211)}),
    *_of_sparta(DRAG_SLOPES, "sphere", {"drag/longer": (0.5874, 0.0473), "drag/wider": (11.8761, 0.0365)}),
    *_of_sparta(DRAG_SLOPES, "sphere", {"drag/blunter": (0.5127, 0.0431)}),
    *_of_sparta(HEAT_SLOPES, "cylinder", {"heat/longer": (1.6852, 0.0305), "heat/wider": (2.8800, 0.0351)}),
    *_of_sparta(HEAT_SLOPES, "cylinder", {"heat/blunter": (-1.2456, 0.0326)}),
    *_of_sparta(HEAT_SLOPES, "sphere", {"heat/longer": (1.6534, 0.0581), "heat/wider": (9.8093, 0.0497)}),
    *_of_sparta(HEAT_SLOPES, "sphere", {"heat/blunter": (-0.9301, 0.0635)}),
    *_of_sparta(FLOW_SLOPES, "tube", {"flow/wider": (0.4736, 0.0019), "flow/funnel": (0.2344, 0.0020)}),
    *_of_sparta(FLOW_SLOPES, "channel", {"flow/wider": (0.4202, 0.0021), "flow/funnel": (0.2124, 0.0016)}),
]
"""SPARTA's are from its commit 09391fe8, and its differences have steps of 0.15. Those at Mach 10 are from
github.com/Ehsan-Roohi/JFM-2026-1283-rarefied-bow-shocks, and Clausing's factors from his integral equation."""
