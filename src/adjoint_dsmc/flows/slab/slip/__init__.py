"""A slab near the continuum, by the slip and jump laws."""
