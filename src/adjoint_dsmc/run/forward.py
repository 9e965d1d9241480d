"""A finished forward run, and how to make one."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..physics.gas import Gas
from ..physics.objective import AnyObjective, Term, combine, terms_of
from ..physics.observables import means
from ..physics.start import Start
from ..support.checks import Array, InputError, whole
from ..support.files import PathLike
from ..support.memory import require_memory
from ..support.sizes import VECTOR_BYTES
from . import tape_file
from .setup import Setup
from .steppers import AcceptanceStepper, MaxwellStepper, maxwell_offsets, stepper
from .tape import Tape, pair_bytes


class Run:
    """The final velocities of a forward run, and its collisions. It is made by `simulate` or `open_run`."""

    def __init__(self, setup: Setup, velocities: Array, offsets: Array, tape: Tape | None, cpu_seconds: float) -> None:
        velocities.flags.writeable = False
        self.velocities = velocities
        self.start = setup.start
        self.gas = setup.gas
        self.particles = setup.particles
        self.seed = setup.seed
        self.dt = setup.dt
        self.steps = setup.steps
        self.t_final = setup.t_final
        self._setup = setup
        self._offsets = offsets
        self._tape = tape
        self._cpu_seconds = cpu_seconds
        self._means: dict[Term, float] = {}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """NumPy makes a pickled or copied array writable again."""
        vars(self).update(state)
        self.velocities.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Run of {self.particles} particles, {self.steps} steps of {self.dt:g}, seed {self.seed}, {self.gas}>"

    def collisions(self, step: int) -> tuple[Array, Array, Array, Array]:
        """Return i, j, σ and û of the collisions from time step·dt to the next, where 0 ≤ step < steps.

        Afterwards v_i = (v_i + v_j)/2 + |v_i − v_j| σ/2. û is the direction of v_i − v_j before, or 0 if v_i = v_j.
        """
        step = whole("step", step, 0, self.steps - 1)
        tape = self._tape or _replay(self._setup, step, step + 1)
        pairs, sigma, direction = tape.collisions(step, slice(0, tape.count(step)))
        return pairs[0::2].astype(np.int64), pairs[1::2].astype(np.int64), sigma, direction.copy()

    def to_netcdf(self, path: PathLike, *, explicit: bool = False) -> None:
        """Store the run. `explicit` also writes out the pairs and σ, for reading without this library."""
        tape = self._tape
        if tape is None:
            require_memory("writing this run's whole tape", pair_bytes(self._setup) * int(self._offsets[-1]))
            tape = _replay(self._setup, 0, self.steps)
        tape_file.write(path, tape, self.velocities, self._cpu_seconds, explicit)


def simulate(
    start: Start,
    *,
    particles: int | None = None,
    dt: float,
    t_final: float,
    seed: int,
    gas: Gas | None = None,
    threads: int = 1,
    memory: int | None = None,
) -> Run:
    """Solve the homogeneous Boltzmann equation by Nanbu–Babovsky DSMC. The gas defaults to `MaxwellGas(1)`.

    `memory` is a budget in bytes for the run and a gradient of it. If the whole tape does not fit, gradients make it
    again piece by piece. Neither `memory` nor `threads` changes any result.
    """
    return solve(
        Setup.checked(
            start, particles=particles, dt=dt, t_final=t_final, seed=seed, gas=gas, threads=threads, memory=memory
        )
    )


def open_run(path: PathLike, *, threads: int = 1, memory: int | None = None) -> Run:
    """Read a run that `Run.to_netcdf` stored. A CustomLaw comes back as the Samples that it drew."""
    tape, velocities, cpu_seconds = tape_file.read(path, threads, memory)
    return Run(tape.setup, velocities, tape.offsets, tape, cpu_seconds)


def solve(setup: Setup, terms: Sequence[Term] = (), keep_tape: bool = True) -> Run:
    """Run forward, noting the means of some terms on the way."""
    began = time.process_time()
    tape_bytes = pair_bytes(setup) * _expected_pairs(setup)
    if setup.memory is not None:
        keep_tape = keep_tape and held_bytes(setup) + VECTOR_BYTES * setup.particles + tape_bytes <= setup.memory
        if not keep_tape:
            _tape_allowance(
                setup, VECTOR_BYTES * setup.particles, tape_bytes // max(1, setup.steps) + pair_bytes(setup)
            )
    needed = held_bytes(setup) + keep_tape * tape_bytes
    require_memory(f"a run of {setup.particles} particles", needed, ". Use fewer, or set a `memory` budget")
    forward = stepper(setup)
    if keep_tape:
        forward.record_until(setup.steps)
    noted = _note_means(forward, terms)
    forward.advance_to(setup.steps)
    tape = forward.tape() if keep_tape else None
    run = Run(setup, forward.velocities, forward.offsets, tape, time.process_time() - began)
    run._means.update(noted)
    return run


def means_of(run: Run, terms: Sequence[Term]) -> Array:
    """Return the means of some terms. Earlier times that were not noted cost a second forward run."""
    known = dict(run._means)
    final = [term for term in dict.fromkeys(terms) if term not in known and term.step == run.steps]
    if final:
        known.update(zip(final, means([r for r, _ in final], run.velocities, run._setup.threads), strict=True))
    if earlier := [term for term in terms if term not in known]:
        known.update(_note_means(stepper(run._setup), earlier))
    return np.array([known[term] for term in terms])


def forward_means(setup: Setup, terms: Sequence[Term]) -> Array:
    """Return the means of some terms from a run without a tape."""
    return means_of(solve(setup, terms, keep_tape=False), terms)


def value(run: Run, objective: AnyObjective) -> float:
    """Return an observable's mean at the final time, or an Objective's value."""
    require_run(run)
    result = combine(objective, means_of(run, terms_of(objective, run.dt, run.steps)))
    if not np.isfinite(result):
        raise InputError("the objective overflows at these velocities; choose other units")
    return result


def require_run(run: object) -> None:
    if not isinstance(run, Run):
        raise InputError(f"expected the result of simulate or open_run, not {type(run).__name__}")


def setup_of_run(run: Run) -> Setup:
    """A Run's own attributes are public names, so the package reaches the rest through this and the next two."""
    return run._setup


