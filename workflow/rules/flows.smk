from adjoint_dsmc.study.stages.flows import plan as flows


wildcard_constraints:
    case="|".join(flows.CASES),
    knudsen=r"\d+(\.\d+)?",
    run=r"0|[1-9]\d*",


rule flow:
    """One steady flow. Its file holds the fluxes, the profiles and the tape."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/flow/{case}-Kn{knudsen}-run{run}.nc",
    log:
        "<logs>/flow/{case}-Kn{knudsen}-run{run}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(flows.forward)
    resources:
        **requests(flows.forward),
    params:
        **call("stages.flows.run:forward", flows.forward),
    script:
        "../scripts/run_job.py"


rule flow_adjoint:
    """The moment adjoint on the files of one flow's runs."""
    input:
        flows=expand(rules.flow.output, run=range(CONFIG.flows.runs), allow_missing=True),
    output:
        "<results>/runs/flow_adjoint/{case}-Kn{knudsen}.nc",
    log:
        "<logs>/flow_adjoint/{case}-Kn{knudsen}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(flows.adjoint)
    resources:
        **requests(flows.adjoint),
    params:
        **call("stages.flows.run:adjoint", flows.adjoint),
    script:
        "../scripts/run_job.py"


rule flow_cost:
    """The same gradients by the adjoint and by differences, timed side by side."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/flow_cost/shear.nc",
    log:
        "<logs>/flow_cost/shear.log",
    conda:
        ENVIRONMENT
    threads: threads_of(flows.cost)
    resources:
        **requests(flows.cost),
    params:
        **call("stages.flows.run:cost", flows.cost),
    script:
        "../scripts/run_job.py"


rule flows_summary:
    """The coefficients beside published ones, the profiles, the Knudsen minimum and the cost."""
    input:
        coefficients=[
            expand(rules.flow_adjoint.output, case=case, knudsen=CONFIG.flows.rarefactions(case))
            for case in flows.CASES
        ],
        flows=[
            expand(rules.flow.output, case=case, knudsen=CONFIG.flows.rarefactions(case), run=range(CONFIG.flows.runs))
            for case in flows.CASES
        ],
        profiles=[
            expand(rules.flow.output, case=case, knudsen=CONFIG.flows.rarefactions(case), run=0)
            for case in ("couette", "poiseuille")
        ],
        cost=rules.flow_cost.output,
    output:
        "<results>/flows.nc",
        figure("flows", "flow_fluxes"),
        table("flows", "flow_coefficients"),
        figure("flows", "flow_profiles"),
        figure("flows", "knudsen_minimum"),
        figure("flows", "flow_cost"),
        table("flows", "flow_gradients"),
    log:
        "<logs>/flows_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("flows", own_physics=True),
    script:
        "../scripts/run_job.py"
