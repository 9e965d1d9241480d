from adjoint_dsmc.study.stages.many_unknowns import plan as many_unknowns


rule many_unknowns:
    """Recover two beams from later observations, with over a thousand unknowns."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/many_unknowns/beams.nc",
    log:
        "<logs>/many_unknowns/beams.log",
    conda:
        ENVIRONMENT
    threads: threads_of(many_unknowns.recover)
    resources:
        **requests(many_unknowns.recover),
    params:
        **call("stages.many_unknowns.run:recover", many_unknowns.recover),
    script:
        "../scripts/run_job.py"


rule many_unknowns_summary:
    """The recovered beams, and the cost of a gradient as the unknowns grow."""
    input:
        result=rules.many_unknowns.output,
    output:
        "<results>/many_unknowns.nc",
        figure("many_unknowns", "many_unknowns"),
        figure("many_unknowns", "cost_vs_parameters"),
        table("many_unknowns", "recovery"),
    log:
        "<logs>/many_unknowns_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("many_unknowns", own_physics=True),
    script:
        "../scripts/run_job.py"