def kept_tape(run: Run) -> Tape | None:
    """Return the whole tape, unless a budget of memory has left it to be made again."""
    return run._tape


def collision_count(run: Run) -> int:
    return int(run._offsets[-1])


def held_bytes(setup: Setup) -> int:
    """Return the bytes of the final velocities, and of a start that stores its own."""
    return VECTOR_BYTES * (setup.particles + (setup.start.particles or 0))


def tapes_backward(run: Run, reserved: int) -> Iterator[Tape]:
    """Yield tapes that cover the run, last first. The caller holds `reserved` bytes, and drops each tape in turn."""
    if run._tape is not None:
        yield run._tape
        return
    setup = run._setup
    offsets = run._offsets
    end = run.steps
    allowance = _tape_allowance(setup, reserved, pair_bytes(setup) * int(np.diff(offsets).max(initial=0)))
    while end > 0:
        begin = int(np.searchsorted(offsets, offsets[end] - allowance // pair_bytes(setup)))
        yield _replay(setup, begin, end)
        end = begin


def _tape_allowance(setup: Setup, reserved: int, one_step: int) -> int:
    """Return the bytes that a replayed piece of tape may take. A twentieth of the budget is left for small arrays."""
    fixed = held_bytes(setup) + VECTOR_BYTES * setup.particles + reserved
    if setup.memory is None:
        return 2**62
    if fixed + one_step > setup.memory:
        raise InputError(f"memory = {setup.memory} is too small: this needs at least {fixed + one_step} bytes")
    return max(one_step, setup.memory - setup.memory // 20 - fixed)


def _replay(setup: Setup, begin: int, end: int) -> Tape:
    forward = stepper(setup)
    forward.advance_to(begin)
    forward.record_until(end)
    forward.advance_to(end)
    return forward.tape()


def _note_means(forward: MaxwellStepper | AcceptanceStepper, terms: Sequence[Term]) -> dict[Term, float]:
    by_step: dict[int, list[Term]] = {}
    for term in dict.fromkeys(terms):
        by_step.setdefault(term.step, []).append(term)
    noted: dict[Term, float] = {}
    for step, now in sorted(by_step.items()):
        forward.advance_to(step)
        noted.update(zip(now, means([r for r, _ in now], forward.velocities, forward.setup.threads), strict=True))
    return noted


def _expected_pairs(setup: Setup) -> int:
    """Return the run's number of collisions; for a real gas, an estimate from above made on a small sample."""
    law = setup.gas.law
    if law.exponent == 0:
        return int(maxwell_offsets(setup)[-1])
    sample = setup.start.sample(setup.draw._replace(particles=setup.start.particles or min(setup.particles, 4096)))
    # The rate is concave in |u|², so its mean is at most its value at ⟨|u|²⟩ = 2·Σ variances.
    rate = law.rate_at(np.sqrt(2 * sample.var(axis=0).sum()))
    return int(1.05 * setup.particles * min(rate * setup.dt, 1) * setup.steps / 2)
