"""Compilation of the kernels in the background, while the first visitor is still reading."""

import gc
import threading
from functools import cache

from capp_core.planner.warm_up import compile_quick_search
from capp_core.study.compare import compare
from capp_core.study.demonstration import Demonstration
from capp_core.tables.samples import sample_part

kernels_compiled = threading.Event()  # set once a study can start without compiling
COMPILING_NOTICE = "The first start compiles the search in the background, for about half a minute."


@cache
def start_compiling() -> None:
    """Start compiling in a thread. Only the first call in a process does anything."""
    threading.Thread(target=_run_each_kernel, daemon=True).start()


def _run_each_kernel() -> None:
    """Run a tiny study and a demonstration, since numba compiles a kernel on its first call."""
    part = sample_part("clamp_plate")
    try:
        study = compare(part, trials=2, evaluations=2, workers=1)
    finally:
        kernels_compiled.set()
    study.verdict()  # loads SciPy's statistics before the first result needs them
    Demonstration(part, "cost").change(0, 0)
    compile_quick_search(for_shop=False)  # the heuristics, which so small a study does not need
    # What the libraries have built by now stays for good. Each full collection would scan it again,
    # which holds up a click for a third of a second.
    gc.collect()
    gc.freeze()
