"""The one writer and reader of netCDF files. They follow CF, and say what they are and what made them."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import InputError
from .files import PathLike, replacing

FORMAT_VERSION = 1
PAPER = (
    "R. Caflisch, D. Silantyev and Y. Yang, Adjoint DSMC for nonlinear Boltzmann equation constrained optimization, "
    "J. Comput. Phys. 439 (2021) 110404, doi:10.1016/j.jcp.2021.110404"
)

# Locks fail on some cluster file systems, and a file is never open for writing under its final name.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


@dataclass(frozen=True)
class Variable:
    dimensions: str
    """Names separated by spaces. A variable named after its one dimension is a coordinate."""
    values: ArrayLike
    long_name: str
    units: str = "1"
    attributes: Mapping[str, Any] = field(default_factory=dict)


def with_error(name: str, variable: Variable, error: ArrayLike) -> dict[str, Variable]:
    """Return a variable and its standard error, linked as CF asks."""
    link = {**variable.attributes, "ancillary_variables": f"{name}_standard_error"}
    return {
        name: Variable(variable.dimensions, variable.values, variable.long_name, variable.units, link),
        f"{name}_standard_error": Variable(
            variable.dimensions, error, f"standard error of {variable.long_name}", variable.units
        ),
    }


@functools.cache
def code_version() -> str:
    """Return the release, and a hash of the source that tells edited copies apart."""
    digest = hashlib.sha256()
    package = Path(__file__).parents[1]
    for source in sorted(package.rglob("*.py")):
        if source.relative_to(package).parts[0] != "project":
            digest.update(source.read_bytes())
    return f"{importlib.metadata.version('adjoint-dsmc')}+{digest.hexdigest()[:12]}"


def _library() -> Any:
    with warnings.catch_warnings():  # its wheel is built against an older NumPy, harmlessly
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4
    return netCDF4


def write(
    path: PathLike,
    variables: Mapping[str, Variable],
    *,
    kind: str,
    title: str,
    settings: Mapping[str, Any],
    seed: int,
    cpu_seconds: float,
) -> None:
    with replacing(path) as partial, _library().Dataset(partial, "w") as dataset:
        dataset.set_fill_off()
        dataset.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": title,
                "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by adjoint-dsmc",
                "source": f"adjoint-dsmc {code_version()}",
                "references": PAPER,
                "kind": kind,
                "format_version": np.int32(FORMAT_VERSION),
                "code_version": code_version(),
                "settings": json.dumps(settings, default=lambda array: array.tolist()),
                "seed": np.int64(seed),
                "cpu_seconds": float(cpu_seconds),
            }
        )
        for name, variable in variables.items():
            _add(dataset, name, variable)


def _add(dataset: Any, name: str, variable: Variable) -> None:
    values, dimensions = np.asarray(variable.values), variable.dimensions.split()
    attributes = {"long_name": variable.long_name, "units": variable.units, **variable.attributes}
    if values.dtype.kind in "UO":  # CF wants labels as characters; xarray turns them back into an index
        encoded = np.char.encode(values.astype(str), "utf-8")
        values = encoded.reshape(-1).view("S1").reshape(*values.shape, encoded.itemsize)
        dimensions.append(f"{name}_characters")
        attributes = {"long_name": variable.long_name, "_Encoding": "utf-8"}
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in dataset.dimensions:
            dataset.createDimension(dimension, size)
    stored = dataset.createVariable(name, values.dtype, dimensions, fill_value=False)
    stored.set_auto_maskandscale(False)
    stored.set_auto_chartostring(False)
    stored.setncatts(attributes)
    if values.size:
        stored[...] = values


@contextlib.contextmanager
def reading(path: PathLike, kind: str | None = None) -> Iterator[Any]:
    """Open one of our files. Whatever is wrong with it, here or in the block, is reported with its name."""
    if not Path(path).is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    try:
        with _library().Dataset(path) as dataset:
            dataset.set_auto_maskandscale(False)
            if not {"kind", "format_version"} <= set(dataset.ncattrs()) or kind not in (None, dataset.kind):
                raise InputError(f"it is not an adjoint-dsmc {kind or 'result'} file")
            if dataset.format_version > FORMAT_VERSION:
                raise InputError(
                    f"it has format version {dataset.format_version}, and this release reads up to {FORMAT_VERSION}; "
                    "upgrade adjoint-dsmc"
                )
            yield dataset
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    except (OSError, RuntimeError, LookupError, AttributeError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: it is truncated, damaged or not netCDF ({cause})") from None
