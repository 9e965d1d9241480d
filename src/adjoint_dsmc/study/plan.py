"""The whole study as a list of jobs: every stage's runs, its summary, and the report."""

from collections.abc import Iterator

from ..support.checks import InputError
from . import stages
from .catalogue import FIGURES, TABLES
from .config import Config
from .job import Job
from .scheduling import Scheduler

PUBLISHED = "results/published"
GRADIENT_STAGES = ("finite_difference", "adjoint", "dsmc_type", "grid")


class Plan:
    def __init__(self, config: Config) -> None:
        self.config, self.folder = config, f"results/{config.study}"
        scheduler = Scheduler(config, self.folder)
        summaries = {name: self._summary(name, inputs) for name, inputs in stages.schedule(scheduler).items()}
        self.report = f"{self.folder}/report.html"
        self.jobs: dict[str, dict[str, Job]] = {}
        self.conclusions = [*summaries.values(), *self._conclusions(summaries)]
        for job in (*scheduler.jobs.values(), *self.conclusions):
            self.jobs.setdefault(job.rule, {})[job.label] = job

    def check_fits(self) -> None:
        """Refuse a fit whose file or options are bad. This loads the library, so a cluster's jobs do not repeat it."""
        from ..optimise.fit import FitRequest

        for index, job in enumerate(self.jobs.get("fit", {}).values()):
            try:
                FitRequest(job.inputs[-1], job.settings["options"])
            except InputError as error:
                raise InputError(f"fits.{index}: {error}") from None

    def check_memory(self, available: int) -> None:
        """Refuse a study that has a job too large for this machine."""
        sections = {"perturbed": "finite_difference", "relaxation": "moments", "fit": "fits"}
        for job in (job for rule, jobs in self.jobs.items() if rule != "forward" for job in jobs.values()):
            if (needed := job.request("mem_mb") * 10**6) > available:
                raise InputError(
                    f"{sections.get(job.rule, job.rule)}.particles: the job {job.label} needs {needed} bytes "
                    f"({needed / 1e9:.3g} GB) of memory, but this machine has {available / 1e9:.3g} GB"
                )

    def _summary(self, stage: str, inputs: dict[str, list[str]]) -> Job:
        section = self.config.model_dump(include={stage}, exclude_none=True)[stage]
        own_physics = stage in ("many_unknowns", "real_gas", "fits")
        settings = {"seed": self.config.seed, "stage": section, "inputs": inputs}
        exhibits = [f"tables/{name}.{ending}" for name in TABLES.get(stage, ()) for ending in ("csv", "md")]
        exhibits += [f"figures/{name}.{ending}" for name in FIGURES.get(stage, ()) for ending in ("png", "pdf")]
        return Job(
            f"{stage}_summary",
            stage,
            f"exhibits.{stage}:present",
            settings if own_physics else settings | self.config.physics,
            f"{self.folder}/{stage}.nc",
            tuple(dict.fromkeys(path for paths in inputs.values() for path in paths)),
            exhibits=tuple(f"{self.folder}/{name}" for name in exhibits),
        )

    def _conclusions(self, summaries: dict[str, Job]) -> Iterator[Job]:
        inputs = [path for job in summaries.values() for path in (job.output, *job.exhibits)]
        if methods := {stage: [summaries[stage].output] for stage in GRADIENT_STAGES if stage in summaries}:
            settings = {"seed": self.config.seed, "inputs": methods, **self.config.physics}
            path = f"{self.folder}/gradients.nc"
            yield Job(
                "gradients", "all", "summaries.gradients:collect", settings, path, sum(map(tuple, methods.values()), ())
            )
            inputs.append(path)
        settings = {"config": self.config.model_dump(exclude_none=True, mode="json"), "stages": list(summaries)}
        others = tuple(f"{self.folder}/{name}" for name in ("verdicts.txt", "config.yaml", "machine.txt"))
        yield Job("report", "all", "report:write", settings, self.report, tuple(inputs), exhibits=others)
        kept = (self.report, *others, *inputs)
        copies = tuple(path.replace(self.folder, PUBLISHED, 1) for path in kept)
        yield Job("publish", "all", "publish:copy", {"copies": copies}, copies[0], kept, exhibits=copies[1:])
