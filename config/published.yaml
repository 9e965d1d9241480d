# What results/published holds: the paper's sizes, on a machine of 24 GB.
study: full

# Making a run of 1e8 particles again takes less time than writing and reading its 4.8 GB tape.
resources: {job_memory_mb: 13100, store_tapes: false}

moments: {runs: 100}
finite_difference: {particles: 1e8, common_particles: 1e8, runs: 100, batch: 25, replicas: true}
adjoint: {particles: 1e8, runs: 100, batch: 5}
dsmc_type: {particles: 1e6, runs: 10, batch: 10, delaunay: {particles: 1e6, runs: 10, batch: 1}}
grid: {particles: 1e8, published_points: 40, improved_points: 30, ablation_points: 20}
shared_tape: {points: 20}
cost: {particles: [2e4, 1e5, 4e5, 1e6], runs: 256, timed_particles: [1e7, 1e8], grid_points: [12, 16, 20, 24]}
optimisation: {particles: 1e7, runs: 3, batch: 1}
many_unknowns: {particles: 1e5, data_particles: 2e6}
real_gas: {particles: 4e5, runs: 64}
flows: {couette: [0.1, 1, 10], tolerance: 0.005, durations: [8, 32, 128]}
applications: {enabled: true}

designs:
  - {name: strut, file: config/cases/strut.yaml}
  - {name: nose, file: config/cases/nose.yaml}
  - {name: duct, file: config/cases/duct.yaml}

fits:
  - {name: moments, file: config/observations/moments.csv, particles: 1e6}
  - name: argon
    file: config/observations/argon.csv
    gas: argon
    number_density: 1e21
    temperature: [150, 600, 300]
    free: [diameter]
    particles: 5e5
  - {name: walls, file: config/observations/heat_flux.csv, case: config/cases/fourier.yaml, tolerance: 0.006}
