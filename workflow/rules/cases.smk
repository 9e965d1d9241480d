from adjoint_dsmc.study.stages.cases import plan as cases


wildcard_constraints:
    point=r"Kn[^/]+-[0-9a-f]{12}",
    runs=r"[1-9]\d*",


rule case_flow:
    """One flow: a point of one of your cases, from one seed. Its file holds the results and the tape.

    The case file is no input. A point's name holds its physics, so an edit to a comment reruns nothing.
    """
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/case_flow/{point}-run{run}.nc",
    log:
        "<logs>/case_flow/{point}-run{run}.log",
    conda:
        ENVIRONMENT
    threads: threads_of(cases.forward)
    resources:
        **requests(cases.forward),
    params:
        **call("stages.cases.run:forward", cases.forward),
    script:
        "../scripts/run_job.py"


rule case_adjoint:
    """A point's results and their gradients, from the stored flows of all its seeds."""
    input:
        flows=lambda wildcards: expand(rules.case_flow.output, point=wildcards.point, run=range(int(wildcards.runs))),
    output:
        "<results>/runs/case_adjoint/{point}-runs{runs}.nc",
    log:
        "<logs>/case_adjoint/{point}-runs{runs}.log",
    conda:
        ENVIRONMENT
    resources:
        **requests(cases.adjoint),
    params:
        **call("stages.cases.adjoint:adjoint", cases.adjoint),
    script:
        "../scripts/run_job.py"


rule cases_summary:
    """The case that the configuration lists under this `name`: one file over its swept keys, tables and a figure."""
    input:
        points=planned_files(rules.case_adjoint, cases.wildcards_of),
        flows=planned_files(rules.case_flow, cases.wildcards_of),
    output:
        "<results>/cases/{name}.nc",
        table("cases", "case_results_{name}"),
        table("cases", "case_gradients_{name}"),
        figure("cases", "case_{name}"),
    log:
        "<logs>/cases_summary/{name}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(cases.summary),
    params:
        **call("stages.cases.present:present", cases.summary),
    script:
        "../scripts/run_job.py"
