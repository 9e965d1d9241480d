from adjoint_dsmc.study.stages.cost import plan as cost


rule cost:
    """One method's error, time and memory: over a sweep of sizes, or at sizes that are only timed."""
    input:
        kernels=KERNELS,
    output:
        "<results>/runs/cost/{method}-{purpose}-runs{first}-{last}.nc",
    log:
        "<logs>/cost/{method}-{purpose}-runs{first}-{last}.log",
    wildcard_constraints:
        method="|".join([*cost.PARTICLE_METHODS, cost.MESH, *cost.GRID_METHODS, cost.REPLICAS, *cost.RATE_METHODS]),
        purpose="sweep|timed",
    conda:
        ENVIRONMENT
    threads: threads_of(cost.measure)
    resources:
        **requests(cost.measure),
        # Table 7 has the first batch's peak memory, which the heap that a fork inherits would change.
        fresh_process=lambda wildcards: int(wildcards.first == "0"),
    params:
        **call("stages.cost.run:measure", cost.measure),
    script:
        "../scripts/run_job.py"


rule cost_summary:
    """Tables 7 and 8, and error against CPU time, which goes on with the runs of Tables 3 to 6."""
    input:
        sweep=[
            [
                batches(rules.cost, CONFIG.cost.runs, CONFIG.cost.batch, method=method, purpose="sweep")
                for method in cost.PARTICLE_METHODS
            ],
            batches(rules.cost, CONFIG.cost.delaunay_runs, cost.DELAUNAY_BATCH, method=cost.MESH, purpose="sweep"),
            expand(rules.cost.output, method=cost.GRID_METHODS, purpose="sweep", first=0, last=1),
            batches(rules.cost, CONFIG.cost.runs, CONFIG.cost.batch, method=cost.REPLICAS, purpose="sweep"),
            [
                batches(rules.cost, CONFIG.cost.rate_runs, cost.RATE_BATCH, method=method, purpose="sweep")
                for method in cost.RATE_METHODS
            ],
        ],
        timed=expand(
            rules.cost.output,
            method=cost.TIMED_METHODS if CONFIG.cost.timed_particles else [],
            purpose="timed",
            first=0,
            last=1,
        ),
        grid=if_enabled("grid", expand(rules.grid.output, **CONFIG.grid.of("published"))),
        tables=summaries("finite_difference", "adjoint", "dsmc_type", "grid"),
    output:
        "<results>/cost.nc",
        figure("cost", "error_vs_cpu"),
        figure("cost", "other_derivatives"),
        table("cost", "table7"),
        table("cost", "table8"),
    log:
        "<logs>/cost_summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **requests(brief),
    params:
        **summarise("cost"),
    script:
        "../scripts/run_job.py"
