from adjoint_dsmc.study.stages.finite_difference import plan as finite_difference


rule perturbed:
    """One batch of forward runs from a perturbed `temperature`, or from all twelve on common random numbers."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/perturbed/{temperature}-N{particles}-runs{first}-{last}.nc",
    log:
        "<logs>/perturbed/{temperature}-N{particles}-runs{first}-{last}.log",
    wildcard_constraints:
        temperature=r"centre|T[xyz][+-](1|0\.5)|common",
    conda:
        ENVIRONMENT
    threads: threads_of(finite_difference.perturbed)
    resources:
        **requests(finite_difference.perturbed),
    params:
        **call("stages.finite_difference.run:measure", finite_difference.perturbed),
    script:
        "../scripts/run_job.py"


rule finite_difference_summary:
    """Tables 2 and 3."""
    input:
        independent=[
            ensemble(rules.perturbed, CONFIG.finite_difference, temperature=start)
            for start in finite_difference.STARTS
        ],
        common=ensemble(
            rules.perturbed,
            CONFIG.finite_difference,
            temperature="common",
            particles=CONFIG.finite_difference.common_particles,
        ),
    output:
        "<results>/finite_difference.nc",
        table("finite_difference", "table2"),
        table("finite_difference", "table3"),
    log:
        "<logs>/finite_difference_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("finite_difference"),
        note=finite_difference.caption_note(CONFIG),
    script:
        "../scripts/run_job.py"
