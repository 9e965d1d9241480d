"""Probes: imagined molecules that fly through a sample of the gas without moving it, to find what each is worth."""
