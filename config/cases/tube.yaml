# Nitrogen through a tube of 1 mm bore and 2 mm length, between two vessels. Upstream, Kn is 0.66 on the bore.
gas: nitrogen
axisymmetric: true
boundaries:
  inlet:
    kind: opening
    temperature: 20 °C
    pressure: 10 Pa
    units: mm
    points: [[-3, 0], [-3, 3], [0, 3]]
  tube:
    kind: wall
    temperature: 20 °C
    units: mm
    points: [[0, 3], [0, 0.5], [2, 0.5], [2, 3]]
  outlet:
    kind: opening
    temperature: 20 °C
    pressure: 1 Pa
    units: mm
    points: [[2, 3], [5, 3], [5, 0]]
