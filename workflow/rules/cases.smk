from adjoint_dsmc.study.stages.cases import plan as cases


wildcard_constraints:
    point=r"Kn[^/]+-[0-9a-f]{12}",
    runs=r"[1-9]\d*",


DOMAIN_KERNELS = "<results>/runs/domain_kernels.txt"


rule domain_kernels:
    """Compile a domain's kernels once, if any job has one. An edit does not rerun this."""
    output:
        DOMAIN_KERNELS,
    log:
        "<logs>/domain_kernels.log",
    conda:
        ENVIRONMENT
    resources:
        **requests(lambda config: Job(Settings(seed=0), seconds=60)),
    params:
        call="adjoint_dsmc.study.kernels:compile_for_domains",
        settings={"seed": 0},
    script:
        "../scripts/run_job.py"


rule case_flow:
    """One flow: a point of one of your cases, from one seed. Its file holds the results and the tape.

    The case file and its outlines' files are no inputs. A point's name holds its physics and every point of its
    outlines, so an edit to a number reruns it, and one to a comment reruns nothing.
    """
    input:
        kernels=lambda wildcards: DOMAIN_KERNELS if ask(cases.in_domain, wildcards) else KERNELS,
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


rule case_fields:
    """A domain's point, from the stored flows of all its seeds: its results, and its fields as a picture and as VTK."""
    input:
        flows=lambda wildcards: expand(rules.case_flow.output, point=wildcards.point, run=range(int(wildcards.runs))),
    output:
        results="<results>/runs/case_fields/{point}-runs{runs}.nc",
        picture="<results>/cases/fields/{point}-runs{runs}.png",
        vtk="<results>/cases/fields/{point}-runs{runs}.vtu",
    log:
        "<logs>/case_fields/{point}-runs{runs}.log",
    conda:
        ENVIRONMENT
    resources:
        **requests(cases.fields),
    params:
        **call("stages.cases.fields:fields", cases.fields),
    script:
        "../scripts/run_job.py"


rule cases_summary:
    """The case that the configuration lists under this `name`: one file over its swept keys, tables and a figure."""
    input:
        points=planned_files(rules.case_adjoint, cases.wildcards_of),
        fields=planned_files(rules.case_fields, cases.domain_points),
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
