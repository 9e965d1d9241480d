"""The bias that the time step leaves in a gradient."""
