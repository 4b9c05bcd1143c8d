"""Running a study."""

import datetime
import platform
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor

import numba
import numpy as np

from capp_core import __version__, limits
from capp_core.errors import check_range
from capp_core.model.part import Part, choose_measure
from capp_core.model.solution import Solution
from capp_core.search.parameters import Algorithm
from capp_core.search.registry import ALGORITHMS, PAPER_STRATEGIES, to_settings, to_strategies
from capp_core.study.design import EVALUATIONS, TRIALS, Design, check_fits, pairings
from capp_core.study.result import Series, Study
from capp_core.study.trials import Task, TrialResult, run_trials, worker_count

YARDSTICK_SECONDS = 3.0
Finished = dict[tuple[str, str, int], TrialResult]  # by setting's name, strategy and number


def compare(
    part: Part,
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
    from capp_core.search.planner.solve import Planner  # compiled only when it is needed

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
    check_fits(design, part)
    finished = {} if finished is None else finished
    tasks = [
        Task(part, measure, setting, strategy, design.evaluations, design.seed, number)
        for number in range(design.trials)  # outermost, so that a cancel leaves even samples
        for setting, strategy in pairings(design)
        if (setting.name, strategy, number) not in finished
    ]
    for task, result in run_trials(tasks, workers, cancel, executor):
        finished[task.setting.name, task.strategy, task.number] = result
        on_trial()
    return gather(part, measure, design, yardstick, finished)


def gather(
    part: Part,
    measure: str,
    design: Design,
    yardstick: Solution | None,
    finished: Mapping[tuple[str, str, int], TrialResult],
) -> Study:
    series = []
    for setting, strategy in pairings(design):
        keys = ((setting.name, strategy, number) for number in range(design.trials))
        if trials := tuple(finished[key] for key in keys if key in finished):
            series.append(Series(setting, strategy, trials))
    versions = {
        "capp": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "numba": numba.__version__,
    }
    created = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    return Study(part, measure, design, tuple(series), yardstick, part.name, created, versions)


def finished_in(study: Study) -> Finished:
    return {
        (series.setting.name, series.strategy, trial.number): trial
        for series in study.series
        for trial in series.trials
    }
