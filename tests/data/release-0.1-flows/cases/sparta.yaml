gas: ../noble.species,../noble.vss:He
pressure: 7
width: 1e-3
lower: {temperature: 250}
upper: {temperature: 400}
tolerance: 0.03
gradients: false
