# Every rule in about three minutes on two cores.
study: quick

moments: {particles: 1e5, runs: 40, batch: 40}
finite_difference: {particles: 1e5, common_particles: 1e5, runs: 12, batch: 12}
adjoint: {particles: 5e5, runs: 16, batch: 8}
dsmc_type: {particles: 1e5, runs: 12, batch: 12, delaunay: {particles: 600, runs: 4, batch: 4}}
grid: {particles: 5e5, published_points: 16, improved_points: 16, improved_particles: 5e5, ablation_points: 12}
shared_tape: {particles: 1e5, points: 12}
fields: {particles: 5e5, points: 18}

cost:
  particles: [1e4, 3e4, 1e5]
  runs: 16
  batch: 16
  timed_particles: []
  delaunay_particles: [100, 300]
  delaunay_runs: 4
  rate_runs: 8
  grid_points: [10, 12, 15]

time_step: {particles: 1e5, runs: 8, batch: 8}
optimisation: {particles: 4e4, runs: 5, batch: 5}
many_unknowns: {particles: 1.2e4, data_particles: 1e5, iterations: 25}
real_gas: {particles: 4e4, runs: 10, batch: 10, collisions: [0.5, 2, 5]}
flows: {rest: [1], couette: [1], poiseuille: [1], runs: 1, tolerance: 0.02, durations: [4]}
applications: {enabled: true, domains: [cylinder], knudsen: [], others: [wall], runs: 2, tolerance: 0.01, durations: [1]}

cases:
  - {name: plates, file: config/cases/fourier.yaml, tolerance: 0.03, sweep: {pressure: [3, 10]}}
  - {name: tube, file: config/cases/tube.yaml, tolerance: 0.05}

designs:
  - {name: strut, file: config/cases/strut.yaml, tolerance: 0.05, iterations: 3}

fits:
  - {name: moments, file: config/observations/moments.csv, particles: 5e4}
  - {name: walls, file: config/observations/heat_flux.csv, case: config/cases/fourier.yaml, tolerance: 0.02}
