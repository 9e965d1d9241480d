"""The loops that only a slab has: moving, sorting and sampling."""
