"""How kernels are compiled: the flags, the argument types and the cache.

No kernel uses fastmath. A vectorised loop and its scalar remainder then round alike, so results do not depend on where
a batch or a thread's share ends.
"""

import contextlib
import functools
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba import types
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]


def _array(dtype: Any, dimensions: int, layout: str = "C", readonly: bool = False) -> Any:
    return types.Array(dtype, dimensions, layout, readonly=readonly)


# A kernel's annotations are its one compiled signature. "In" arrays are only read; "View" arrays may be strided.
Key = Annotated[Any, types.uint64]
Out1 = Annotated[Array, _array(types.float64, 1)]
Out2 = Annotated[Array, _array(types.float64, 2)]
Out3 = Annotated[Array, _array(types.float64, 3)]
In1 = Annotated[Array, _array(types.float64, 1, readonly=True)]
In2 = Annotated[Array, _array(types.float64, 2, readonly=True)]
In3 = Annotated[Array, _array(types.float64, 3, readonly=True)]
OutView2 = Annotated[Array, _array(types.float64, 2, "A")]
InView2 = Annotated[Array, _array(types.float64, 2, "A", readonly=True)]
Ints1 = Annotated[Array, _array(types.int64, 1, readonly=True)]
Ints2 = Annotated[Array, _array(types.int64, 2, readonly=True)]
OutIndices = Annotated[Array, _array(types.uint32, 1)]
Indices = Annotated[Array, _array(types.uint32, 1, readonly=True)]
OutInts1 = Annotated[Array, _array(types.int64, 1)]
OutInts2 = Annotated[Array, _array(types.int64, 2)]
OutBytes = Annotated[Array, _array(types.uint8, 1)]
OutFlags = Annotated[Array, _array(types.boolean, 1)]
Singles2 = Annotated[Array, _array(types.float32, 2)]
Rows = Annotated[Array, _array(types.float32, 3)]
Tape = Annotated[Array, _array(types.float32, 4)]
Pairs = Annotated[Array, _array(types.uint32, 2)]
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}

_FLAGS = {"nogil": True, "error_model": "numpy"}
_LOADERS: list[tuple[str, Callable[[], Any]]] = []
"""Each with its kernel's module."""
_LOCK = threading.RLock()


@functools.cache
def cache_directory() -> Path | None:
    """Return a writable folder for this processor and this exact kernel source, or None if there is none.

    numba's own key misses edits to inlined functions in other files.
    """
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.binding.get_host_cpu_name()}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir()):
        if not root:
            continue
        folder = Path(root) / "adjoint-dsmc" / digest.hexdigest()[:16]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _types_in(annotated: Any) -> tuple[Any, ...]:
    """Return numba's types for a function's arguments, or for a named tuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(_type_of(hint) for name, hint in hints.items() if name != "return")


def _type_of(hint: Any) -> Any:
    if hasattr(hint, "_fields"):  # numba converts nothing inside a named tuple, so its arrays must be "Out" ones
        return types.BaseTuple.from_types(_types_in(hint), hint)
    return _SCALARS.get(hint) or hint.__metadata__[0]


def _compile(function: Callable[..., Any], compiler: Callable[..., Any]) -> Any:
    """`compiler` is numba's decorator, short of its argument `cache`."""
    folder = cache_directory()
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        for _ in range(2 if folder else 0):
            try:
                return compiler(cache=True)(function)
            except Exception:  # a damaged entry can raise anything as it is unpickled; or the cache's disk is full
                _forget(function)
        return compiler()(function)  # a fault of the kernel's own shows here
    finally:
        numba.config.CACHE_DIR = previous


def _forget(function: Callable[..., Any]) -> None:
    """Delete a kernel's entries, which numba names after its file and itself."""
    pattern = f"*/{Path(function.__code__.co_filename).stem}.{function.__qualname__}-*"
    with contextlib.suppress(OSError):
        for entry in Path(numba.config.CACHE_DIR).glob(pattern):
            entry.unlink(missing_ok=True)


def kernel(function: F) -> F:
    """Compile a loop that Python calls, on first use.

    With one signature each, processes that race to fill the cache write identical entries.
    """
    load = functools.cache(lambda: _compile(function, functools.partial(numba.njit, _types_in(function), **_FLAGS)))
    compiled = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _LOCK:
                compiled = load()
        return compiled(*arguments)

    _LOADERS.append((function.__module__, load))
    return cast(F, call)


def address_of(function: Callable[..., None], *records: tuple[str, ...]) -> int:
    """Compile a function of records whose fields are doubles with these names. Kernels may call it by this address."""
    with _LOCK:
        return _on_records(function, records).address


@functools.cache
def _on_records(function: Callable[..., None], records: tuple[tuple[str, ...], ...]) -> Any:
    arguments = [numba.from_dtype(np.dtype([(field, float) for field in fields])) for fields in records]
    return _compile(function, functools.partial(numba.cfunc, types.void(*arguments), error_model="numpy"))


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function))


def routine(function: F) -> F:
    """Compile a helper that kernels call, and that is too long to copy into each of them."""
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=True, **_FLAGS)(function))


def lean(function: F) -> F:
    """Compile a routine that makes no array. It then counts no references, each of which is an atomic operation."""
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=False, **_FLAGS)(function))


def lean_inline(function: F) -> F:
    """Compile a helper that takes arrays into the routines that call it, without counting references to them."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, _nrt=False, **_FLAGS)(function))


def load_kernels(package: str = "") -> None:
    """Compile, or read from the cache, every kernel imported so far, or a package's, so that timings leave this out."""
    with _LOCK:
        for module, load in _LOADERS:
            if module.startswith(package):
                load()
