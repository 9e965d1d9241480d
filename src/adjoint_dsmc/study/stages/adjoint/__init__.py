"""Adjoint DSMC on stored tapes: Table 4."""
