from adjoint_dsmc.study.stages.time_step import plan as time_step


rule time_step:
    """Adjoint DSMC at several time steps, for one batch of seeds."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/time_step/N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/time_step/N{particles}-runs{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(time_step.vary_step)
    resources:
        **requests(time_step.vary_step),
    params:
        **call("stages.time_step.run:vary_step", time_step.vary_step),
    script:
        "../scripts/run_job.py"


rule time_step_summary:
    """The bias of the time step."""
    input:
        time_step=ensemble(rules.time_step, CONFIG.time_step),
    output:
        "<results>/time_step.nc",
        figure("time_step", "time_step_bias"),
        table("time_step", "time_step"),
    log:
        "<logs>/time_step_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("time_step"),
    script:
        "../scripts/run_job.py"
