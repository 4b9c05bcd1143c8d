"""Compile kernels on a second core, while this process compiles others.

Numba compiles one function at a time in a process. So a second process runs a warm-up, which puts
its kernels into the cache, and this one then loads them. If that process fails, nothing is lost but
time: the kernels are compiled here, at their first call.
"""

import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from capp_core import memory
from capp_core.jit import search_cache_folder

_MAX_WAIT_SECONDS = 300  # in case the other process hangs


@contextmanager
def compiling_alongside(warm_up: Callable[..., object], *arguments: object) -> Iterator[None]:
    """Have another process call ``warm_up(*arguments)`` during the block, and wait for it after.

    Nothing is started if an earlier call has filled the cache, or if there is no core or memory to
    spare. ``warm_up`` must be importable, and the arguments must be Python literals.
    """
    code = f"import {warm_up.__module__} as module; module.{warm_up.__name__}(*{arguments!r})"
    folder = search_cache_folder()
    marker = folder and folder / f"{hashlib.sha256(code.encode()).hexdigest()[:16]}.done"
    process = None
    if marker and not marker.exists() and _has_a_spare_core() and not memory.is_tight():
        process = _start(code)
    if marker is None or process is None:
        yield
        return

    try:
        yield
        with suppress(subprocess.TimeoutExpired, OSError):
            if process.wait(_MAX_WAIT_SECONDS) == 0:
                marker.touch()
    finally:
        process.kill()
        process.wait()


def _has_a_spare_core() -> bool:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0)) > 1
    return (psutil.cpu_count() or 1) > 1


def _start(code: str) -> subprocess.Popen[bytes] | None:
    """Start a Python that imports this very copy of the package. Return None if that fails."""
    find_package = f"import sys; sys.path.insert(0, {str(Path(__file__).parent.parent)!r})"
    # Collecting garbage and freeing memory at the end would take a tenth of its time.
    program = f"import gc, os; gc.disable(); {find_package}; {code}; os._exit(0)"
    silent = subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=silent,
            stdout=silent,
            stderr=silent,
        )
    except OSError:
        return None
