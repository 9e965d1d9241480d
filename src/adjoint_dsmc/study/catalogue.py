"""Every table and figure of the study, by stage, with its caption."""

TITLES = {
    "moments": "Forward DSMC",
    "finite_difference": "Finite differences",
    "adjoint": "Adjoint DSMC",
    "dsmc_type": "DSMC-type scheme",
    "grid": "Grid scheme",
    "fields": "The two adjoints",
    "cost": "Error and cost",
    "time_step": "Time step",
    "optimisation": "Optimisation",
    "many_unknowns": "Many unknowns",
    "real_gas": "Real gases",
    "fits": "Fits",
}

TABLES = {
    "moments": {
        "table1": "Table 1. Moments at the final time: the mean over runs, its standard error and one run's standard "
        "deviation.",
    },
    "finite_difference": {
        "table2": "Table 2. Moments at the final time from 13 initial temperatures, each with runs of its own.",
        "table3": "Table 3. Central differences, with independent runs and with common random numbers. The truncation "
        "error, random error and best step are the paper's estimates. These objectives have no third derivative, so "
        "the first and last of them measure only noise.",
    },
    "adjoint": {
        "table4": "Table 4. Adjoint DSMC gradients. The paper's ± is halved to a standard error; the scaled error is "
        "ours at the paper's particles and runs.",
    },
    "dsmc_type": {
        "table5": "Table 5. The DSMC-type scheme, with the regression and with the paper's Delaunay interpolation. "
        "A standard error from a few runs is itself uncertain, so judge the mesh by its RMS error in the next table.",
        "estimators": "Both estimators on the same runs: one run's RMS error over the 18 gradients.",
        "non_polynomial": "The DSMC-type scheme on a Gaussian bump, which no polynomial fits, against adjoint DSMC on "
        "the same runs.",
    },
    "grid": {
        "table6": "Table 6. The grid scheme as published, and improved. The standard error is that of sampling alone; "
        "the error against the exact value is mostly the grid's.",
        "grid_ablation": "The causes of the grid's error: the worst error in a row with each remedy by itself. In the "
        "published scheme, γ goes on linearly beyond the grid unless it is said to be constant there.",
    },
    "cost": {
        "table7": "Table 7. Peak memory of a forward run and one gradient, and the fitted exponent of the error in the "
        "particles or the grid points, beside the paper's formulas.",
        "table8": "Table 8. CPU seconds for one objective. The paper's are from a Core i7-3770K, and its "
        "DSMC-type scheme is on a mesh.",
    },
    "time_step": {"time_step": "The bias of the time step: exact gradients at this study's Δt and as Δt → 0."},
    "optimisation": {
        "optima": "The optima, averaged over seeds, beside the exact local minimum and the paper's.",
        "forward_solves": "Forward solves until an optimiser stays near its run's minimum, as the median over seeds. "
        "The final accuracy is the one that steepest descent ends with.",
    },
    "many_unknowns": {
        "recovery": "The start's distance from the truth (total variation over v_x and v_y), before and after the fit.",
    },
    "real_gas": {
        "real_gas_bias": "Hard spheres: each estimator of ∂T_x/∂T_x⁰ beside central differences on the same runs.",
        "real_gas_gradients": "Hard spheres: every gradient by our estimator beside central differences, and the "
        "standard deviation of one run. The diameter d is 1, so its gradients are those in ln d.",
    },
    "fits": {"fits": "Fits to observation files, with the uncertainty from the data and that from sampling."},
}

FIGURES = {
    "moments": {"relaxation": "Relaxation of the temperatures and the fourth moments: DSMC, and the exact curves."},
    "fields": {
        "gamma_slices": "The continuous adjoint γ of r = v_x⁴ in the plane v_z = 0, at the start and at the end.",
        "adjoint_identity": "The link between the two adjoints at time 0: the slope of the grid's γ, and the mean of "
        "the adjoint particles in bins of each velocity component. Bars are two standard errors.",
    },
    "cost": {
        "error_vs_cpu": "RMS error of ∂m4_x/∂T_x⁰ against the CPU time that the gradient adds to one forward run, with "
        "fitted slopes. A call's fixed cost makes a fast method's slope steeper than its exponent in N, which Table 7 "
        "gives. The paper's slope of −1/3 for differences needs a third derivative, which ⟨v_x⁶⟩ has.",
    },
    "time_step": {"time_step_bias": "The gradient's distance from its limit as Δt → 0. Bars are two standard errors."},
    "optimisation": {
        "optimisation_matching": "Matching moments: the first seed's convergence.",
        "optimisation_inverse": "The inverse problem: the first seed's convergence.",
        "landscape": "The exact objective of matching moments, with the minimum that the optimisers find.",
    },
    "many_unknowns": {
        "many_unknowns": "Two beams, recovered from 84 Gaussian windows on the distribution one collision later. The "
        "unknowns are the centres of small Gaussians, held near the first guess by a Tikhonov term.",
        "cost_vs_parameters": "The cost of one gradient. For differences, one forward run is timed and multiplied.",
    },
    "real_gas": {
        "real_gas": "Hard spheres: each estimator less central differences, with two standard errors, and "
        "the growth of our estimator's noise.",
    },
    "fits": {
        "fit_residuals": "Each fit's residuals, in units of their uncertainty where the file gives one. They are of "
        "the mean over runs. The misfit is of the one run that the optimiser sees, with its noise."
    },
}
