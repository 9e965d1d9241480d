"""Flows between two walls, and their gradients from one run."""
