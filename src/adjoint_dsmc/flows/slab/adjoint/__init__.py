"""A slab's gradients, by a Galerkin method whose matrices are sampled from the flow."""
