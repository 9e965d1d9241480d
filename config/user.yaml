# Only your own `cases`, `designs` and `fits`, which a second file lists. docs/how-to/workflow.md has examples.
study: user

moments: {enabled: false}
finite_difference: {enabled: false}
adjoint: {enabled: false}
dsmc_type: {enabled: false}
grid: {enabled: false}
shared_tape: {enabled: false}
fields: {enabled: false}
cost: {enabled: false}
time_step: {enabled: false}
optimisation: {enabled: false}
many_unknowns: {enabled: false}
real_gas: {enabled: false}
flows: {enabled: false}
fits: []
