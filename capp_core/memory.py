"""How much memory this process may really use: a container's limit is far below its machine's."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from capp_core.errors import InputError, quote
from capp_core.limits import MEGABYTE
from capp_core.locations import on_community_cloud

_COMMUNITY_CLOUD_BYTES = 690 * MEGABYTE  # all that it promises, whatever its containers report
_ROOMY_BYTES = 2_000 * MEGABYTE
_RESERVE_BYTES = 150 * MEGABYTE  # for HiGHS's process, and for pages


def limit() -> int:
    import psutil  # not on the way to a quick plan

    limits = [psutil.virtual_memory().total, *cgroup_limits(Path("/"))]
    if stated := os.environ.get("CAPP_MEMORY_MB", "").strip():
        if not stated.isdecimal():
            raise InputError(f"CAPP_MEMORY_MB is {quote(stated)}.", "Set it to whole megabytes.")
        limits.append(int(stated) * MEGABYTE)
    elif on_community_cloud():
        limits.append(_COMMUNITY_CLOUD_BYTES)
    return min(limits)


def cgroup_limits(root: Path) -> list[int]:
    """Of the process's control group and those above it, in version 1 or 2."""
    found: list[int] = []
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            base, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
            group = Path(path.lstrip("/"))
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):
                    found.append(int((root / "sys/fs/cgroup" / base / folder / name).read_text()))
    return found


def is_tight() -> bool:
    return limit() < _ROOMY_BYTES


def job_slots() -> int:
    return 1 if is_tight() else 2


def room_for_a_job() -> int:
    import psutil

    own = psutil.Process().memory_info()
    room = min(limit() - own.rss, psutil.virtual_memory().available)
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room = min(room, cap - own.vms)
    return (room - _RESERVE_BYTES) // job_slots()
