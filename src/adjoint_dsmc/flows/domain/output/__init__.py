"""A domain's flow as files, tables and figures."""
