"""The memory that things take. The library's checks and the study's requests both come from here."""

VECTOR_BYTES = 24
DELAUNAY_BYTES = 3000
"""Qhull's peak for each particle, with about 6.7 tetrahedra a point."""
GRID_BYTES = 1000
"""The peak for each node: sorting the offsets, the extended γ and the partial sums take 900."""
WIDEST_SWEEP = 3
"""Objectives whose adjoints share one record. Wider records span more cache lines, and are slower than two sweeps."""
