"""How kernels are compiled and cached.

Kernels are serial and release the GIL, so threads run them side by side. They allocate nothing:
without numba's reference counting, passing a tuple of arrays to a helper is free.

This is the one module that uses private parts of numba: that switch (``_nrt``) and the cache class.
tests/search/test_jit.py names each, and fails when a new version changes one.
"""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

from capp_core.locations import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_COMPILED = ("search", "planner")  # the packages that hold kernels
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _ForgivingCache(FunctionCache):
    """A full disk or a damaged cache file costs a compilation, not the run."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            # The public method first loads numba's whole library, which takes 0.3 s. Kernels that
            # allocate nothing need none of it.
            return self._load_overload(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


@cache
def _cache_path() -> str:
    """Named after all the sources, since numba does not notice a change in a kernel's helpers.

    Empty if it cannot be written: numba would then fall back on a folder without that name.
    """
    package = Path(__file__).parent.parent
    sources = sorted(path for name in _COMPILED for path in (package / name).rglob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    folder = cache_folder() / f"kernels-{digest[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


def kernel(function: _Function) -> _Function:
    """Compile ``function`` for calls from Python, and keep it in the user's cache folder."""
    compiled = numba.njit(**_OPTIONS)(function)
    if folder := _cache_path():
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            with suppress(RuntimeError):  # a function that has no source file
                if Path((kept := _ForgivingCache(function)).cache_path).is_relative_to(folder):
                    compiled._cache = kept
        finally:
            numba.config.CACHE_DIR = previous
    return compiled


def helper(function: _Function) -> _Function:
    """Compile ``function`` for calls from kernels only."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def roughly(function: _Function) -> _Function:
    """Like ``helper``, with sums in any order, which lets them run on vectors."""
    return numba.njit(no_cpython_wrapper=True, fastmath={"reassoc", "nsz"}, **_OPTIONS)(function)


def inline(function: _Function) -> _Function:
    """Like ``helper``, and copied into each caller."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
