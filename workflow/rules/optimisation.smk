from adjoint_dsmc.study.stages.optimisation import plan as optimisation


rule optimisation:
    """One of the paper's two examples, by both optimisers, for one batch of seeds."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/optimisation/{example}-N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/optimisation/{example}-N{particles}-runs{first}-{last}.log",
    wildcard_constraints:
        example="matching|inverse",
    conda:
        ENVIRONMENT
    threads: threads_of(optimisation.optimise)
    resources:
        **requests(optimisation.optimise),
    params:
        **call("stages.optimisation.run:optimise", optimisation.optimise),
    script:
        "../scripts/run_job.py"


rule optimum_noise:
    """How far one run's optimum lies from the exact one, from many small runs."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/optimum_noise/{example}.nc",
    log:
        "<logs>/optimum_noise/{example}.log",
    wildcard_constraints:
        example="matching|inverse",
    conda:
        ENVIRONMENT
    threads: threads_of(optimisation.noise)
    resources:
        **requests(optimisation.noise),
    params:
        **call("stages.optimisation.minimum:measure_noise", optimisation.noise),
    script:
        "../scripts/run_job.py"


rule optimisation_summary:
    """The optima, their cost and their convergence."""
    input:
        matching=ensemble(rules.optimisation, CONFIG.optimisation, example="matching"),
        inverse=ensemble(rules.optimisation, CONFIG.optimisation, example="inverse"),
        noise=expand(rules.optimum_noise.output, example=optimisation.EXAMPLES),
    output:
        "<results>/optimisation.nc",
        figure("optimisation", "optimisation_matching"),
        figure("optimisation", "optimisation_inverse"),
        figure("optimisation", "landscape"),
        table("optimisation", "optima"),
        table("optimisation", "forward_solves"),
    log:
        "<logs>/optimisation_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("optimisation"),
    script:
        "../scripts/run_job.py"
