# The checked configuration, the plan of jobs, and the functions by which rules look their jobs up.

import sys
from pathlib import Path

from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.study.plan import Plan
from adjoint_dsmc.support.checks import InputError
from adjoint_dsmc.support.memory import machine_memory

try:
    PLAN = Plan(load_config(config))
    if workflow.is_main_process:
        PLAN.check_fits()
        if workflow.local_exec and not workflow.dryrun:
            PLAN.check_memory(machine_memory())
except InputError as error:
    sys.exit(f"Error in the configuration:\n{error}")

FOLDER = PLAN.folder
ENVIRONMENT = str(Path(workflow.snakefile).parents[2] / "envs" / "environment.yaml")

# Bound the tapes on disk and, on one machine, the memory of all running jobs. --resources overrides both.
BOUNDS = {"tape_mb": PLAN.config.resources.tape_disk_mb}
if workflow.local_exec:
    BOUNDS["mem_mb"] = machine_memory() // 10**6
for resource, bound in BOUNDS.items():
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, bound)


resource_scopes:
    tape_mb="global",


def jobs_of(kind):
    return PLAN.jobs.get(kind, {})


def looked_up(kind, part):
    """Return a function from a rule's wildcards to a part of its job. A rule with one job has no wildcards."""
    jobs = jobs_of(kind)
    return lambda wildcards: part(jobs[wildcards.get("label") or next(iter(jobs))])


def inputs_of(kind):
    return looked_up(kind, lambda job: job.inputs)


def recipe_of(kind):
    return looked_up(kind, lambda job: job.recipe())


def threads_of(kind):
    return looked_up(kind, lambda job: job.threads)


def requests_of(kind):
    def request(resource):
        return lambda wildcards, attempt: looked_up(kind, lambda job: job.request(resource, attempt))(wildcards)

    return {resource: request(resource) for resource in ("mem_mb", "runtime", "disk_mb", "tape_mb")}


def print_verdicts():
    if workflow.is_main_process and Path(PLAN.report).exists():
        print(Path(FOLDER, "verdicts.txt").read_text(encoding="utf-8"))
        print(f"Report: {Path(PLAN.report).resolve()}")
