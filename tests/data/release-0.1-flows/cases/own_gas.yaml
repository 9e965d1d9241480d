gas: {mass: 6.63e-26, diameter: 4.17e-10, omega: 0.81}
pressure: 7
width: 1e-3
lower: {temperature: 250}
upper: {temperature: 400}
lower.accommodation: 0.9
upper.accommodation: 0.7
tolerance: 0.03
gradients: false
