gas: {collision_rate: 2}
width: 1
lower: {temperature: 1}
upper: {temperature: 2, velocity: 1}
start.temperature: 1.5
t_final: 0.5
particles: 1e5
gradients: false
