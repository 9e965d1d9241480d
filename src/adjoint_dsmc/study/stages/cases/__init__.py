"""The user's own case files, swept over their keys. `adjoint-dsmc flow --sweep` uses the same sweeps and summaries."""
