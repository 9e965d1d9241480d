"""The continuous adjoint as a field, and its link to the adjoint particles."""
