"""The names that users type and that files store."""

TEMPERATURES = ("T_x", "T_y", "T_z")
MOMENTS = (*TEMPERATURES, "m4_x", "m4_y", "m4_z")
"""The paper's six objectives."""
WALL_FLUXES = ("shear", "pressure", "heat")
FLOW_RESULTS = (*(f"{side}.{flux}" for flux in WALL_FLUXES for side in ("lower", "upper")), "flow_rate")
CHANNEL_COEFFICIENTS = ("poiseuille_coefficient", "thermal_creep_coefficient")
PROFILES = ("density", "velocity", "temperature", "stress", "normal_stress", "heat_flux", "heat_flux_along")
