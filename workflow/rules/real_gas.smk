from adjoint_dsmc.study.stages.real_gas import plan as real_gas


rule real_gas:
    """Each estimator for hard spheres, on one batch of tapes that end at `time`."""
    input:
        kernels=KERNELS,
        tapes=tapes("<results>/tapes/real_gas-t{time}-N{particles}-runs{first}-{last}"),
    output:
        "<results>/runs/real_gas/t{time}-N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/real_gas/t{time}-N{particles}-runs{first}-{last}.log",
    wildcard_constraints:
        time=r"\d+(\.\d)?",
    priority: 100
    group:
        "tapes"
    conda:
        ENVIRONMENT
    threads: threads_of(real_gas.compare)
    resources:
        **requests(real_gas.compare),
    params:
        **call("stages.real_gas.run:compare", real_gas.compare),
    script:
        "../scripts/run_job.py"


rule real_gas_summary:
    """The bias and the noise of those estimators."""
    input:
        real_gas=[ensemble(rules.real_gas, CONFIG.real_gas, time=time) for time in CONFIG.real_gas.times],
    output:
        "<results>/real_gas.nc",
        figure("real_gas", "real_gas"),
        table("real_gas", "real_gas_bias"),
        table("real_gas", "real_gas_gradients"),
        table("real_gas", "real_gas_noise"),
    log:
        "<logs>/real_gas_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("real_gas", own_physics=True),
    script:
        "../scripts/run_job.py"
