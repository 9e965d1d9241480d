study: default
seed: 0
temperature: [0.5, 1.0, 1.0]
collision_rate: 1.0
dt: 0.1
t_final: 2.0
resources: {threads: 1, job_memory_mb: 3500, tape_disk_mb: 8000, store_tapes: true, keep_tapes: false}
moments: {enabled: true, particles: 1000000, runs: 200, batch: 100}
finite_difference: {enabled: true, particles: 2000000, runs: 16, batch: 16, common_particles: 2000000, replicas: false, relative_step: 0.2}
adjoint: {enabled: true, particles: 5000000, runs: 48, batch: 4}
dsmc_type:
  enabled: true
  particles: 1000000
  runs: 20
  batch: 10
  delaunay: {particles: 10000, runs: 4, batch: 2}
grid: {enabled: true, particles: 10000000, published_points: 24, improved_points: 22, improved_particles: 4000000, ablation_points: 16}
shared_tape: {enabled: true, particles: 1000000, points: 16}
fields: {enabled: true, particles: 16000000, points: 24}
cost:
  enabled: true
  particles: [20000, 100000, 400000, 1000000]
  runs: 192
  batch: 64
  timed_particles: [5000000]
  delaunay_particles: [300, 1000, 3000]
  delaunay_runs: 12
  rate_runs: 24
  grid_points: [12, 16, 20, 24]
time_step: {enabled: true, particles: 1000000, runs: 16, batch: 16}
optimisation:
  enabled: true
  particles: 500000
  runs: 8
  batch: 4
  iterations: 100
  inverse_guess: [0.5, 1.5, 1.0]
  inverse_observed: [2.0, 1.0, 3.0]
many_unknowns: {enabled: true, particles: 100000, data_particles: 2000000, centres: 400, iterations: 50, regularisation: 0.0001}
real_gas:
  enabled: true
  particles: 100000
  runs: 16
  batch: 8
  collisions: [0.5, 1.0, 2.0, 5.0]
flows:
  enabled: true
  rest: [0.1, 0.3, 1.0, 3.0, 10.0]
  couette: [0.1, 1.0, 10.0]
  poiseuille: [0.15, 0.4, 1.0, 2.5, 6.0]
  runs: 2
  tolerance: 0.006
  durations: [4.0, 16.0, 64.0]
fits:
- name: a
  file: a.csv
  particles: 1000
  dt: 0.1
  runs: 4
  iterations: 9
  temperature: [1.0, 2.0, 3.0]
  free: [T_x]
  bounds:
    T_x: [0.1, 2.0]
  collision_rate: 2.0
  replicas: false
- {name: b, file: b.csv, gas: vss, number_density: 1.0e+21, mass: 6.63e-26, diameter: 4.0e-10, omega: 0.8, alpha: 1.4, reference_temperature: 300.0}
- {name: c, file: c.csv, case: c.yaml, tolerance: 0.01}
