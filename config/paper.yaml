# The paper's sizes, for a cluster.
study: paper

resources: {threads: 4, job_memory_mb: 14000, tape_disk_mb: 200000}

moments: {runs: 100}
finite_difference: {particles: 1e8, common_particles: 1e8, runs: 100, batch: 20}
adjoint: {particles: 1e8, runs: 100, batch: 2}
dsmc_type: {particles: 1e6, runs: 10, batch: 10, delaunay: {particles: 1e6, runs: 10, batch: 1}}
grid: {particles: 1e8, published_points: 40, improved_particles: 1e8, improved_points: 40, ablation_points: 20}
fields: {particles: 1e8, points: 40}

cost:
  particles: [1e5, 1e6, 1e7, 1e8]
  runs: 64
  batch: 8
  timed_particles: []
  delaunay_particles: [1e3, 1e4, 1e5]
  grid_points: [16, 20, 30, 40]

optimisation: {particles: 1e7, runs: 10, batch: 1}
many_unknowns: {particles: 1e5, data_particles: 2e6}
real_gas: {particles: 1e7, runs: 32, batch: 4}
flows: {couette: [0.1, 1, 10], tolerance: 0.006, durations: [4, 16, 64]}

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
