"""Facts about this machine and process, for benchmarks and provenance."""

import functools
import os
import platform
import re
import resource
import sys
from pathlib import Path

from .memory import machine_memory


def _field(path: str, name: str) -> str | None:
    found = re.search(rf"^{name}\s*:\s*(.+)$", Path(path).read_text(), re.MULTILINE) if Path(path).exists() else None
    return found[1] if found else None


@functools.cache
def describe_machine() -> str:
    processor = _field("/proc/cpuinfo", "model name") or platform.machine()
    if family := _field("/proc/cpuinfo", "cpu family"):  # a virtual machine gives many processors one name
        processor += f" (family {family}, model {_field('/proc/cpuinfo', 'model')})"
    return (
        f"{processor}, {os.cpu_count()} cores, {machine_memory() / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def peak_memory() -> int:
    """Return the most bytes that this process has had resident."""
    if own := _field("/proc/self/status", "VmHWM"):  # on Linux, getrusage would include the parent's peak
        return int(own.split()[0]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
