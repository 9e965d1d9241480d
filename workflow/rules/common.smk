# The checked configuration, and the helpers by which rules ask a stage's plan what a job needs.

import gc
from pathlib import Path

import jinja2

from adjoint_dsmc.study.fingerprint import fingerprint
from adjoint_dsmc.study.job import Job, Settings
from adjoint_dsmc.study.loading import check_jobs, load_config, plans, refusing
from adjoint_dsmc.study.warm.client import start_warm_process
from adjoint_dsmc.support.shipped import project_folder
from adjoint_dsmc.support.console import show, tolerate_any_locale
from adjoint_dsmc.support.memory import machine_memory

gc.set_threshold(50_000)  # at Python's own, a fifth of the planning goes on searching for garbage
tolerate_any_locale()
with refusing():
    CONFIG = load_config(config)

FOLDER = f"results/{CONFIG.study}"
KERNELS = "<results>/runs/kernels.txt"
ENVIRONMENT = str(project_folder() / "envs" / "environment.yaml")
ENABLED = [stage for stage in plans() if CONFIG.is_enabled(stage)]


pathvars:
    results=FOLDER,
    logs=f"{FOLDER}/logs",


wildcard_constraints:
    particles=r"[1-9]\d*",
    points=r"[1-9]\d*",
    first=r"0|[1-9]\d*",
    last=r"0|[1-9]\d*",


# Tapes share a disk, wherever their jobs run. machine_mb repeats mem_mb, but counts only for jobs on this machine, so
# that its bound never limits what a cluster is asked for. --resources overrides both bounds.
resource_scopes:
    tape_mb="global",
    machine_mb="local",


for resource, bound in {"tape_mb": CONFIG.resources.tape_disk_mb, "machine_mb": machine_memory() // 10**6}.items():
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, bound)


def ask(plan, wildcards):
    """Call a function of a stage's plan. It takes the configuration, and the rule's wildcards by name."""
    counts = ("particles", "points", "first", "last")
    with refusing():
        return plan(CONFIG, **{name: int(text) if name in counts else text for name, text in wildcards.items()})


def brief(config):
    """Plan a job that needs next to nothing."""
    return Job(Settings(seed=0))


def function(name):
    """Name a job's function in adjoint_dsmc.study, with a fingerprint of its code: an edit then reruns the job."""
    name = f"adjoint_dsmc.study.{name}"
    return {"call": name, "code": fingerprint(name.partition(":")[0])}


def call(name, plan):
    return function(name) | {"settings": lambda wildcards: ask(plan, wildcards).settings.model_dump(exclude_none=True)}


def summarise(stage, own_physics=False):
    settings = {"seed": CONFIG.seed, "stage": CONFIG.model_dump(include={stage}, exclude_none=True)[stage]}
    return function(f"stages.{stage}.present:present") | {
        "settings": settings if own_physics else settings | CONFIG.physics
    }


def threads_of(plan):
    return lambda wildcards: ask(plan, wildcards).threads(CONFIG)


def requests(plan):
    def request(name):
        return lambda wildcards, attempt: ask(plan, wildcards).requests(CONFIG, attempt)[name]

    return {name: request(name) for name in brief(CONFIG).requests(CONFIG)}


def tapes(folder):
    """Without stored tapes, a solver makes its runs itself."""
    return folder if CONFIG.resources.store_tapes else []


def once_read(folder):
    return folder if CONFIG.resources.keep_tapes else temp(folder)


def batches(rule, runs, batch, **wildcards):
    """Return the files with so many runs. Batches are whole, so more runs never change one that exists."""
    (pattern,) = rule.output
    return [str(pattern).format(first=first, last=first + batch - 1, **wildcards) for first in range(0, runs, batch)]


def ensemble(rule, size, **wildcards):
    """Return the batches that a section of the configuration asks for."""
    return batches(rule, size.runs, size.batch, **{"particles": size.particles} | wildcards)


def planned_files(rule, plan):
    """Ask a function of a stage's plan for the values of a rule's wildcards."""
    return lambda wildcards: expand(rule.output, **ask(plan, wildcards))


def if_enabled(stage, files):
    return files if stage in ENABLED else []


def summaries(*stages):
    return [f"<results>/{stage}.nc" for stage in stages if stage in ENABLED]


def caption_file(stage, name):
    return Path(plans()[stage].__file__).parent / "captions" / f"{name.removesuffix('_{name}')}.rst"


def exhibit(stage, name, shown, twin):
    """Return an exhibit's two files. The first goes into the reports, with its caption."""
    return [report(shown, str(caption_file(stage, name)), plans()[stage].TITLE, labels={"name": name}), twin]


def table(stage, name):
    return exhibit(stage, name, f"<results>/tables/{name}.csv", f"<results>/tables/{name}.md")


def figure(stage, name):
    return exhibit(stage, name, f"<results>/figures/{name}.png", f"<results>/figures/{name}.pdf")


def patterns_of(stage):
    return [str(path) for path in getattr(rules, f"{stage}_summary").output]


def files_of(stage):
    """A summary with the wildcard `name` is made for each entry that its stage lists."""
    if getattr(rules, f"{stage}_summary").rule.wildcard_names:
        return expand(patterns_of(stage), name=[entry.name for entry in getattr(CONFIG, stage)])
    return patterns_of(stage)


def captions_of(stage):
    """Captions are templates, which Snakemake's own report fills from the summary's rule."""
    context = {"params": dict(getattr(rules, f"{stage}_summary").params.items())}
    shown = [path.relative_to(FOLDER) for path in map(Path, patterns_of(stage)) if path.suffix in (".csv", ".png")]
    templates = {str(path): jinja2.Template(caption_file(stage, path.stem).read_text("utf-8")) for path in shown}
    return {path: " ".join(template.render(snakemake=context).split()) for path, template in templates.items()}


def results_of_stages(wildcards):
    """This is an input function so that a dry run checks the jobs too, and a cluster's nodes do not."""
    with refusing():
        check_jobs(CONFIG)
    return [path for stage in ENABLED for path in files_of(stage)]


def check_this_machine():
    """Snakemake knows where the jobs will run only once it starts them, not while it reads the rules."""
    with refusing():
        if workflow.local_exec:
            check_jobs(CONFIG, machine_memory())


def warm_up():
    """Jobs in a conda environment or a container have a Python of their own."""
    if workflow.local_exec and not workflow.deployment_settings.deployment_method:
        start_warm_process()


def stop_polling():
    """For its limit on jobs a second, Snakemake plans again a second after each time that it has planned.

    Each job that ends so adds a loop that never stops. One machine cannot reach the default limit; a lower one is kept.
    """
    limit = workflow.scheduling_settings.max_jobs_per_timespan
    if workflow.local_exec and limit and limit.max_jobs >= 100 * limit.timespan:
        workflow.scheduler.job_rate_limiter = None


def print_verdicts():
    if (page := Path(FOLDER, "report.html")).exists():
        show(Path(FOLDER, "verdicts.txt").read_text("utf-8"))
        show(f"Report: {page.resolve()}")
