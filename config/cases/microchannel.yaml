# Helium in a long, flat channel, for config/observations/ewart_helium.csv. A weak force stands for the gradient of the
# pressure. The coefficient depends on the pressure and the gap only through Kn.
gas: helium
pressure: 5 kPa
gap: 9.38 µm
force: 1e6
lower: {temperature: 293.15}
upper: {temperature: 293.15}
