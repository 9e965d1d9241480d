"""The study: its configuration, plan, jobs, tables, figures and report."""
