"""Blocks of three-vectors as the kernels want them: contiguous."""

import numpy as np

from ..kernels import reductions
from ..support.checks import Array


def copied(vectors: Array) -> Array:
    copy = np.empty(vectors.shape)
    reductions.copy_rows(vectors, copy)
    return copy


def packed(vectors: Array) -> Array:
    return vectors if vectors.flags.c_contiguous else copied(vectors)
