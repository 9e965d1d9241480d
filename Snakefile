# Adjoint DSMC for the Boltzmann equation: the whole study. docs/how-to/workflow.md explains it, and config/README.md its settings.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


rule all:
    """The report, and so every stage that is enabled."""
    input:
        page="<results>/report.html",


include: "workflow/rules/forward.smk"
include: "workflow/rules/adjoint.smk"
include: "workflow/rules/moments.smk"
include: "workflow/rules/finite_difference.smk"
include: "workflow/rules/dsmc_type.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/shared_tape.smk"
include: "workflow/rules/fields.smk"
include: "workflow/rules/cost.smk"
include: "workflow/rules/time_step.smk"
include: "workflow/rules/optimisation.smk"
include: "workflow/rules/many_unknowns.smk"
include: "workflow/rules/real_gas.smk"
include: "workflow/rules/flows.smk"
include: "workflow/rules/cases.smk"
include: "workflow/rules/applications.smk"
include: "workflow/rules/designs.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/report.smk"


onstart:
    check_this_machine()
    warm_up()
    stop_polling()


onsuccess:
    print_verdicts()
