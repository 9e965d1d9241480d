from adjoint_dsmc.study.forward import writer_of_tapes


rule kernels:
    """Compile the kernels once, for all jobs. An edit does not rerun this, or every job below it would run again."""
    output:
        KERNELS,
    log:
        "<logs>/kernels.log",
    conda:
        ENVIRONMENT
    resources:
        **requests(lambda config: Job(Settings(seed=0), seconds=30)),
    params:
        call="adjoint_dsmc.study.kernels:compile_all",
        settings={"seed": 0},
    script:
        "../scripts/run_job.py"


rule forward:
    """Forward DSMC: a folder of tapes, one for each seed, for the solver that `reader` names.

    On a cluster the two form one job. On one machine the solver's priority lets it take over this job's share of
    tape_mb, so that tapes never pile up.
    """
    input:
        kernels=KERNELS,
    output:
        once_read(directory("<results>/tapes/{reader}-N{particles}-{batch}")),
    log:
        "<logs>/forward/{reader}-N{particles}-{batch}.log",
    wildcard_constraints:
        reader=r"[a-z_]+(-[\w.]+)?",
        batch=r"runs\d+-\d+|points\d+",
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(writer_of_tapes)
    resources:
        **requests(writer_of_tapes),
        tape_bound_mb=workflow.global_resources["tape_mb"].value,
    params:
        **call("runs:write_tapes", writer_of_tapes),
    script:
        "../scripts/run_job.py"
