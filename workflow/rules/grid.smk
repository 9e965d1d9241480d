from adjoint_dsmc.study.stages.grid import plan as grid


rule grid:
    """The grid scheme on a tape: as published, improved, with each remedy by itself, or on six small runs."""
    input:
        kernels=KERNELS,
        tapes=tapes("<results>/tapes/grid-{scheme}-N{particles}-points{points}"),
    output:
        "<results>/runs/grid/{scheme}-N{particles}-points{points}.nc",
    log:
        "<logs>/grid/{scheme}-N{particles}-points{points}.log",
    wildcard_constraints:
        scheme="published|improved|ablation|noise",
    priority: 100
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(grid.differentiate)
    resources:
        **requests(grid.differentiate),
    params:
        **call("stages.grid.run:differentiate", grid.differentiate),
    script:
        "../scripts/run_job.py"


rule grid_summary:
    """Table 6, and the causes of its errors."""
    input:
        published=expand(rules.grid.output, **CONFIG.grid.of("published")),
        improved=expand(rules.grid.output, **CONFIG.grid.of("improved")),
        ablation=expand(rules.grid.output, **CONFIG.grid.of("ablation")),
        noise=expand(rules.grid.output, **CONFIG.grid.of("noise")),
    output:
        "<results>/grid.nc",
        table("grid", "table6"),
        table("grid", "grid_ablation"),
    log:
        "<logs>/grid_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("grid"),
    script:
        "../scripts/run_job.py"
