"""Observation files, be they text or workbooks."""
