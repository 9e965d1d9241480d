gas: {name: neon, number_density: 2e21, mass: 3.0e-26, diameter: 3.0e-10, omega: 0.7, alpha: 1.2, reference_temperature: 300}
width: 1e-3
accommodation: 0.8
lower.temperature: 250
lower.velocity: -200
upper.temperature: 400
upper.velocity: 100
tolerance: 0.03
gradients: false
