# Every rule at sizes too small to resolve a claim, but for those of the adjoint.
study: smallest

moments: {particles: 1e4, runs: 4, batch: 4}
finite_difference: {particles: 1e4, common_particles: 1e4, runs: 4, batch: 4}
adjoint: {particles: 1e5, runs: 16, batch: 16}
dsmc_type: {particles: 1e4, runs: 4, batch: 4, delaunay: {particles: 100, runs: 2, batch: 2}}
grid: {particles: 1e4, published_points: 8, improved_points: 8, improved_particles: 1e4, ablation_points: 6}
shared_tape: {particles: 1e4, points: 8}
fields: {particles: 1e4, points: 8}

cost:
  particles: {dsmc_type: [500, 1000], others: [1000, 2000]}
  runs: 4
  batch: 4
  timed_particles: []
  delaunay_particles: [50, 100]
  delaunay_runs: 2
  rate_runs: 2
  grid_points: [6, 8]

time_step: {particles: 1e4, runs: 2, batch: 2}
optimisation: {particles: 2000, runs: 2, batch: 2, iterations: 5}
many_unknowns: {particles: 1000, data_particles: 1e4, centres: 20, iterations: 2}
real_gas: {particles: 2000, runs: 2, batch: 2, collisions: [0.5]}
flows: {rest: [1], couette: [1], poiseuille: [1], runs: 1, tolerance: 0.1, durations: [1]}
applications: {enabled: true, domains: [cylinder], knudsen: [], others: [], runs: 1, tolerance: 0.1, durations: [1]}

cases:
  - {name: plates, file: config/cases/fourier.yaml, tolerance: 0.1, sweep: {pressure: [3]}}
  - {name: nose, file: config/cases/satellite.yaml, tolerance: 0.1}

designs:
  - {name: strut, file: config/cases/strut.yaml, tolerance: 0.1, iterations: 1}

fits:
  - {name: moments, file: config/observations/moments.csv, particles: 5000}
