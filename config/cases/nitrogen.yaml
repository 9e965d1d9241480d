# Nitrogen between a cold and a warm plate. config/observations/nitrogen.csv has SPARTA's heat fluxes for it.
gas: nitrogen
diameter: 4.07 Å
alpha: 1.6
number_density: 4e21
width: 1 mm
lower: {temperature: 0 °C}
upper: {temperature: 100 °C}
