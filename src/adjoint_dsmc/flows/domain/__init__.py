"""Steady flows in a plane or about an axis."""
