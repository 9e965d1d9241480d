"""A file with a flow's results and, under names that begin with `tape_`, the arrays from which they follow."""

import contextlib
import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...run.tape_checks import crc32
from ...support import netcdf
from ...support.checks import Array, InputError
from ...support.files import PathLike
from ...support.memory import require_memory
from ...support.netcdf import Variable


class StoredTape(NamedTuple):
    settings: dict[str, Any]
    seed: int
    arrays: dict[str, Array]
    cpu_seconds: float


def write_tape(
    path: PathLike,
    results: Mapping[str, Variable],
    arrays: Mapping[str, Array],
    described: Mapping[str, tuple[str, str]],
    settings: Mapping[str, Any],
    **about: Any,
) -> None:
    """`described` has the dimensions and the long name of each array. `about` goes to `netcdf.write`."""
    variables = dict(results)
    for name, (dimensions, long_name) in described.items():
        if name in arrays:
            variables[f"tape_{name}"] = Variable(dimensions, arrays[name], long_name)
    variables["crc32"] = Variable("", crc32(settings, about["seed"], arrays), "CRC-32 of the settings, seed and tape")
    netcdf.write(path, variables, settings=settings, **about)


@contextlib.contextmanager
def read_tape(path: PathLike, kind: str) -> Iterator[StoredTape]:
    """Whatever is wrong with it, here or in the block, is reported with its name."""
    with netcdf.reading(path, kind) as dataset:
        settings = json.loads(dataset.settings)
        seed = int(dataset.seed)
        stored = {name.removeprefix("tape_"): dataset[name] for name in dataset.variables if name.startswith("tape_")}
        require_memory("it", sum(variable.size * variable.dtype.itemsize for variable in stored.values()))
        arrays = {name: netcdf.read_array(variable) for name, variable in stored.items()}
        if crc32(settings, seed, arrays) != dataset["crc32"][...]:
            raise InputError("it is damaged: its content does not match its checksum")
        yield StoredTape(settings, seed, arrays, float(dataset.cpu_seconds))
