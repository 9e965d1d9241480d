# Gases, walls and domains beside their references, and three designs: about 20 minutes on two cores.
study: applications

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

applications: {enabled: true}

designs:
  - {name: strut, file: config/cases/strut.yaml}
  - {name: nose, file: config/cases/nose.yaml}
  - {name: duct, file: config/cases/duct.yaml}
