# Helium and xenon between sliding plates. Helium accommodates poorly on the lower one.
species: {He: 50 %, Xe: 50 %}
number_density: 4e21
width: 1 mm
lower: {temperature: 273.15, velocity: -150, accommodation: {He: 0.5, Xe: 0.95}}
upper: {temperature: 373.15, velocity: 150}
tolerance: 0.02
