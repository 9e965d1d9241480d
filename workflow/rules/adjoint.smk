from adjoint_dsmc.study.stages.adjoint import plan as adjoint


rule adjoint:
    """Adjoint DSMC on one batch of tapes."""
    input:
        kernels=KERNELS,
        tapes=tapes("<results>/tapes/adjoint-N{particles}-runs{first}-{last}"),
    output:
        "<results>/runs/adjoint/N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/adjoint/N{particles}-runs{first}-{last}.log",
    priority: 100
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(adjoint.differentiate)
    resources:
        **requests(adjoint.differentiate),
    params:
        **call("stages.adjoint.run:differentiate", adjoint.differentiate),
    script:
        "../scripts/run_job.py"


rule adjoint_summary:
    """Table 4."""
    input:
        adjoint=ensemble(rules.adjoint, CONFIG.adjoint),
    output:
        "<results>/adjoint.nc",
        table("adjoint", "table4"),
    log:
        "<logs>/adjoint_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("adjoint"),
    script:
        "../scripts/run_job.py"
