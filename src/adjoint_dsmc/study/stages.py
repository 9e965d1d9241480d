"""The runs of each stage. A stage adds its jobs, and returns the files that its summary reads, in named groups."""

from pathlib import Path
from typing import Any

from ..gradients.remedies import Remedies
from ..support.checks import InputError
from ..support.sizes import DELAUNAY_BYTES, GRID_BYTES, VECTOR_BYTES
from .config import Ensemble
from .estimates import delaunay_seconds, forward_seconds, grid_bytes, grid_seconds, run_bytes
from .loading import project_folder
from .names import OBJECTIVES
from .scheduling import Scheduler

Inputs = dict[str, list[str]]

REMEDIES = Remedies._fields
DELAUNAY_BATCH = 4


def schedule(scheduler: Scheduler) -> dict[str, Inputs]:
    config = scheduler.config
    stages = (
        moments,
        finite_difference,
        adjoint,
        dsmc_type,
        grid,
        fields,
        cost,
        time_step,
        optimisation,
        many_unknowns,
        real_gas,
    )
    inputs = {stage.__name__: stage(scheduler) for stage in stages if getattr(config, stage.__name__).enabled}
    if config.fits:
        inputs["fits"] = fits(scheduler)
    # Table 1 also shows the adjoint's forward runs, and Table 8 the time of Table 6's grid.
    for stage, other, group in (("moments", "adjoint", "adjoint"), ("cost", "grid", "published")):
        if stage in inputs and other in inputs:
            inputs[stage][f"from_{other}"] = inputs[other][group]
    return inputs


def _single(scheduler: Scheduler, purpose: str, particles: int, runs: int = 1) -> dict[str, Any]:
    return {
        **scheduler.config.physics,
        "particles": particles,
        "seeds": next(scheduler.batches(purpose, runs, runs))[1],
    }


def _batches(scheduler: Scheduler, purpose: str, size: Ensemble) -> list[tuple[str, dict[str, Any]]]:
    return [
        (f"N{size.particles}-{label}", {**scheduler.config.physics, "particles": size.particles, "seeds": seeds})
        for label, seeds in scheduler.batches(f"{purpose}/{size.particles}", size.runs, size.batch)
    ]


def _forward_only(
    scheduler: Scheduler, rule: str, label: str, function: str, settings: dict[str, Any], solves: float = 1
) -> str:
    seconds = solves * len(settings["seeds"]) * forward_seconds(settings)
    return scheduler.add(rule, label, function, settings, memory=VECTOR_BYTES * settings["particles"], seconds=seconds)


def moments(scheduler: Scheduler) -> Inputs:
    size = scheduler.config.moments
    final = [
        _forward_only(scheduler, "moments", label, "moments:final", own)
        for label, own in _batches(scheduler, "moments", size)
    ]
    relaxing = _single(scheduler, "relaxation", size.particles, 8)
    small = _single(scheduler, "example", 1000)
    return {
        "moments": final,
        "relaxation": [_forward_only(scheduler, "relaxation", f"N{size.particles}", "moments:history", relaxing, 20)],
        "tape": [scheduler.add("tape", "example", "forward:write_example", small, memory=0, seconds=0)],
    }


def finite_difference(scheduler: Scheduler) -> Inputs:
    """Each of the 13 temperatures has jobs and seeds of its own. With common random numbers, one job takes all."""
    size, centre = scheduler.config.finite_difference, scheduler.config.temperature
    step, inputs, temperatures = size.relative_step * min(centre), Inputs(), []
    for axis, offset in [(0, 0.0), *((axis, offset) for axis in range(3) for offset in (-1.0, -0.5, 0.5, 1.0))]:
        name = f"T{'xyz'[axis]}{offset:+g}" if offset else "centre"
        temperatures.append([float(f"{value + offset * step * (k == axis):.15g}") for k, value in enumerate(centre)])
        inputs[name] = [
            _forward_only(
                scheduler, "perturbed", f"{name}-{label}", "moments:final", own | {"temperature": temperatures[-1]}
            )
            for label, own in _batches(scheduler, f"finite_difference/{name}", size)
        ]
    shared = size.model_copy(update={"particles": size.common_particles})
    inputs["common"] = [
        _forward_only(
            scheduler,
            "perturbed",
            f"common-{label}",
            "moments:on_common_numbers",
            own | {"temperatures": temperatures[1:]},
            12,
        )
        for label, own in _batches(scheduler, "finite_difference/common", shared)
    ]
    return inputs


