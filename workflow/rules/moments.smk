from adjoint_dsmc.study.stages.moments import plan as moments


rule moments:
    """The final moments of one batch of forward runs."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/moments/N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/moments/N{particles}-runs{first}-{last}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(moments.final)
    resources:
        **requests(moments.final),
    params:
        **call("stages.moments.run:final", moments.final),
    script:
        "../scripts/run_job.py"


rule relaxation:
    """The moments of eight forward runs on their way to equilibrium."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/relaxation/N{particles}.nc",
    log:
        "<logs>/relaxation/N{particles}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(moments.relaxation)
    resources:
        **requests(moments.relaxation),
    params:
        **call("stages.moments.run:history", moments.relaxation),
    script:
        "../scripts/run_job.py"


rule tape:
    """A small tape with its pairs written out, which can be read without this library."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/tape/example.nc",
    log:
        "<logs>/tape/example.log",
    conda:
        ENVIRONMENT
    threads: threads_of(moments.example)
    resources:
        **requests(moments.example),
    params:
        **call("stages.moments.run:write_example", moments.example),
    script:
        "../scripts/run_job.py"


rule moments_summary:
    """Table 1, which also shows the adjoint's forward runs, and the relaxation figure."""
    input:
        moments=ensemble(rules.moments, CONFIG.moments),
        adjoint=if_enabled("adjoint", ensemble(rules.adjoint, CONFIG.adjoint)),
        relaxation=expand(rules.relaxation.output, particles=CONFIG.moments.particles),
        tape=rules.tape.output,
    output:
        "<results>/moments.nc",
        figure("moments", "relaxation"),
        table("moments", "table1"),
    log:
        "<logs>/moments_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("moments"),
    script:
        "../scripts/run_job.py"
