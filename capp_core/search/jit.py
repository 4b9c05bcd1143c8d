"""How kernels are compiled and cached.

Kernels are serial and release the GIL, so threads run them side by side. They allocate nothing:
without numba's reference counting, passing a tuple of arrays to a helper is free.
"""

import hashlib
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
    """Named after all the sources, since numba does not notice a change in a kernel's helpers."""
    package = Path(__file__).parent.parent
    sources = sorted(path for name in _COMPILED for path in (package / name).rglob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return str(cache_folder() / f"kernels-{digest[:16]}")


def kernel(function: _Function) -> _Function:
    """Compile ``function`` for calls from Python, and keep it in the user's cache folder."""
    compiled = numba.njit(**_OPTIONS)(function)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_path()
    try:
        with suppress(RuntimeError):  # no folder at all can be written
            compiled._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = previous
    return compiled


def helper(function: _Function) -> _Function:
    """Compile ``function`` for calls from kernels only."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inline(function: _Function) -> _Function:
    """Like ``helper``, and copied into each caller."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
