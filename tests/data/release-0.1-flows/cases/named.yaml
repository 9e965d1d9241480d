gas: argon
number_density: 2e21
mass: 6.0e-26
diameter: 4.0e-10
omega: 0.7
alpha: 1.2
reference_temperature: 300
width: 1e-3
force: 2e7
lower: {temperature: 273.15, velocity: -150, accommodation: 0.9}
upper: {temperature: 373.15, velocity: 100, accommodation: 0.8}
seed: 3
particles: 32000
cells: 20
dt: 2e-7
warm_up: 4e-5
duration: 4e-5
gradients: true
degree: 4
