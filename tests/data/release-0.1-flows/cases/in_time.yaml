collision_rate: 2
width: 1
lower: {temperature: 1}
upper: {temperature: 2, velocity: 1}
start: {temperature: [0.5, 1, 1.5]}
t_final: 0.5
times: [0.2, 0.3]
dt: 0.1
particles: 1e5
