"""A domain's chains, which are warmed up and then sampled in rounds."""

import numpy as np

from ...support.statistics import derived_seed
from ...support.threads import as_threads_free_up, blocks
from ..run_options import FlowSettings
from ..work import Work
from .adjoint.budget import BeyondBudget
from .adjoint.sampler import DomainSampler, Recorder
from .adjoint.sums import PROBE_GROUPS
from .chain import DomainChain, Scenery
from .plan import SLICES, DomainPlan
from .slices import Slices
from .tape import DomainTape, FieldCells


class DomainRun:
    """If the user has fixed the duration, it grows by further sets of chains."""

    def __init__(self, plan: DomainPlan, work: Work) -> None:
        self.plan = plan
        self.work = work
        self.scenery = Scenery(plan.resolver, plan.resolution)
        mesh = plan.resolver.survey.layout.mesh
        self.field_cells = FieldCells(mesh.centre, mesh.volume, *mesh.corners())
        self.chains: list[DomainChain] = []
        self.sampler: DomainSampler | None = None
        self.doubts: list[str] = []
        try:
            if plan.request.gradients:
                self.sampler = DomainSampler(self.scenery, plan.particles, plan.request.budget)
        except BeyondBudget as reason:
            self.doubts.append(str(reason))
        self.sets = 0
        self.rounds = 0
        self.warm_up_steps = plan.steps(plan.warm_up)
        self.sums: Slices | None = None
        self.latest: Slices | None = None
        """The last round by itself."""

    @property
    def sampled_steps(self) -> int:
        """Of each chain in the present set."""
        return self.chains[0].clock - self.warm_up_steps

    def begin_set(self) -> None:
        def warmed_up(number: int) -> DomainChain:
            seed = derived_seed(self.plan.request.seed, "chain", self.sets, number)
            chain = DomainChain(self.scenery, seed, self.work.report)
            chain.warm_up(self.warm_up_steps)
            return chain

        self.chains = []
        self.chains = as_threads_free_up(warmed_up, range(self.plan.chains), self.plan.request.threads)
        self.sets += 1

    def sample(self, steps: int) -> None:
        """Add a round. Of a later one that is interrupted, the finished slices are kept."""
        each = SLICES // self.plan.chains
        lengths = np.diff(np.linspace(0, max(steps, each), each + 1).astype(int))
        finished: dict[int, Slices] = {}

        in_group = SLICES // PROBE_GROUPS if self.sampler else 1
        self.rounds += 1

        def sample_row(slices: slice) -> None:
            """These are whole chains, and whole groups of the adjoint's sums."""
            for group in range(slices.start // in_group, slices.stop // in_group):
                seed = derived_seed(self.plan.request.seed, "probes", self.rounds, group)
                recorder = Recorder(self.sampler, seed) if self.sampler else None
                for place in range(group * in_group, (group + 1) * in_group):
                    finished[place] = self.chains[place // each].sample(int(lengths[place % each]), recorder)
                if recorder:
                    recorder.finish(group)
                del recorder

        try:
            as_threads_free_up(sample_row, blocks(SLICES, max(each, in_group)), self.plan.request.threads)
        finally:
            if len(finished) == SLICES or (finished and self.sums):
                missing = next(iter(finished.values())).emptied()
                self.latest = Slices.in_a_row([finished.get(place, missing) for place in range(SLICES)])
                self.sums = Slices.added([self.sums, self.latest]) if self.sums else self.latest

    def forget(self) -> None:
        """Count all that has been sampled as warm-up."""
        self.warm_up_steps = self.chains[0].clock
        self.sums = None
        if self.sampler:
            self.sampler.forget()

    def tape(self, sums: Slices | None = None) -> DomainTape:
        """It has only the values."""
        plan = self.plan
        sums = sums or self.sums
        assert sums is not None
        time = plan.request.case.units.time
        duration = float(sums.exposure.sum()) * self.scenery.weight / (plan.chains * self.sets)
        settings = FlowSettings(
            particles=plan.request.particles or plan.chains * plan.particles * self.sets,
            cells=self.scenery.cell_count,
            dt=plan.request.dt or self.scenery.dt * time,
            warm_up=self.warm_up_steps * self.scenery.dt * time,
            duration=duration * time,
            discretisation_error=sum(self.scenery.biases.values()),
        )
        return DomainTape(
            request=plan.request.as_kept(),
            settings=settings,
            panels=plan.resolver.survey.layout.panels,
            cells=self.field_cells,
            slices=sums,
            chains=plan.chains,
        )
