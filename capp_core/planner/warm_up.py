"""Compile the planner's kernels before they are timed, so that a time limit is all search.

Numba compiles a kernel, or loads it from the cache, at its first call. The warm-up makes those
calls on a part with three operations. The fixed work at the start of a search settles most small
parts, so the kernels that only a longer search needs are compiled apart, and only then.
"""

import math
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import cache

from capp_core.jit import JIT_ENABLED
from capp_core.model.part.generator import generate_part
from capp_core.model.part.part import Part, costs_of
from capp_core.model.part.workpiece import network_of
from capp_core.planner.bounds.visits.tree import SequenceTree
from capp_core.planner.bounds.visits.visit_model import visit_model_of
from capp_core.planner.heuristics.improver import Improver
from capp_core.planner.heuristics.segment_exchange import anneal_tour, tour_of
from capp_core.planner.instance import to_instance
from capp_core.planner.prover import Prover
from capp_core.planner.shared_state import SharedState
from capp_core.search.rng import new_rng
from capp_core.search.translation import to_arrays
from capp_core.side_compiler import compiling_alongside


def compile_quick_search(for_shop: bool, longer_is_likely: bool = False) -> float:
    """Compile the kernels of the fixed work, and return the seconds that it took.

    If a longer search is likely, its kernels are compiled meanwhile, on another core.
    """
    return _seconds_for(lambda: _run_quick_kernels(for_shop, longer_is_likely))


def compile_exact_search(for_shop: bool) -> float:
    """Compile only the kernels of the exact search, and return the seconds that it took."""
    return _seconds_for(lambda: _run_exact_kernels(for_shop))


def compile_longer_search() -> float:
    """Compile the remaining kernels, which serve every part, and return the seconds it took."""
    return _seconds_for(run_longer_kernels)


def _seconds_for(warm_up: Callable[[], None]) -> float:
    if not JIT_ENABLED:
        return 0.0  # nothing is compiled, and a breakpoint should not stop in the warm-up's part
    started = time.monotonic()
    warm_up()
    return time.monotonic() - started


@cache
def _run_quick_kernels(for_shop: bool, longer_is_likely: bool) -> None:
    with compiling_alongside(run_longer_kernels) if longer_is_likely else nullcontext():
        Improver(_tiny_search(for_shop), 0).run_quick()
        _run_exact_kernels(for_shop)


@cache
def _run_exact_kernels(for_shop: bool) -> None:
    shared = _tiny_search(for_shop)
    Prover(shared).best_plans_by_setups(shared.cost, len(shared.plan))


@cache
def run_longer_kernels() -> None:
    """Call each kernel of the branch and bound and of the segment exchanges once."""
    shared = _tiny_search(for_shop=False)
    instance = shared.instance
    anneal_tour(instance.rules, tour_of(instance, shared.plan), new_rng(0), 1, 1.0)
    tree = SequenceTree(visit_model_of(instance, None), from_the_end=False)
    dive = tree.new_dive()
    tree.price(dive, tree.root, shared.cost)
    next(tree.below(dive, shared.cost), None)


def _tiny_search(for_shop: bool) -> SharedState:
    part = tiny_part(for_shop)
    network = network_of(part.workpiece)
    instance = to_instance(to_arrays(part, "cost"), network)
    return SharedState(instance, math.inf, threading.Event(), network)


def tiny_part(for_shop: bool) -> Part:
    """Return a part that needs the kernels for a shop's part, or those for a plain one."""
    part = generate_part(3)
    if not for_shop:
        return part
    # Any of a shop's additions would do. Here one clamping reaches every TAD.
    clampings = dict.fromkeys(part.workpiece.machines, (part.workpiece.tads,))
    return replace(part, costs=replace(costs_of(part), clampings=clampings))
