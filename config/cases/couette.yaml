# Couette flow: argon is sheared between two plates. Units are SI.
gas: argon
number_density: 1e22
width: 1e-3
lower: {temperature: 273.15, velocity: -150, accommodation: 0.9}
upper: {temperature: 273.15, velocity: 150, accommodation: 0.9}
