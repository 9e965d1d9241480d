"""The one writer and reader of netCDF files. They follow CF, and say what they are and what made them."""

import contextlib
import dataclasses
import json
import os
import re
import threading
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, InputError
from .files import PathLike, replacing
from .machine import describe_machine
from .provenance import code_version, commit
from .threads import blocks

FORMAT_VERSIONS = dict.fromkeys(
    ("tape", "flow", "fit", "fits_summary", "dsmc_type", "dsmc_type_summary", "grid_summary"), 2
)
"""The version that is written, by kind; 1 for all others. docs/reference/stability.md says what each added."""
SLAB_BYTES = 2**23
"""Large variables move in pieces of this size, so that Ctrl-C is seen."""
PAPER = (
    "R. Caflisch, D. Silantyev and Y. Yang, Adjoint DSMC for nonlinear Boltzmann equation constrained optimization, "
    "J. Comput. Phys. 439 (2021) 110404, doi:10.1016/j.jcp.2021.110404"
)

# Locks fail on some cluster file systems, and a file is never open for writing under its final name.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

# The netCDF library is not thread-safe, even on different files. A fork must not catch it in the middle of a call.
_LOCK = threading.Lock()
os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)


@dataclass(frozen=True)
class Variable:
    dimensions: str
    """Names separated by spaces. A variable named after its one dimension is a coordinate."""
    values: ArrayLike
    long_name: str
    units: str | None = "1"
    """None if the entries have different units, which another variable then lists."""
    attributes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def described(self) -> dict[str, Any]:
        return {"long_name": self.long_name, **({} if self.units is None else {"units": self.units}), **self.attributes}


def with_error(name: str, variable: Variable, error: ArrayLike) -> dict[str, Variable]:
    """Return a variable and its standard error, linked as CF asks."""
    link = {**variable.attributes, "ancillary_variables": f"{name}_standard_error"}
    return {
        name: Variable(variable.dimensions, variable.values, variable.long_name, variable.units, link),
        f"{name}_standard_error": Variable(
            variable.dimensions, error, f"standard error of {variable.long_name}", variable.units
        ),
    }