def adjoint(scheduler: Scheduler) -> Inputs:
    def job(label: str, own: dict[str, Any]) -> str:
        memory, seconds = scheduler.sweep_bytes(own), 5 * len(own["seeds"]) * forward_seconds(own)
        return scheduler.add(
            "adjoint", label, "adjoint:differentiate", own, memory=memory, seconds=seconds, reads_tapes=True
        )

    return {"adjoint": [job(*batch) for batch in _batches(scheduler, "adjoint", scheduler.config.adjoint)]}


def dsmc_type(scheduler: Scheduler) -> Inputs:
    def job(label: str, own: dict[str, Any], estimators: list[str]) -> str:
        meshed = own["particles"] * ("delaunay" in estimators)
        memory = run_bytes(own) + 80 * own["particles"] + DELAUNAY_BYTES * meshed
        seconds = len(own["seeds"]) * (20 * forward_seconds(own) + delaunay_seconds(own, meshed))
        label, own = f"{estimators[-1]}-{label}", own | {"estimators": estimators}
        return scheduler.add(
            "dsmc_type", label, "dsmc_type:differentiate", own, memory=memory, seconds=seconds, reads_tapes=True
        )

    size = scheduler.config.dsmc_type
    return {
        "regression": [job(*batch, ["regression"]) for batch in _batches(scheduler, "dsmc_type", size)],
        "delaunay": [
            job(*batch, ["regression", "delaunay"]) for batch in _batches(scheduler, "delaunay", size.delaunay)
        ],
    }


def grid(scheduler: Scheduler) -> Inputs:
    def job(
        label: str, own: dict[str, Any], points: int, variants: dict[str, list[str]], objectives: list[str]
    ) -> list[str]:
        own = own | {"points": points, "variants": variants, "objectives": objectives}
        each = len(objectives) * grid_seconds(own, points) + 5 * forward_seconds(own)
        seconds = len(own["seeds"]) * len(variants) * each
        label, memory = f"{label}-N{own['particles']}-points{points}", grid_bytes(own)
        return [
            scheduler.add("grid", label, "grid:differentiate", own, memory=memory, seconds=seconds, reads_tapes=True)
        ]

    size = scheduler.config.grid
    main, small = _single(scheduler, "grid", size.particles), _single(scheduler, "grid", size.improved_particles)
    variants = {"published": [], "improved": list(REMEDIES), "published, constant outside": ["constant_outside"]}
    variants |= {f"published with remedy {name}": [name] for name in REMEDIES}
    noise = _single(scheduler, "grid_noise", min(size.improved_particles, 10**6), 6)
    return {
        "published": job("published", main, size.published_points, {"published": []}, OBJECTIVES),
        "improved": job("improved", small, size.improved_points, {"improved": list(REMEDIES)}, OBJECTIVES),
        "ablation": job("ablation", small, size.ablation_points, variants, ["T_z", "m4_y"]),
        "noise": job("noise", noise, 10, {"published": []}, OBJECTIVES),
    }


def fields(scheduler: Scheduler) -> Inputs:
    size = scheduler.config.fields
    own = _single(scheduler, "fields", size.particles) | {"points": size.points}
    memory = grid_bytes(own) + 32 * size.particles
    seconds = grid_seconds(own, size.points) + 10 * forward_seconds(own)
    label = f"N{size.particles}-points{size.points}"
    return {
        "fields": [
            scheduler.add("fields", label, "fields:solve", own, memory=memory, seconds=seconds, reads_tapes=True)
        ]
    }


def cost(scheduler: Scheduler) -> Inputs:
    """A job times one method, so that its peak memory is that method's."""
    size, inputs = scheduler.config.cost, Inputs()

    def add(method: str, name: str, sizes: list[int], runs: int, batch: int, each: float, extra: float = 0) -> None:
        on_grid = method.startswith("grid")
        particles = size.particles[-1] if on_grid else sizes[-1]
        for label, seeds in scheduler.batches(f"cost/{name}", runs, batch):
            own = {**scheduler.config.physics, "particles": particles, "seeds": seeds, "method": method}
            own["points" if on_grid else "sizes"] = sizes
            seconds = batch * (each + 8 * len(sizes) * forward_seconds(own))
            memory = run_bytes(own) + 40 * particles + extra
            path = scheduler.add(
                "cost", f"{method}-{name}-{label}", "cost:measure", own, memory=memory, seconds=seconds
            )
            inputs.setdefault(f"{method}/{name}", []).append(path)

    for method in ("finite_difference", "finite_difference_common", "adjoint_dsmc", "dsmc_type", "sixth_moment"):
        add(method, "sweep", size.particles, size.runs, size.batch, 0)
        if size.timed_particles and method in ("adjoint_dsmc", "dsmc_type"):
            add(method, "timed", size.timed_particles, 2, 2, 0)
    sizes = size.delaunay_particles
    seconds = delaunay_seconds(scheduler.config.physics, sum(sizes))
    add("dsmc_type_delaunay", "sweep", sizes, size.delaunay_runs, DELAUNAY_BATCH, seconds, DELAUNAY_BYTES * sizes[-1])
    for method in ("grid", "grid_improved"):
        seconds = sum(grid_seconds(scheduler.config.physics, points) for points in size.grid_points)
        add(method, "sweep", size.grid_points, 2, 2, seconds, GRID_BYTES * size.grid_points[-1] ** 3)
    return inputs


