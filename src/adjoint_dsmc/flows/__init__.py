"""Flows between two walls, and their gradients by the moment adjoint."""
