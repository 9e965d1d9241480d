"""The DSMC-type scheme on stored tapes: Table 5."""
