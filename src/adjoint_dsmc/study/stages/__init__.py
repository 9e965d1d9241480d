"""A folder for each stage, named after its section of the configuration.

`plan.py` has its settings, and what each job needs; Snakemake reads it, so it imports no numba. `run.py` has the jobs.
`present.py` has the summary, the tables and figures, and the claims and findings. Each exhibit has a caption beside it.
"""
