from adjoint_dsmc.study.stages.fits import plan as fits


rule fit:
    """The fit that the configuration lists under this `name`."""
    input:
        kernels=KERNELS,
        observations=lambda wildcards: ask(fits.observations, wildcards),
        case_and_gas=lambda wildcards: ask(fits.other_files, wildcards),
    output:
        "<results>/runs/fit/{name}.nc",
    log:
        "<logs>/fit/{name}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(fits.fit)
    resources:
        **requests(fits.fit),
    params:
        **call("stages.fits.run:fit_file", fits.fit),
    script:
        "../scripts/run_job.py"


rule fits_summary:
    """The fitted parameters, curves and residuals."""
    input:
        fits=expand(rules.fit.output, name=[entry.name for entry in CONFIG.fits]),
    output:
        "<results>/fits.nc",
        figure("fits", "fit_residuals"),
        table("fits", "fits"),
    log:
        "<logs>/fits_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("fits", own_physics=True),
    script:
        "../scripts/run_job.py"
