"""Running a study: the public `compare`, and its stages, which the app and commands also call."""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace

from capp_core import limits
from capp_core.errors import check_range
from capp_core.model.part.measure import choose_measure
from capp_core.model.part.part import Part
from capp_core.model.plan.solution import Solution
from capp_core.search.registry import AlgorithmLike, to_settings, to_strategies
from capp_core.study.added import AddedSeries, added_series, check_against_bound
from capp_core.study.defaults import (
    EVALUATIONS,
    PAPER_ALGORITHMS,
    PAPER_STRATEGIES,
    TRIALS,
    YARDSTICK_SECONDS,
)
from capp_core.study.design import Design, check_fits
from capp_core.study.result import Study, assemble_study
from capp_core.study.trials import FinishedTrials, run_missing_trials, worker_count
from capp_core.tables.classification import TableSource
from capp_core.tables.files.source import PathLike
from capp_core.tables.grids.frame import Frame
from capp_core.tables.read import as_part, table_source
from capp_core.tables.trials_table import read_trials

_MIN_PLANNER_SECONDS = 0.01

# The planner's time to find a lower bound for added trials, in a study with no reference optimum.
_BOUND_SECONDS = 1


def compare(
    part: Part | Frame,
    algorithms: Iterable[AlgorithmLike] = PAPER_ALGORITHMS,
    strategies: Iterable[str] = PAPER_STRATEGIES,
    *,
    trials: int = TRIALS,
    evaluations: int = EVALUATIONS,
    seed: int = 0,
    objective: str | None = None,
    workers: int | None = None,
    yardstick_seconds: float = YARDSTICK_SECONDS,
    add: PathLike | Frame | None = None,
) -> Study:
    """Run each algorithm with each strategy on a part, many times, and compare the results.

    The defaults are the paper's study: GA, MPSO and SA, with the conventional and the intersection
    strategy, in 30 trials of 40,000 evaluations each.

    Parameters
    ----------
    part : Part or DataFrame
        The part, or a table of its operations. For a condition, see `Part.weighted` and
        `Part.without`.
    algorithms : iterable, optional
        Each is a name (``"ga"``, ``"mpso"``, ``"sa"``, ``"aco"`` or ``"tabu"``), a setting such as
        ``GA(population=40)``, or your own function that takes a `Search`. Their names must differ.
    strategies : iterable of str, optional
        Any of ``"conventional"``, ``"intersection"``, ``"su"`` and ``"optimal"``.
    trials : int, default 30
        The number of runs of each algorithm with each strategy.
    evaluations : int, default 40000
        The number of plans that one trial may evaluate.
    seed : int, default 0
        The same seed gives the same trials, whatever the number of workers.
    objective : {"cost", "time"}, optional
        What to minimise. By default it is cost, unless the part has times and no prices for its
        machines or tools.
    workers : int, optional
        The number of threads that run trials. By default there is one for each core.
    yardstick_seconds : float, default 3
        The most time that the planner gets, before the trials, to find the reference optimum from
        which gaps are measured. 0 leaves the planner out.
    add : path or DataFrame, optional
        Another program's trials on the same part, to compare with. The table has the columns
        ``algorithm``, ``trial`` and ``total``, and optionally ``evaluation``.

    Returns
    -------
    Study
        The trials, with their statistics.

    Raises
    ------
    InputError
        If an argument is unknown or out of range, the study is too large, the part has no feasible
        plan, or an added total is below the part's lower bound.

    Examples
    --------
    >>> import capp_core as capp
    >>> part = capp.sample_part("prismatic_block")
    >>> study = capp.compare(part, ["sa"], trials=10, evaluations=2000, yardstick_seconds=0)
    >>> study.table()[["name", "strategy", "best", "mean"]]
      name      strategy  best    mean
    0   SA  conventional  2641  2825.0
    1   SA  intersection  2310  2456.3
    >>> study.tests()["better"].tolist()
    ['SA · intersection']
    """
    part = as_part(part)
    design = Design(
        algorithms=to_settings(algorithms),
        strategies=to_strategies(strategies),
        trials=trials,
        evaluations=evaluations,
        seed=seed,
    )
    measure = choose_measure(part, objective)
    workers = worker_count(workers)
    check_fits(design, part)
    added = () if add is None else read_added(table_source(add, "added trials"))
    reference = find_reference_optimum(part, measure, yardstick_seconds, design=design)
    check_added(added, part, measure, reference)
    study = run_study(part, measure, design, reference, workers)
    return replace(study, added=added)


def find_reference_optimum(
    part: Part,
    measure: str,
    seconds: float,
    cancel: threading.Event | None = None,
    *,
    design: Design | None = None,
) -> Solution | None:
    """Return the planner's best solution within ``seconds``, or None if that is 0.

    On a first start, the algorithms of ``design`` are compiled meanwhile.
    """
    check_range("The time limit for the reference optimum", seconds, 0, limits.PLANNER_SECONDS)
    if not seconds:
        return None
    # These are slow to import, and not every study needs them.
    from capp_core.planner.solve import Planner
    from capp_core.study.warm_up import compiling_algorithms

    with compiling_algorithms(part, measure, design) if design else nullcontext():
        seconds = max(seconds, _MIN_PLANNER_SECONDS)
        return Planner(part, measure, seconds, 0, cancel, exact_first=True).solve()


def run_study(
    part: Part,
    measure: str,
    design: Design,
    yardstick: Solution | None,
    workers: int | None = None,
    *,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    finished: FinishedTrials | None = None,
    on_trial: Callable[[], object] = lambda: None,
) -> Study:
    """Run a design's trials, and return them as a study, which is incomplete after a cancel.

    ``yardstick`` is the reference optimum to keep in the study. Trials that are already in
    ``finished`` are not run again. See `run_missing_trials` for that and the other arguments.
    """
    if finished is None:
        finished = {}
    run_missing_trials(
        part,
        measure,
        design,
        finished,
        workers,
        cancel=cancel,
        executor=executor,
        on_trial=on_trial,
    )
    return assemble_study(part, measure, design, yardstick, finished)


def read_added(source: TableSource) -> tuple[AddedSeries, ...]:
    """Read a table of another program's trials."""
    return added_series({name: trials.values() for name, trials in read_trials(source).items()})


def check_added(
    added: Sequence[AddedSeries], part: Part, measure: str, yardstick: Solution | None
) -> None:
    """Refuse added trials with a total below the part's lower bound.

    Nothing else can check them, so without a reference optimum the planner is run for a moment.
    """
    if not added:
        return
    reference = yardstick or find_reference_optimum(part, measure, _BOUND_SECONDS)
    if reference:
        check_against_bound(added, part, reference.plan.measure, reference.lower_bound)


def with_added(study: Study, source: TableSource) -> Study:
    """Return the study with another program's trials. They replace added ones of the same name."""
    new = read_added(source)
    check_added(new, study.part, study.measure, study.yardstick)
    points_by_name = {
        series.name: [list(trial.points) for trial in series.trials]
        for series in (*study.added, *new)
    }
    return replace(study, added=added_series(points_by_name))
