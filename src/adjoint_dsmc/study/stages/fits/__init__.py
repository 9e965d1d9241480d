"""Fits to observation files."""
