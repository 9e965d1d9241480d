rule gradients:
    """Every method's gradients in one array."""
    input:
        summaries=summaries("finite_difference", "adjoint", "dsmc_type", "grid"),
    output:
        "<results>/gradients.nc",
    log:
        "<logs>/gradients.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **function("report.gradients:collect"),
        settings={"seed": CONFIG.seed, **CONFIG.physics},
    script:
        "../scripts/run_job.py"


GRADIENTS = list(rules.gradients.output) if rules.gradients.input else []


rule report:
    """The verdicts on the paper's claims, and one page with every table and figure."""
    input:
        stages=results_of_stages,
        gradients=GRADIENTS,
    output:
        page="<results>/report.html",
        verdicts=report("<results>/verdicts.txt", "../report/verdicts.rst", "Verdicts", labels={"name": "verdicts"}),
        settings="<results>/config.yaml",
        machine="<results>/machine.txt",
    log:
        "<logs>/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **function("report.page:write"),
        settings={
            "config": CONFIG.model_dump(exclude_none=True, mode="json"),
            "captions": {stage: captions_of(stage) for stage in ENABLED},
        },
    script:
        "../scripts/run_job.py"


PUBLISHED = [*rules.report.output, *GRADIENTS, *(path for stage in ENABLED for path in files_of(stage))]
PUBLISHED += expand(
    "{folder}/designs/{name}/{file}",
    folder=FOLDER,
    name=[entry.name for entry in CONFIG.designs],
    file=["design.nc", "design.png", "outline.csv", "outline.dxf", "outline.surf"],
)


rule publish:
    """Copy the summaries, tables, figures and report to the committed snapshot."""
    input:
        results=PUBLISHED,
    output:
        [str(Path("results/published", Path(path).relative_to(FOLDER))) for path in PUBLISHED],
    log:
        "<logs>/publish.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **function("report.publish:copy"),
        settings={"seed": CONFIG.seed},
    script:
        "../scripts/run_job.py"
