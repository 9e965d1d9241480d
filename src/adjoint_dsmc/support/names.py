"""The names that users type and that files store."""

TEMPERATURES = ("T_x", "T_y", "T_z")
MOMENTS = (*TEMPERATURES, "m4_x", "m4_y", "m4_z")
"""The paper's six objectives."""
