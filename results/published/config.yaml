study: full
seed: 0
temperature: [0.5, 1.0, 1.0]
collision_rate: 1.0
dt: 0.1
t_final: 2.0
resources: {threads: 1, job_memory_mb: 13100, tape_disk_mb: 8000, store_tapes: false,
  keep_tapes: false}
moments: {enabled: true, particles: 1000000, runs: 100, batch: 100}
finite_difference: {enabled: true, particles: 100000000, runs: 100, batch: 25, common_particles: 100000000,
  replicas: true, relative_step: 0.2}
adjoint: {enabled: true, particles: 100000000, runs: 100, batch: 5}
dsmc_type:
  enabled: true
  particles: 1000000
  runs: 10
  batch: 10
  delaunay: {particles: 1000000, runs: 10, batch: 1}
grid: {enabled: true, particles: 100000000, published_points: 40, improved_points: 30,
  improved_particles: 4000000, ablation_points: 20}
shared_tape: {enabled: true, particles: 1000000, points: 20}
fields: {enabled: true, particles: 16000000, points: 24}
cost:
  enabled: true
  particles: [20000, 100000, 400000, 1000000]
  runs: 256
  batch: 64
  timed_particles: [10000000, 100000000]
  delaunay_particles: [300, 1000, 3000]
  delaunay_runs: 12
  rate_runs: 24
  grid_points: [12, 16, 20, 24]
time_step: {enabled: true, particles: 1000000, runs: 16, batch: 16}
optimisation:
  enabled: true
  particles: 10000000
  runs: 3
  batch: 1
  iterations: 100
  inverse_guess: [0.5, 1.5, 1.0]
  inverse_observed: [2.0, 1.0, 3.0]
many_unknowns: {enabled: true, particles: 100000, data_particles: 2000000, centres: 400,
  iterations: 50, regularisation: 0.0001}
real_gas:
  enabled: true
  particles: 400000
  runs: 64
  batch: 8
  collisions: [0.5, 1.0, 2.0, 5.0]
flows:
  enabled: true
  rest: [0.1, 0.3, 1.0, 3.0, 10.0]
  couette: [0.1, 1.0, 10.0]
  poiseuille: [0.15, 0.4, 1.0, 2.5, 6.0]
  runs: 2
  tolerance: 0.005
  durations: [8.0, 32.0, 128.0]
applications:
  enabled: true
  domains: [cylinder, sphere, tube, channel]
  knudsen: [0.15, 1.5, 5.0]
  others: [nitrogen, mixture, wall, hypersonic]
  runs: 4
  tolerance: 0.005
  durations: [5.0, 20.0, 80.0]
cases: []
designs:
- {name: strut, file: config/cases/strut.yaml}
- {name: nose, file: config/cases/nose.yaml}
- {name: duct, file: config/cases/duct.yaml}
fits:
- {name: moments, file: config/observations/moments.csv, particles: 1000000}
- name: argon
  file: config/observations/argon.csv
  particles: 500000
  temperature: [150.0, 600.0, 300.0]
  free: [diameter]
  gas: argon
  number_density: 1.0e+21
- {name: walls, file: config/observations/heat_flux.csv, case: config/cases/fourier.yaml,
  tolerance: 0.006}
