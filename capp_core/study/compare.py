"""Running a study."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor

from capp_core import limits
from capp_core.errors import check_range
from capp_core.model.part import Part, choose_measure
from capp_core.model.solution import Solution
from capp_core.search.parameters import Algorithm
from capp_core.search.registry import ALGORITHMS, PAPER_STRATEGIES, to_settings, to_strategies
from capp_core.study.design import EVALUATIONS, TRIALS, Design, check_fits
from capp_core.study.result import Study, gather
from capp_core.study.trials import (
    Finished,
    run_missing,
    worker_count,
)
from capp_core.tables.files.frame import Frame
from capp_core.tables.read import as_part

YARDSTICK_SECONDS = 3.0


def compare(
    part: Part | Frame,
    algorithms: Iterable[str | Algorithm] = tuple(ALGORITHMS),
    strategies: Iterable[str] = PAPER_STRATEGIES,
    *,
    trials: int = TRIALS,
    evaluations: int = EVALUATIONS,
    seed: int = 0,
    objective: str | None = None,
    workers: int | None = None,
    yardstick_seconds: float = YARDSTICK_SECONDS,
) -> Study:
    """Run each algorithm, by name or as a setting, with each strategy.

    The planner first gets up to ``yardstick_seconds`` to find the optimum; 0 leaves it out.
    """
    part = as_part(part)
    design = Design(to_settings(algorithms), to_strategies(strategies), trials, evaluations, seed)
    measure, workers = choose_measure(part, objective), worker_count(workers)
    check_fits(design, part)
    return run_study(
        part, measure, design, find_yardstick(part, measure, yardstick_seconds), workers
    )


def find_yardstick(
    part: Part, measure: str, seconds: float, cancel: threading.Event | None = None
) -> Solution | None:
    check_range("The yardstick's time limit", seconds, 0, limits.PLANNER_SECONDS)
    if not seconds:
        return None
    from capp_core.planner.solve import Planner  # loaded only when it is needed

    return Planner(part, measure, max(seconds, 0.01), 0, cancel).solve()


def run_study(
    part: Part,
    measure: str,
    design: Design,
    yardstick: Solution | None,
    workers: int | None = None,
    *,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    finished: Finished | None = None,
    on_trial: Callable[[], object] = lambda: None,
) -> Study:
    """Run the trials that ``finished`` lacks, adding each to it as it comes."""
    finished = {} if finished is None else finished
    run_missing(part, measure, design, finished, workers, cancel, executor, on_trial)
    return gather(part, measure, design, yardstick, finished)
