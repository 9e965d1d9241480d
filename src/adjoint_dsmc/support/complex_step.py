"""Derivatives of a formula that takes complex numbers."""

COMPLEX_STEP = 1e-60
"""f′(x) = Im f(x + i·step)/step, without the cancellation of a difference."""
