"""Flows between two walls or in a domain, and their gradients from one run."""
