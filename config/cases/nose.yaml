# The nose of a satellite of 1 m diameter, in atomic oxygen about 200 km up; satellite.yaml explains the numbers.
# It is drawn as a cone with a flat tip, and only the nose may change.
gas: atomic oxygen
number_density: 4e15
axisymmetric: true
boundaries:
  stream:
    kind: opening
    temperature: 900 K
    velocity: 7.79 km/s
    box: [[-0.5, 0], [2, 1]]
  nose:
    kind: wall
    temperature: 300 K
    accommodation: 0.9
    points: [[0, 0], [0, 0.3], [1, 0.5]]
  bus:
    kind: wall
    temperature: 300 K
    accommodation: 0.9
    points: [[1, 0.5], [1.5, 0.5], [1.5, 0]]
design:
  minimise: nose.force_x
  boundary: nose
  keep: [volume, length]
