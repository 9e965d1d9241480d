collision_rate: 0
tolerance: 0.08
boundaries:
  stream: {kind: opening, temperature: 1, velocity: 2.8, box: [[-1, -0.6], [1, 0.6]]}
  body: {kind: wall, temperature: 1, box: [[-0.5, -0.4], [0.5, 0.4]]}
design: {minimise: body.force_x, keep: [area], at_most: {body.heat: 20}, iterations: 2}
