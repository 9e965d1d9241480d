from adjoint_dsmc.study.stages.shared_tape import plan as shared_tape


rule shared_tape:
    """One forward run, whose tape stays on disk."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/shared_tape/N{particles}.nc",
    log:
        "<logs>/shared_tape/N{particles}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(shared_tape.record)
    resources:
        **requests(shared_tape.record),
    params:
        **call("stages.shared_tape.run:record", shared_tape.record),
    script:
        "../scripts/run_job.py"


rule adjoint_on_shared_tape:
    """Adjoint DSMC on that tape."""
    input:
        kernels=KERNELS,
        tape=rules.shared_tape.output,
    output:
        "<results>/runs/on_shared_tape/adjoint-N{particles}.nc",
    log:
        "<logs>/on_shared_tape/adjoint-N{particles}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(shared_tape.by_particles)
    resources:
        **requests(shared_tape.by_particles),
    params:
        **call("stages.shared_tape.run:by_adjoint_dsmc", shared_tape.by_particles),
    script:
        "../scripts/run_job.py"


rule dsmc_type_on_shared_tape:
    """The DSMC-type scheme on that tape."""
    input:
        kernels=KERNELS,
        tape=rules.shared_tape.output,
    output:
        "<results>/runs/on_shared_tape/dsmc_type-N{particles}.nc",
    log:
        "<logs>/on_shared_tape/dsmc_type-N{particles}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(shared_tape.by_particles)
    resources:
        **requests(shared_tape.by_particles),
    params:
        **call("stages.shared_tape.run:by_dsmc_type", shared_tape.by_particles),
    script:
        "../scripts/run_job.py"


rule grid_on_shared_tape:
    """The improved grid scheme on that tape."""
    input:
        kernels=KERNELS,
        tape=rules.shared_tape.output,
    output:
        "<results>/runs/on_shared_tape/grid-N{particles}-points{points}.nc",
    log:
        "<logs>/on_shared_tape/grid-N{particles}-points{points}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(shared_tape.by_grid)
    resources:
        **requests(shared_tape.by_grid),
    params:
        **call("stages.shared_tape.run:by_grid", shared_tape.by_grid),
    script:
        "../scripts/run_job.py"


rule shared_tape_summary:
    """The three solvers side by side, on that very run."""
    input:
        adjoint_dsmc=expand(rules.adjoint_on_shared_tape.output, particles=CONFIG.shared_tape.particles),
        dsmc_type=expand(rules.dsmc_type_on_shared_tape.output, particles=CONFIG.shared_tape.particles),
        grid_improved=expand(
            rules.grid_on_shared_tape.output, particles=CONFIG.shared_tape.particles, points=CONFIG.shared_tape.points
        ),
    output:
        "<results>/shared_tape.nc",
        table("shared_tape", "shared_tape"),
        table("shared_tape", "shared_tape_cost"),
    log:
        "<logs>/shared_tape_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("shared_tape"),
    script:
        "../scripts/run_job.py"