def with_units(name: str, dimensions: str, units: ArrayLike, variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """Give variables a unit for each entry, listed under `name`. CF's attribute is set only if all entries share it."""
    shared = str(np.ravel(units)[0]) if len(np.unique(units)) == 1 else None
    note = {} if shared else {"comment": f"The entries have different units, which {name} lists."}
    linked = {
        key: dataclasses.replace(variable, units=shared, attributes={"ancillary_variables": name, **note})
        for key, variable in variables.items()
    }
    return linked | {name: Variable(dimensions, units, "units of each entry")}


def _open(path: PathLike, mode: Literal["r", "w"]) -> Any:
    with warnings.catch_warnings():  # its wheel is built against an older NumPy, harmlessly
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        import netCDF4
    # Latin-1 hands over the name's own bytes, which the locale may be unable to spell.
    return netCDF4.Dataset(os.fsencode(path).decode("latin-1"), mode, encoding="latin-1")


def attributes(kind: str, title: str, settings: Mapping[str, Any], seed: int, cpu_seconds: float) -> dict[str, Any]:
    return {
        "Conventions": "CF-1.11",
        "title": title,
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by adjoint-dsmc",
        "source": f"adjoint-dsmc {code_version()}",
        "references": PAPER,
        "kind": kind,
        "format_version": np.int32(FORMAT_VERSIONS.get(kind, 1)),
        "code_version": code_version(),
        "commit": commit(),
        "machine": describe_machine(),
        "settings": json.dumps(settings, default=lambda array: array.tolist()),
        "seed": np.int64(seed),
        "cpu_seconds": float(cpu_seconds),
    }


def as_dataset(variables: Mapping[str, Variable], about: Mapping[str, Any]) -> Any:
    """Return these variables as an xarray Dataset. Their encoding makes xarray store them as `write` does."""
    import xarray

    content = {}
    for name, variable in variables.items():
        values = np.asarray(variable.values)
        encoding: dict[str, Any] = {"_FillValue": None}
        if values.dtype.kind in "UO":
            encoding |= {"dtype": "S1", "char_dim_name": f"{name}_characters"}
        content[name] = xarray.Variable(variable.dimensions.split(), values, variable.described, encoding)
    return xarray.Dataset(content, attrs=about)


def _along_elapsed(variables: Mapping[str, Variable]) -> dict[str, Variable]:
    """CF's tools take a dimension named `time` for calendar dates. Ours is a duration, and may have no units.

    So a file calls that dimension `elapsed`, and keeps `time` as a second coordinate along it.
    """
    return {
        name: dataclasses.replace(variable, dimensions=re.sub(r"\btime\b", "elapsed", variable.dimensions))
        for name, variable in {"elapsed": variables["time"], **variables}.items()
    }


def write(
    path: PathLike,
    variables: Mapping[str, Variable],
    *,
    kind: str,
    title: str,
    settings: Mapping[str, Any],
    seed: int,
    cpu_seconds: float,
    more_attributes: Mapping[str, str] | None = None,
) -> None:
    about = attributes(kind, title, settings, seed, cpu_seconds) | dict(more_attributes or {})
    if "time" in variables:
        variables = _along_elapsed(variables)
        about["coordinates"] = "time"
    with _LOCK, replacing(path) as partial, _open(partial, "w") as dataset:
        dataset.set_fill_off()
        dataset.setncatts(about)
        for name, variable in variables.items():
            _add(dataset, name, variable)


def _add(dataset: Any, name: str, variable: Variable) -> None:
    values = np.asarray(variable.values)
    dimensions = variable.dimensions.split()
    described = variable.described
    if values.dtype.kind in "UO":  # CF wants labels as characters; xarray turns them back into an index
        encoded = np.char.encode(values.astype(str), "utf-8")
        values = encoded.reshape(-1).view("S1").reshape(*values.shape, encoded.itemsize)
        dimensions.append(f"{name}_characters")
        described = {"long_name": variable.long_name, "_Encoding": "utf-8"}
    for dimension, size in zip(dimensions, values.shape, strict=True):
        if dimension not in dataset.dimensions:
            dataset.createDimension(dimension, size)
    stored = dataset.createVariable(name, values.dtype, dimensions, fill_value=False)
    stored.set_auto_maskandscale(False)
    stored.set_auto_chartostring(False)
    stored.setncatts(described)
    for rows in slabs(values):
        stored[rows] = values[rows]


def slabs(values: Array) -> list[Any]:
    """Return indices that cover an array, each for a modest piece."""
    if not values.size:
        return []
    return blocks(len(values), max(1, SLAB_BYTES * len(values) // values.nbytes)) if values.ndim else [...]


def read_array(stored: Any) -> Array:
    values = np.empty(stored.shape, stored.dtype)
    for rows in slabs(values):
        values[rows] = stored[rows]
    return values


@contextlib.contextmanager
def reading(path: PathLike, *kinds: str) -> Iterator[Any]:
    """Open one of our files. Whatever is wrong with it, here or in the block, is reported with its name."""
    if not Path(path).is_file():
        raise InputError(f"cannot read {path}: there is no such file")
    try:
        with _LOCK, _open(path, "r") as dataset:
            dataset.set_auto_maskandscale(False)
            if not {"kind", "format_version"} <= set(dataset.ncattrs()) or dataset.kind not in (
                kinds or [dataset.kind]
            ):
                raise InputError(f"it is not an adjoint-dsmc {kinds[0] if kinds else 'result'} file")
            if dataset.format_version > (newest := FORMAT_VERSIONS.get(dataset.kind, 1)):
                raise InputError(
                    f"it has format version {dataset.format_version}, and this release reads up to {newest}; "
                    "upgrade adjoint-dsmc"
                )
            yield dataset
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from None
    except (OSError, RuntimeError, LookupError, AttributeError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: it is truncated, damaged or not netCDF ({cause})") from None
