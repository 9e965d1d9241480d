from adjoint_dsmc.study.stages.designs import plan as designs


rule design:
    """The design that the configuration lists under this `name`. If it is killed, a rerun goes on from its last trial."""
    input:
        kernels=DOMAIN_KERNELS,
    output:
        "<results>/designs/{name}/design.nc",
        multiext("<results>/designs/{name}/", "first.nc", "last.nc", "design.png"),
        multiext("<results>/designs/{name}/outline", ".csv", ".dxf", ".surf"),
    log:
        "<logs>/design/{name}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(designs.design)
    resources:
        **requests(designs.design),
    params:
        **call("stages.designs.run:design", designs.design),
    script:
        "../scripts/run_job.py"


rule designs_summary:
    """The gains and the shapes."""
    input:
        designs=expand(rules.design.output[0], name=[entry.name for entry in CONFIG.designs]),
    output:
        "<results>/designs.nc",
        figure("designs", "design_shapes"),
        table("designs", "design_gains"),
    log:
        "<logs>/designs_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("designs", own_physics=True),
    script:
        "../scripts/run_job.py"
