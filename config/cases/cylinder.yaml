# A cylinder in argon at Mach 10. SPARTA's runs at github.com/Ehsan-Roohi/JFM-2026-1283-rarefied-bow-shocks give it a
# drag coefficient of 1.655.
gas: argon
diameter: 4.17 Å
alpha: 1  # variable hard spheres
number_density: 3.856e19
boundaries:
  stream:
    kind: opening
    temperature: 200 K
    velocity: 2634.1 m/s
    box: [[-0.8, -0.75], [1.2548, 0.75]]
  body:
    kind: wall
    temperature: 500 K
    circle: {centre: [0.1524, 0], radius: 0.1524}
