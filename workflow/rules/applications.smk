from adjoint_dsmc.study.stages.applications import plan as applications


wildcard_constraints:
    flow=r"[a-z][a-z0-9_]*(-Kn[0-9.inf]+)?",


rule application_flow:
    """One seed of a gas, a wall or a domain that has a reference. Its file holds the results and the tape."""
    input:
        kernels=[KERNELS, DOMAIN_KERNELS],
    output:
        once_read("<results>/runs/application_flow/{flow}-run{run}.nc"),
    log:
        "<logs>/application_flow/{flow}-run{run}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(applications.forward)
    resources:
        **requests(applications.forward),
    params:
        **call("stages.applications.run:forward", applications.forward),
    script:
        "../scripts/run_job.py"


rule application_adjoint:
    """One flow's results and their gradients in its shape, from the stored tapes of all its seeds."""
    input:
        flows=expand(rules.application_flow.output, run=range(CONFIG.applications.runs), allow_missing=True),
    output:
        "<results>/runs/application_adjoint/{flow}.nc",
    log:
        "<logs>/application_adjoint/{flow}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **requests(applications.adjoint),
    params:
        **call("stages.applications.run:adjoint", applications.adjoint),
    script:
        "../scripts/run_job.py"


rule shape_cost:
    """One gradient in a shape by the adjoint and by differences, timed side by side."""
    input:
        kernels=DOMAIN_KERNELS,
    output:
        "<results>/runs/shape_cost/cylinder.nc",
    log:
        "<logs>/shape_cost/cylinder.log",
    conda:
        ENVIRONMENT
    resources:
        **requests(applications.cost),
    params:
        **call("stages.applications.run:cost", applications.cost),
    script:
        "../scripts/run_job.py"


rule applications_summary:
    """The results beside their references, their course over the Knudsen number, and a gradient's cost."""
    input:
        results=expand(rules.application_adjoint.output, flow=CONFIG.applications.flows),
        cost=rules.shape_cost.output,
    output:
        "<results>/applications.nc",
        figure("applications", "application_gaps"),
        table("applications", "application_references"),
        figure("applications", "application_sweeps"),
        figure("applications", "shape_cost"),
    log:
        "<logs>/applications_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("applications", own_physics=True),
    script:
        "../scripts/run_job.py"
