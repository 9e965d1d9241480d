# Fourier flow: argon conducts heat between two resting plates. Units are SI.
gas: argon
number_density: 3e21
width: 1e-3
lower: {temperature: 273.15, accommodation: 0.9}
upper: {temperature: 373.15, accommodation: 0.9}
