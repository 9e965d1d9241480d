# Each stage's summary with its tables and figures, then gradients.nc, the report and the published copy.

for job in PLAN.conclusions:

    rule:
        name:
            job.rule
        input:
            job.inputs,
        output:
            job.output,
            *job.exhibits,
        log:
            f"{FOLDER}/logs/{job.rule}.log",
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            **requests_of(job.rule),
        params:
            recipe=recipe_of(job.rule),
        script:
            "../scripts/run_job.py"