def time_step(scheduler: Scheduler) -> Inputs:
    def job(label: str, own: dict[str, Any]) -> str:
        memory, seconds = (
            run_bytes(own) + VECTOR_BYTES * own["particles"],
            10 * len(own["seeds"]) * forward_seconds(own),
        )
        return scheduler.add("time_step", label, "adjoint:vary_step", own, memory=memory, seconds=seconds)

    return {"time_step": [job(*batch) for batch in _batches(scheduler, "time_step", scheduler.config.time_step)]}


def optimisation(scheduler: Scheduler) -> Inputs:
    size, inputs = scheduler.config.optimisation, Inputs()
    examples: dict[str, dict[str, Any]] = {
        "matching": {},
        "inverse": {"temperature": size.inverse_guess, "observed": size.inverse_observed},
    }
    for example, changes in examples.items():
        for label, own in _batches(scheduler, example, size):
            own |= changes | {"example": example, "iterations": size.iterations}
            memory = run_bytes(own) + VECTOR_BYTES * size.particles
            seconds = 6 * size.iterations * size.batch * forward_seconds(own)
            path = scheduler.add(
                "optimisation", f"{example}-{label}", "optimisation:optimise", own, memory=memory, seconds=seconds
            )
            inputs.setdefault(example, []).append(path)
    return inputs


def many_unknowns(scheduler: Scheduler) -> Inputs:
    size = scheduler.config.many_unknowns
    own = size.model_dump(exclude={"enabled"})
    memory = 200 * max(size.particles, size.data_particles)
    seconds = 1e-5 * (size.particles * size.iterations + size.data_particles)
    return {
        "recovery": [
            scheduler.add("many_unknowns", "beams", "many_unknowns:recover", own, memory=memory, seconds=seconds)
        ]
    }


def real_gas(scheduler: Scheduler) -> Inputs:
    """Hard spheres whose pairs collide at 0.5|u|. A particle then collides about once in unit time."""
    size, inputs = scheduler.config.real_gas, Inputs()
    for t_final in sorted({round(collisions, 1) for collisions in size.collisions}):
        for label, seeds in scheduler.batches(f"real_gas/{t_final}", size.runs, size.batch):
            own = {
                "temperature": [1, 1, 0.5],
                "hard_sphere_rate": 0.5,
                "dt": 0.1,
                "t_final": t_final,
                "particles": size.particles,
                "seeds": seeds,
            }
            memory, seconds = run_bytes(own) + 100 * size.particles, 30 * size.batch * forward_seconds(own)
            label = f"t{t_final:g}-N{size.particles}-{label}"
            path = scheduler.add(
                "real_gas", label, "real_gas:compare", own, memory=memory, seconds=seconds, reads_tapes=True
            )
            inputs.setdefault(f"{t_final:g}", []).append(path)
    return inputs


def fits(scheduler: Scheduler) -> Inputs:
    inputs = Inputs()
    for index, fit in enumerate(scheduler.config.fits):
        places = [Path(fit.file).expanduser(), project_folder() / fit.file]
        if not (found := [str(place) for place in places if place.is_file()]):
            raise InputError(f"fits.{index}.file: there is no file {fit.file}")
        own = {"options": fit.model_dump(exclude_none=True, exclude={"name", "file"}), "file": fit.file}
        particles = fit.particles or 10**6
        needs: dict[str, Any] = {"memory": 400 * particles, "seconds": 1e-4 * particles, "files": (found[0],)}
        inputs[fit.name] = [scheduler.add("fit", fit.name, "fit:fit_file", own, **needs)]
    return inputs
