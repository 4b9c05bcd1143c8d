"""The decorators that compile kernels with numba, and the cache of compiled code.

Kernels are serial and release the GIL, so that threads can run them side by side. They allocate
nothing, and get their scratch arrays as arguments. That lets us switch numba's reference counting
off, which makes it free to pass a tuple of arrays to a helper.

With the environment variable ``NUMBA_DISABLE_JIT=1``, kernels run as plain Python. They are then
very slow, but a debugger can step through them.

Numba would optimise each helper together with all that it calls, and turn it into machine code,
although only its copy inside a kernel ever runs. Ours skip both steps (`_HelperLibrary`).

This is the only module that uses private parts of numba: the switch for reference counting
(``_nrt``), the cache class, the code library and the typing of a call. tests/test_jit.py fails
when a new numba changes one of them.
"""

import gc
import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from capp_core.locations import cache_folder

JIT_ENABLED = not numba.config.DISABLE_JIT

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Kernels call helpers within one of these groups of packages only, so each has its own cache.
_SEARCH_PACKAGES = ("search", "planner")
_MACHINING_PACKAGES = ("machining/clearance",)
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile ``function`` for calls from Python, and cache it in the user's cache folder."""
    if not JIT_ENABLED:
        return _without_arithmetic_warnings(function)
    compiled = numba.njit(pipeline_class=_KernelCompiler, **_OPTIONS)(function)
    function_cache = _cache_for(function)
    if function_cache is not None:
        compiled._cache = function_cache
    return compiled


def helper(function: _Function) -> _Function:
    """Compile ``function`` for calls from kernels only."""
    return _compile_helper(function)


def inline(function: _Function) -> _Function:
    """Compile ``function`` for calls from kernels only, and copy its code into each caller."""
    return _compile_helper(function, forceinline=True)


def vectorised_helper(function: _Function) -> _Function:
    """Compile a `helper` that may add floats in any order, so that its sums can be vectorised."""
    return _compile_helper(function, fastmath={"reassoc", "nsz"})


def record_dtype(fields: list[tuple[str, str]]) -> np.dtype[Any]:
    """Return a structured dtype whose fields are attributes, in compiled code and in Python."""
    return np.dtype((np.record, fields))


def search_cache_folder() -> Path | None:
    """Return the folder of the search's and the planner's kernels, or None if none is cached."""
    return _kernel_folder(_SEARCH_PACKAGES) if JIT_ENABLED else None


def _compile_helper(function: _Function, **options: Any) -> _Function:
    options |= _OPTIONS
    decorate = numba.njit(pipeline_class=_HelperCompiler, no_cpython_wrapper=True, **options)
    compiled = decorate(function)
    if JIT_ENABLED:
        _ignore_constant_arguments(compiled)
    return compiled


def _ignore_constant_arguments(compiled: Any) -> None:
    """Compile one version for all constants of a type, where numba would compile one for each."""
    get_call_template = compiled.get_call_template

    def for_plain_types(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        return get_call_template(tuple(map(numba.types.unliteral, arguments)), keywords)

    compiled.get_call_template = for_plain_types


class _HelperLibrary(JITCodeLibrary):
    """The code of one helper, which is linked, optimised and run only as part of a kernel."""

    _with_callees: Any = None

    @property
    def codegen(self) -> Any:
        # Numba stores a function's environment in its machine code, of which there is none.
        return SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _get_module_for_linking(self) -> Any:
        """Return the helper with all that it calls, for a kernel that calls it directly."""
        if self._with_callees is None:
            module = self._final_module.clone()
            # The linker copies only what is called by then, so callers come before their callees.
            for library in reversed(self._callees_first({})):
                module.link_in(JITCodeLibrary._get_module_for_linking(library), preserve=True)
            for function in module.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "linkonce_odr"  # several helpers may bring the same one
            self._with_callees = module
        return self._with_callees

    def _callees_first(self, found: dict[Any, None]) -> dict[Any, None]:
        """Add the libraries that this one reaches to an ordered set, each after its own callees."""
        for library in self._linking_libraries:
            if library not in found:
                if isinstance(library, _HelperLibrary):
                    library._callees_first(found)
                found[library] = None
        return found


class _HelperCompiler(Compiler):
    """Numba's own pipeline, with our code library."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _KernelCompiler(Compiler):
    """Numba's own pipeline, without the garbage collector, which would take a tenth of its time."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()


def _without_arithmetic_warnings(function: _Function) -> _Function:
    """Let an uncompiled kernel overflow as silently as a compiled one: random numbers need it."""

    @wraps(function)
    def run(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return cast(_Function, run)


class _ForgivingCache(FunctionCache):
    """A cache in which a full disk or a damaged file costs a compilation, and not the run."""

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


def _cache_for(function: Callable[..., Any]) -> FunctionCache | None:
    """Return a cache for ``function`` in our folder, or None if it cannot be cached there."""
    is_machining = function.__module__.startswith("capp_core.machining.")
    folder = _kernel_folder(_MACHINING_PACKAGES if is_machining else _SEARCH_PACKAGES)
    if folder is None:
        return None
    previous_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        function_cache = _ForgivingCache(function)
    except RuntimeError:  # the function has no source file
        return None
    finally:
        numba.config.CACHE_DIR = previous_folder
    return function_cache if Path(function_cache.cache_path).is_relative_to(folder) else None


@cache
def _kernel_folder(packages: tuple[str, ...]) -> Path | None:
    """Return the folder for compiled code, or None if it cannot be written.

    Its name is a hash of the sources of ``packages``, because numba does not notice a change in a
    kernel's helpers. For the same reason numba must not fall back on a folder of its own choice.
    """
    package = Path(__file__).parent
    sources = sorted(path for name in packages for path in (package / name).rglob("*.py"))
    sources.append(Path(__file__))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    folder = cache_folder() / f"kernels-{digest[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
