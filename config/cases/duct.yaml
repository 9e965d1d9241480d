# Nitrogen through a plate of 2 mm, into a vacuum. The duct is drawn as a plain bore of 1 mm, on which Kn is 0.33.
# It may widen to 2 mm, but its narrowest place stays as narrow.
gas: nitrogen
axisymmetric: true
boundaries:
  inlet:
    kind: opening
    temperature: 20 °C
    pressure: 20 Pa
    units: mm
    points: [[-2.5, 0], [-2.5, 3], [0, 3]]
  front: {kind: wall, temperature: 20 °C, units: mm, points: [[0, 3], [0, 1]]}
  duct: {kind: wall, temperature: 20 °C, units: mm, points: [[0, 1], [0, 0.5], [2, 0.5], [2, 1]]}
  back: {kind: wall, temperature: 20 °C, units: mm, points: [[2, 1], [2, 3]]}
  outlet:
    kind: vacuum
    units: mm
    points: [[2, 3], [4, 3], [4, 0]]
tolerance: 0.01
design:
  maximise: outlet.flow_rate
  boundary: duct
  keep: [throat, length]
  units: mm
  within: [[0, 0], [2, 1]]
