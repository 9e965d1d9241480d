# Poiseuille flow: a force on unit mass drives argon along two resting plates. Units are SI.
gas: argon
pressure: 20
width: 1e-3
force: 2e7
lower: {temperature: 300}
upper: {temperature: 300}
