"""Forward runs alone: Table 1, and the relaxation to equilibrium."""
