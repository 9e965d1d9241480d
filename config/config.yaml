# The default study: about 7 minutes on two cores, and under 4 GB a job. config/README.md explains each key.
# Every default lives here. Another file, or --config, changes only the keys that it names.
study: default
seed: 0
temperature: [0.5, 1, 1]
collision_rate: 1
dt: 0.1
t_final: 2

resources:
  threads: 1
  job_memory_mb: 3500
  tape_disk_mb: 8000
  store_tapes: true
  keep_tapes: false

moments: {enabled: true, particles: 1e6, runs: 200, batch: 100}
finite_difference: {enabled: true, particles: 2e6, common_particles: 2e6, runs: 16, batch: 16, relative_step: 0.2, replicas: false}
adjoint: {enabled: true, particles: 5e6, runs: 48, batch: 4}

dsmc_type:
  enabled: true
  particles: 1e6
  runs: 20
  batch: 10
  delaunay: {particles: 6e3, runs: 4, batch: 2}

grid:
  enabled: true
  particles: 1e7
  published_points: 24
  improved_particles: 4e6
  improved_points: 20
  ablation_points: 14

shared_tape: {enabled: true, particles: 1e6, points: 16}
fields: {enabled: true, particles: 1.6e7, points: 24}

cost:
  enabled: true
  particles:
    # An exponent of -1/2 is resolved by the ratios of the sizes, so these methods are swept at a quarter of them.
    dsmc_type: [5e3, 2.5e4, 1e5, 2.5e5]
    finite_difference_common: [5e3, 2.5e4, 1e5, 2.5e5]
    rate_adjoint_dsmc: [5e3, 2.5e4, 1e5, 2.5e5]
    rate_moment_adjoint: [5e3, 2.5e4, 1e5, 2.5e5]
    sixth_moment: [2e4, 6e4, 1e6, 3e6]  # its exponent lies off the middle of its margin, and needs a wider span
    others: [2e4, 1e5, 4e5, 1e6]
  runs: 192
  batch: 64
  timed_particles: [1e6, 5e6]
  delaunay_particles: [300, 1000, 3000]
  delaunay_runs: 12
  rate_runs: 24
  grid_points:
    grid_improved: [10, 13, 16]  # the run of Table 6 continues this line
    others: [12, 16, 20, 24]

time_step: {enabled: true, particles: 1e6, runs: 16, batch: 16}

optimisation:
  enabled: true
  particles: 5e5
  runs: 8
  batch: 4
  iterations: 100
  inverse_guess: [0.5, 1.5, 1]
  inverse_observed: [2, 1, 3]

many_unknowns: {enabled: true, particles: 5e4, data_particles: 1e6, centres: 400, iterations: 50, regularisation: 1e-4}
real_gas: {enabled: true, particles: 6e4, runs: 16, batch: 8, collisions: [0.5, 1, 2, 5]}

flows:
  enabled: true
  rest: [0.1, 0.3, 1, 3, 10]
  couette: [0.3, 1, 10]
  poiseuille: [0.15, 0.4, 1, 2.5, 6]
  runs: 2
  tolerance: {rest: 0.006, others: 0.01}  # only the gas at rest has a verdict
  durations: [2, 4, 8]

applications:
  enabled: false  # applications.yaml turns it on
  domains: [cylinder, sphere, tube, channel]
  knudsen: [0.15, 1.5, 5]
  others: [nitrogen, mixture, wall, hypersonic]
  runs: 4
  tolerance: 0.005
  durations: [5, 20, 80]

cases: []
designs: []

fits:
  - {name: moments, file: config/observations/moments.csv, particles: 5e5}
  - name: argon
    file: config/observations/argon.csv
    gas: argon
    number_density: 1e21
    temperature: [150, 600, 300]
    free: [diameter]
    particles: 2.5e5
  - {name: walls, file: config/observations/heat_flux.csv, case: config/cases/fourier.yaml, tolerance: 0.01}
