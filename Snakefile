# Adjoint DSMC for the Boltzmann equation: the whole study. config/README.md describes its settings.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"


rule all:
    input:
        PLAN.report,


include: "workflow/rules/runs.smk"
include: "workflow/rules/results.smk"


onsuccess:
    print_verdicts()
