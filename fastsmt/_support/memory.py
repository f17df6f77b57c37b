"""Sizes of memory: how users write them, and how much this process may have."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from _fastsmt.support.errors import InputError
from fastsmt._support.checks import check_integer

_UNITS = "KMGT"
_SMALLEST = 1 << 20
_DEFAULT_SHARE = 0.5  # the rest is for other programs, and for the cache of our own files


def check_memory(memory: object) -> int:
    """Bytes, from a number of them or a size such as "4G". None gives the default limit."""
    if memory is None:
        return int(_DEFAULT_SHARE * usable_memory())
    if not isinstance(memory, str):
        return check_integer("memory, in bytes,", memory, _SMALLEST, 2**63 - 1)
    size = re.fullmatch(rf"(\d{{1,18}}(?:\.\d+)?) ?(?:([{_UNITS}])I?)?B?", memory.strip().upper())
    found = size and float(size[1]) * 1024 ** (_UNITS.index(size[2]) + 1 if size[2] else 0)
    if not found or found < _SMALLEST:
        raise InputError(f"memory must be a size of 1M or more, such as 800M or 4G, not {memory!r}")
    return int(found)


def format_size(size: float) -> str:
    """As `check_memory` reads it."""
    return f"{size / 2**30:.1f}G" if size >= 2**30 else f"{size / 2**20:.0f}M"


def usable_memory() -> int:
    """The least of the machine's memory, a container's limit and the process's own."""
    return min(_machine_memory(), *container_limits(), *_process_limits(), sys.maxsize)


def trim_heap() -> None:
    """Give the system back the memory that has been freed."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError):  # only glibc has it, or needs it
            ctypes.CDLL(None).malloc_trim(0)


def container_limits(root: Path = Path("/")) -> Iterator[int]:
    """Those of this process's control group and the groups above it, in version 1 or 2."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except (OSError, ValueError):
        return
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers:
            mount, names = "", ["memory.max", "memory.high"]
        elif "memory" in controllers.split(","):
            mount, names = "memory", ["memory.limit_in_bytes"]
        else:
            continue
        # A container sees its own group as the top one, whatever its path says.
        inner = PurePosixPath(group.lstrip("/"))
        for folder in (inner, *inner.parents):
            for name in names:
                with contextlib.suppress(OSError, ValueError):  # no such group, or "max"
                    yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


def _machine_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, then the physical memory
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    else:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def _process_limits() -> Iterator[int]:
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit
