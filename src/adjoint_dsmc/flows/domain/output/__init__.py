"""A domain's flow as variables, files, tables and pictures."""
