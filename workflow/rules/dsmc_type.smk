from adjoint_dsmc.study.stages.dsmc_type import plan as dsmc_type


rule dsmc_type:
    """The DSMC-type scheme on one batch of tapes."""
    input:
        kernels=KERNELS,
        tapes=tapes("<results>/tapes/dsmc_type-{estimator}-N{particles}-runs{first}-{last}"),
    output:
        "<results>/runs/dsmc_type/{estimator}-N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/dsmc_type/{estimator}-N{particles}-runs{first}-{last}.log",
    wildcard_constraints:
        estimator="regression|delaunay",
    priority: 100
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(dsmc_type.differentiate)
    resources:
        **requests(dsmc_type.differentiate),
    params:
        **call("stages.dsmc_type.run:differentiate", dsmc_type.differentiate),
    script:
        "../scripts/run_job.py"


rule dsmc_type_summary:
    """Table 5, and two checks of the regression."""
    input:
        regression=ensemble(rules.dsmc_type, CONFIG.dsmc_type, estimator="regression"),
        delaunay=ensemble(rules.dsmc_type, CONFIG.dsmc_type.delaunay, estimator="delaunay"),
    output:
        "<results>/dsmc_type.nc",
        table("dsmc_type", "table5"),
        table("dsmc_type", "estimators"),
        table("dsmc_type", "non_polynomial"),
    log:
        "<logs>/dsmc_type_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("dsmc_type"),
    script:
        "../scripts/run_job.py"
