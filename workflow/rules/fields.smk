from adjoint_dsmc.study.stages.fields import plan as fields


rule fields:
    """The continuous adjoint on a grid, and the adjoint particles, from one tape."""
    input:
        kernels=KERNELS,
        tapes=tapes("<results>/tapes/fields-N{particles}-points{points}"),
    output:
        "<results>/runs/fields/N{particles}-points{points}.nc",
    log:
        "<logs>/fields/N{particles}-points{points}.log",
    priority: 100
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(fields.solve)
    resources:
        **requests(fields.solve),
    params:
        **call("stages.fields.run:solve", fields.solve),
    script:
        "../scripts/run_job.py"


rule fields_summary:
    """Slices of the continuous adjoint, and the identity that links it to the particles."""
    input:
        result=expand(rules.fields.output, particles=CONFIG.fields.particles, points=CONFIG.fields.points),
    output:
        "<results>/fields.nc",
        figure("fields", "gamma_slices"),
        figure("fields", "adjoint_identity"),
    log:
        "<logs>/fields_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("fields"),
    script:
        "../scripts/run_job.py"
