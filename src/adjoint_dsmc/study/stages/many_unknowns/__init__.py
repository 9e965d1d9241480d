"""The recovery of two beams, with over a thousand unknowns."""
