"""Flows as files, tables and figures."""
