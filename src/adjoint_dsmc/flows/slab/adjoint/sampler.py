"""How a run samples for its gradients: the basis, the zones, and how many probes its molecules give."""

import math

import numpy as np
from scipy.special import digamma

from ....kernels.flow.slab.sampling import nothing_waiting
from ....kernels.flow.slab.state import Choice, ProbeSums
from ....support.checks import Array
from ....support.memory import require_memory
from ... import gas_effects
from ...run_options import GROUPS
from ..plan import INTERVALS, Plan
from ..small_signal import Signal
from .basis import Window, basis_of
from .closure import column_blocks, slot_count
from .zones import zone_edges, zone_of_slice

STEADY_DEGREE = 5
DEGREE_IN_TIME = 4
FINE_SIGNAL = 0.004
"""A small signal's values come from the basis. Below this accuracy, they take a degree more."""
EPOCH_ENDS = np.array([1, 2, 4, 6, 8, 11, 14, 16, 18, 20]) / INTERVALS
"""A flow in time has one set of matrices for each of these shares of t_final."""

FEW_SPECIES = 3
"""The matrices grow as the square of their number. With more, there are fewer epochs, and the lower degree."""

SLOW_RATIO = 5
FASTEST_SLOW_SPEED = 0.6
MOST_SLOW_SPEEDS = 6

BEAM = 5
"""A source emits a beam if collisions can make molecules this many times as hot as its own."""
MILD = 10
"""Up to this ratio, polynomials still follow the beams, and follow high moments better than windows do."""
WINDOW_RADIUS = 2.5
"""In the source's thermal speeds."""
WINDOW_RATIO = 3.5
MOST_WINDOWS = 3
"""About one source."""
WIDEST_RADIUS = 1.3
"""In the hottest molecules' thermal speeds."""

PROBES = 0.25
"""What a molecule gives in the time in which it forgets its velocity. The probes then cost about as much as the run."""
DEAR_PROBES = 0.5
"""The share of that in a steady mixture or a gas with rotation, whose probes cost about twice as much."""
PROBES_IN_TIME = 10
WITH_BEAMS = 4
"""The least probes that a molecule gives in a whole flow in time: without beams, and with them."""
FEWEST = 60
"""Over the accuracy squared: the probes of a steady flow whose values need only the shortest run."""
IMAGINED = 0.4
PLENTY = 100
"""Over the accuracy squared: the probes beyond which further chains of a flow with beams give ever fewer."""


