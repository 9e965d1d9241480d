"""Fits of gases and walls to observations."""
