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
cost: {runs: 256, timed_particles: [1e7, 1e8]}
optimisation: {particles: 1e7, runs: 3, batch: 1}
real_gas: {particles: 4e5, runs: 64}
flows: {tolerance: 0.005, durations: [8, 32, 128]}
