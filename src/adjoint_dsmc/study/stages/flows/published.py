"""What others have published on hard spheres between diffuse walls, as O. Rogozin transcribed it.

His tables are at github.com/olegrog/latex. All have Kn = 1/(√2 π d² n width), and most are by k = √π Kn/2.
"""

import math

K_PER_KNUDSEN = math.sqrt(math.pi) / 2
OHWADA = {
    0.1: 1.1930,
    0.15: 0.9938,
    0.2: 0.8999,
    0.3: 0.8152,
    0.4: 0.7801,
    0.6: 0.7562,
    0.8: 0.7533,
    1: 0.7574,
    1.5: 0.7771,
    2: 0.7991,
    3: 0.8398,
    4: 0.8749,
    6: 0.9321,
    8: 0.9778,
    10: 1.0159,
    15: 1.0908,
    20: 1.1479,
}
"""Ohwada, Sone and Aoki (1989), by k: the mean velocity of Poiseuille flow over c (−width/p) dp/dy.

A force F on unit mass acts as −dp/dy = ρF, and p = ρc²/2. So the Poiseuille coefficient G is twice this.
"""
PUBLISHED = {
    ("rest", "S"): {0.1: 0.1015, 1: 0.3687, 10: 0.5289},
    ("rest", "Q"): {0.1: 0.1623, 1: 0.4289, 10: 0.5415},
    ("rest", "G"): {k: 2 * velocity for k, velocity in OHWADA.items()},
    ("couette", "S"): {0.1: 0.0947, 1: 0.3590, 10: 0.5284},
}
"""At rest, S and Q are from Sone, Takata and Ohwada (1990) and Sone (2007), by k. For ΔU = c it is Rogozin's, by Kn."""
SLIP_FLOW = {"S": (1.27004, 2.5079), "Q": (2.40286, 4.8003)}
"""For small k, a coefficient is a·k/(1 + b·k)."""
