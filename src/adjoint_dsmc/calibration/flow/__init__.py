"""The model of steady flows, between two walls or in a domain."""
