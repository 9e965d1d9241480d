# Two plates of a thermal accommodation rig. The pressure comes from each row of config/observations/pressure_sweep.csv.
gas: argon
pressure: 10 mTorr
gap: 10 mm
lower: {temperature: 15 °C}
upper: {temperature: 35 °C}
