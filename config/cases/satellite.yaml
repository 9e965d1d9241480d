# A satellite's nose in atomic oxygen. The speed is √(GM/r) of a circular orbit 200 km up. The density, the
# temperatures and the accommodation are round values for an example: take yours from a model of the atmosphere.
gas: atomic oxygen
number_density: 4e15
axisymmetric: true
boundaries:
  stream:
    kind: opening
    temperature: 900 K
    velocity: 7.79 km/s
    box: [[-2, 0], [3.5, 2.5]]
  nose:
    kind: wall
    temperature: 300 K
    accommodation: 0.9
    file: satellite.csv
