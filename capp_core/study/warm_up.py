"""On a first start, compile a study's algorithms while the planner finds the reference optimum."""

from collections.abc import Iterator
from contextlib import contextmanager

from capp_core.jit import JIT_ENABLED
from capp_core.model.part.part import Part
from capp_core.model.part.workpiece import network_of
from capp_core.planner.schedule import QUICK_PROOF_STEPS
from capp_core.planner.warm_up import tiny_part
from capp_core.search.registry import ALGORITHMS
from capp_core.search.translation import to_arrays
from capp_core.side_compiler import compiling_alongside
from capp_core.study.design import Design
from capp_core.study.trials import TrialRequest, run_trial


@contextmanager
def compiling_algorithms(part: Part, measure: str, design: Design) -> Iterator[None]:
    """Have another process compile the design's built-in algorithms during the block.

    A small part usually needs only the planner's exact search, which takes about as long to compile
    as one algorithm. This process then takes a share of the algorithms too, after the block.
    """
    kinds = {type(setting) for setting in design.algorithms}
    keys = [key for key, kind in ALGORITHMS.items() if kind in kinds]
    if not keys or not JIT_ENABLED:
        yield
        return
    for_shop = to_arrays(part, measure).shop is not None
    is_small = len(network_of(part.workpiece).units) <= QUICK_PROOF_STEPS
    other_share = len(keys) // 2 + 1 if is_small else len(keys)
    with compiling_alongside(run_algorithms, keys[:other_share], for_shop):
        yield
        run_algorithms(keys[other_share:], for_shop)


def run_algorithms(keys: list[str], for_shop: bool) -> None:
    """Run a trial of each algorithm. The same kernels serve every strategy."""
    for key in keys:
        request = TrialRequest(
            part=tiny_part(for_shop),
            measure="cost",
            setting=ALGORITHMS[key](),
            strategy="conventional",
            evaluations=1,
            seed=0,
            number=0,
        )
        run_trial(request)
