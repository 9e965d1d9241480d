# A strut across a stream of argon at Mach 2.2. It is drawn as a cylinder of 1 cm, on which Kn is 0.5.
gas: argon
number_density: 3.52e20
boundaries:
  stream:
    kind: opening
    temperature: 300 K
    velocity: 700 m/s
    units: cm
    box: [[-3, -2.5], [3, 2.5]]
  body:
    kind: wall
    temperature: 300 K
    units: cm
    circle: {radius: 0.5, segments: 64}
design:
  minimise: body.force_x
  keep: [area, symmetry]