class ProbeSampler:
    def __init__(self, plan: Plan, signal: Signal | None) -> None:
        self.plan = plan
        self.signal = signal
        self.is_wanted = plan.request.gradients or signal is not None
        self.scored = signal is not None and signal.near_rest
        gas = plan.scaled.gas
        usual = STEADY_DEGREE if plan.steady and len(gas) <= FEW_SPECIES else DEGREE_IN_TIME
        self.degree = plan.request.degree or usual + (signal is not None and plan.accuracy < FINE_SIGNAL)
        slow_speeds = _slow_speeds(plan)
        windows = _windows(plan)
        self.basis = basis_of(self.degree, slow_speeds, windows, gas.rotates)
        self.coarse_basis = basis_of(self.degree - 1, slow_speeds, windows, gas.rotates)
        self.blocks = column_blocks(len(self.basis), gas, in_time=not plan.steady, scored=self.scored)
        self.zones = self._zones()
        self.epochs = _epochs(plan)
        self.thins = bool(windows) and not plan.steady and signal is None
        self._choice = self._usual_choice()

    def _zones(self) -> Array:
        """Even the thinnest zone must see many more molecules than the basis has functions."""
        plan = self.plan
        steps = sum(plan.stretches)
        layer = plan.scales.shortest_path if plan.steady else min(plan.scales.shortest_path, plan.duration)
        if self.basis.windows:
            layer = min(layer, plan.scales.shortest_time * math.sqrt(plan.scaled.temperature.min()))
        snapshots = plan.snapshots(steps if plan.steady else math.ceil(steps / INTERVALS))
        thinnest = 50 * len(self.basis) / (GROUPS * plan.chains * plan.particles * snapshots)
        thinnest /= math.sqrt(plan.scaled.gas.simulated_share.min())
        return zone_edges(max(min(layer, 0.5) / 6, thinnest), max(0.1 if plan.steady else 0.15, thinnest))

    def _usual_choice(self) -> Choice:
        """Its level is that of unit time. Thin zones get more than their share of the probes."""
        plan = self.plan
        basis = self.basis
        in_unit_time = PROBES / min(plan.scales.relaxation_time, 2)
        if plan.steady and not plan.scaled.gas.is_one_atom:
            in_unit_time *= DEAR_PROBES
        in_all = WITH_BEAMS if basis.windows else PROBES_IN_TIME
        widths = np.diff(self.zones)
        coldest = min(temperature for _, temperature in plan.scales.sources)
        narrow = [window for window in basis.windows if window.radius**2 < 1.5 * plan.reach]
        return Choice(
            level=in_unit_time if plan.steady else max(in_unit_time, in_all / plan.duration),
            share=1 / np.sqrt(len(widths) * widths),
            species_share=1 / np.sqrt(len(plan.scaled.gas) * plan.scaled.gas.simulated_share),
            zone_at=zone_of_slice(self.zones),
            grazing=np.array([0.1 * math.sqrt(coldest), basis.slow_speeds[0]]),
            imagined=IMAGINED if _contrast(plan) > BEAM or len(basis.slow_speeds) > 2 else 0.0,
            hottest=plan.reach,
            beams=np.array(narrow).reshape(-1, 2) * [1, 1.6],
        )

    def products(self) -> Array:
        """Return (group, epoch, zone, half, species, function, column), to which the chains add."""
        width = max(block.stop for block in self.blocks.values())
        zones = (len(self.zones) - 1) * self.is_wanted
        shape = (GROUPS, self.epochs[-1] + 1, zones, 2, len(self.plan.scaled.gas), len(self.basis), width)
        require_memory(f"the sums of degree = {self.degree}", 10 * math.prod(shape), "; lower it")
        return np.zeros(shape)

    @property
    def arriving(self) -> tuple[tuple[float, float], ...]:
        """Return the velocity and the temperature of Maxwellians that together cover what arrives at the walls."""
        scales = self.plan.scales
        return (*scales.sources, (float(np.mean(scales.velocities)), self.plan.reach))

    @property
    def first_effort(self) -> float:
        """Return how many times the usual probes a steady flow gives before it grows."""
        plan = self.plan
        usual = GROUPS * plan.particles * self._choice.level * plan.duration
        return float(np.clip(FEWEST / plan.accuracy**2 / usual, 1, 8)) if plan.request.tolerance else 1.0

    def effort(self, chain: int) -> float:
        """Return the share of the usual probes that a group's chain gives. Those of beams are dear."""
        plan = self.plan
        before = GROUPS * chain * plan.particles * self._choice.level * plan.duration
        return 1 / math.sqrt(max(1, before * plan.accuracy**2 / PLENTY)) if self.thins else 1.0

    def samples(self, products: Array, time_per_snapshot: float) -> ProbeSums:
        """Return the bins for one stretch. Nothing is sampled if `products` has no zones."""
        zones = len(products)
        choice = self._choice
        gas = self.plan.scaled.gas
        bins = (2 * zones + 2) * len(gas)
        functions = len(self.basis)
        sources = gas_effects.effect_count(gas) * slot_count(gas, apart=True)
        freedom = 1.5 + gas.exponent / 2
        return ProbeSums(
            functions=self.basis.functions,
            choice=choice._replace(level=choice.level * time_per_snapshot, share=choice.share[:zones]),
            in_time=not self.plan.steady,
            scored=self.scored,
            waiting=nothing_waiting(bins, len(gas)),
            filled=np.zeros(bins, np.int64),
            products=products.reshape(2 * zones * len(gas), *products.shape[3:]),
            collided=np.zeros((zones * len(gas), sources, 2 * functions)),
            pushed=np.zeros((zones * len(gas), 2 * functions)),
            streamed=np.zeros((zones * len(gas), 2 * functions)),
            arrivals=np.zeros((2 * len(gas), functions)),
            mean_log_kept=digamma(freedom) - digamma(freedom + gas.modes[:, None] / 2),
        )


def _epochs(plan: Plan) -> Array:
    """Return that of each interval."""
    if plan.steady:
        return np.zeros(1, int)
    middles = (np.cumsum(plan.stretches) - np.divide(plan.stretches, 2)) / sum(plan.stretches)
    ends = EPOCH_ENDS if len(plan.scaled.gas) <= FEW_SPECIES else EPOCH_ENDS[1::2]
    return np.unique(np.searchsorted(ends, middles), return_inverse=True)[1]


def _slow_speeds(plan: Plan) -> list[float]:
    """Begin with the molecules that collide before they cross a tenth of the gap, or well below the coldest wall's."""
    coldest = math.sqrt(min(plan.scaled.temperature.min(), 1))
    slowest = max(0.1 * min(coldest, math.sqrt(plan.scaled.gas.mass.min()) / plan.longest_flight), 1e-4 * coldest)
    count = 1 + round(math.log(FASTEST_SLOW_SPEED / slowest) / math.log(SLOW_RATIO))
    return np.geomspace(slowest, FASTEST_SLOW_SPEED, np.clip(count, 2, MOST_SLOW_SPEEDS)).tolist()


def _contrast(plan: Plan) -> float:
    return plan.reach / min(temperature for _, temperature in plan.scales.sources)


def _windows(plan: Plan) -> list[Window]:
    """Return a few of growing radius about each beam, the narrowest first; and then one that holds the whole gas."""
    if _contrast(plan) <= MILD:
        return []
    scales = plan.scales
    heaviest = math.sqrt(plan.scaled.gas.mass.max())
    windows: list[Window] = []
    for level in range(MOST_WINDOWS):
        for velocity, temperature in sorted(scales.sources, key=lambda source: source[1]):
            variance = temperature * WINDOW_RATIO ** (2 * level)
            radius = WINDOW_RADIUS * math.sqrt(variance)
            covered = any(
                heaviest * abs(velocity - other.centre) < radius / 2 and 0.5 < other.radius / radius < 2
                for other in windows
            )
            if plan.reach > BEAM * variance and not covered:
                windows.append(Window(float(velocity), radius))
    whole = Window(float(np.mean(scales.velocities)), WIDEST_RADIUS * math.sqrt(plan.reach))
    return [*sorted(windows, key=lambda window: window.radius), whole]
