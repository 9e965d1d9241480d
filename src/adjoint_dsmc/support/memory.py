"""The memory that this process may use, and the refusal of work that needs more."""

import functools
import os
import resource
from collections.abc import Iterator
from pathlib import Path

from .checks import InputError


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []


def control_group_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield the limits of this process's control groups and of those above them, in cgroup v1 or v2.

    Slurm, systemd and containers all limit memory this way. A container may see its own group as the mount's top.
    """
    for line in _lines(root / "proc/self/cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers:
            mount = root / "sys/fs/cgroup"
            name = "memory.max"
        elif "memory" in controllers.split(","):
            mount = root / "sys/fs/cgroup" / controllers
            name = "memory.limit_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            yield from (int(text) for text in _lines(mount / folder / name) if text.isdigit())


@functools.cache
def machine_memory() -> int:
    """Return the bytes that this process and its neighbours in a job or container may use together."""
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *control_group_limits()])


def process_memory() -> int:
    """Return the bytes that this process may use, which `ulimit` can lower further."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min([machine_memory(), *(limit for limit in limits if limit != resource.RLIM_INFINITY)])


def require_memory(what: str, needed: float, advice: str = "") -> None:
    if needed > process_memory():
        raise InputError(
            f"{what} needs {needed:.0f} bytes ({needed / 1e9:.3g} GB) of memory, "
            f"but this process may use {process_memory() / 1e9:.3g} GB{advice}"
        )


def out_of_memory(error: MemoryError) -> str:
    """Explain an allocation that failed although the estimate allowed it."""
    detail = f" ({error})" if str(error) else ""
    return f"out of memory{detail}: this process may use {process_memory() / 1e9:.3g} GB. Use fewer particles"
