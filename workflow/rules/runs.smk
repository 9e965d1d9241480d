# The jobs that compute. adjoint_dsmc.study.stages says which there are, and what each needs.

ON_TAPES = ("adjoint", "dsmc_type", "grid", "fields", "real_gas")
WITHOUT_TAPES = (
    "moments",
    "relaxation",
    "tape",
    "perturbed",
    "cost",
    "time_step",
    "optimisation",
    "many_unknowns",
    "fit",
)


# It has no fingerprint of the code: if it ran again after an edit, so would every job below it.
rule kernels:
    output:
        f"{FOLDER}/runs/kernels.txt",
    log:
        f"{FOLDER}/logs/kernels.log",
    conda:
        ENVIRONMENT
    resources:
        **requests_of("kernels"),
    params:
        recipe=looked_up("kernels", lambda job: job.recipe() | {"code": None}),
    script:
        "../scripts/run_job.py"


# A folder of tapes has one reader. On a cluster the two form one job. On one machine the reader's priority lets it
# take over its producer's share of tape_mb, so that tapes never pile up.
rule forward:
    input:
        inputs_of("forward"),
    output:
        temp(directory(f"{FOLDER}/tapes/{{label}}")),
    log:
        f"{FOLDER}/logs/forward/{{label}}.log",
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of("forward")
    resources:
        **requests_of("forward"),
    params:
        recipe=recipe_of("forward"),
    script:
        "../scripts/run_job.py"


for kind in (*ON_TAPES, *WITHOUT_TAPES):

    rule:
        name:
            kind
        input:
            inputs_of(kind),
        output:
            f"{FOLDER}/runs/{kind}/{{label}}.nc",
        log:
            f"{FOLDER}/logs/{kind}/{{label}}.log",
        priority: 100 if kind in ON_TAPES else 0
        group:
            "tapes" if kind in ON_TAPES else None
        conda:
            ENVIRONMENT
        threads: threads_of(kind)
        resources:
            **requests_of(kind),
        params:
            recipe=recipe_of(kind),
        script:
            "../scripts/run_job.py"
