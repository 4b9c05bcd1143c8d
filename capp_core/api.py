"""The public calls that span several packages.

The calls that search import their packages only when they are called, so that reading a table does
not load numba.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from capp_core.cad.step_file import STEP_SUFFIXES, is_step
from capp_core.errors import InputError
from capp_core.model.part.condition import to_condition
from capp_core.model.part.part import Part
from capp_core.model.plan.plan import Plan
from capp_core.model.plan.solution import Solution
from capp_core.model.plan.step import Step
from capp_core.study.defaults import (
    EVALUATIONS,
    PAPER_ALGORITHMS,
    PAPER_STRATEGIES,
    TRIALS,
    YARDSTICK_SECONDS,
)
from capp_core.tables import read
from capp_core.tables.files.source import PathLike, read_file
from capp_core.tables.folder import read_table_folder as read_tables
from capp_core.tables.grids.frame import Frame
from capp_core.tables.read import as_part

if TYPE_CHECKING:
    from capp_core.search.registry import AlgorithmLike
    from capp_core.study.campaigns.ranking import Ranking

_STEP_HEADER_BYTES = 200  # enough of a file to tell whether it is a STEP model


def read_part(
    path: PathLike | Frame,
    costs: PathLike | Frame | None = None,
    *,
    fpm: PathLike | Frame | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str] | None = None,
    shop: PathLike | Frame | Sequence[PathLike | Frame] | None = None,
    material: str | None = None,
    materials: PathLike | Frame | None = None,
    stock: str | Sequence[float] | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Part:
    """Read a part from its tables, or draft one from a STEP model.

    A table is a DataFrame, or a file in CSV, text, Excel, OpenDocument or Parquet format. Where a
    table can be understood in two ways, the reading that was taken is listed in the part's
    ``guesses``, and ``answers`` selects the other.

    Parameters
    ----------
    path : str, path or DataFrame
        The table of operations, or a STEP file.
    costs : str, path or DataFrame, optional
        The cost table. By default it is another sheet of the workbook, or the file
        PART.costs.csv beside the table, if there is one.
    fpm : str, path or DataFrame, optional
        The feature precedence matrix. By default it is another sheet of the workbook, or the file
        PART.fpm.csv beside the table, if there is one. Not for a STEP model.
    columns : mapping of str to str, optional
        The meaning of headers that are not recognised, such as ``{"Maschinen": "machines"}``.
        Not for a STEP model.
    encoding : str, optional
        The encoding of text files, such as ``"cp1251"``. By default it is detected.
    answers : mapping of str to str, optional
        Answers to guesses, by their keys, such as ``{"sheet": "Bracket"}`` or
        ``{"outer faces": "to size"}``.
    shop : str, path or DataFrame, or a list of them, optional
        The machines and cutters with which to draft a STEP model: the shop's list, or a Fusion or
        FreeCAD tool library. Not for a table, and nor are the next three.
    material : str, default "aluminium"
        The material of a STEP model: aluminium, steel, stainless, brass, cast iron, titanium,
        plastic, or one of ``materials``.
    materials : str, path or DataFrame, optional
        A table that adds materials, or changes their cutting data and prices.
    stock : sequence of float or str, optional
        The three sizes of the stock in any order: numbers in mm, or a text such as ``"4x3x1in"``.
        By default the stock is a little larger than the part.
    progress : callable, optional
        Called now and then while a STEP model is drafted, with the share that is done, from 0 to
        1, and a phrase for what is being done.

    Returns
    -------
    Part
        The part. Its ``notices`` and ``guesses`` tell how it was read.

    Raises
    ------
    InputError
        If a file cannot be read, or does not describe a valid part. The error lists each problem
        with its row, its column and its cure.

    Examples
    --------
    >>> import pandas as pd
    >>> import capp_core as capp
    >>> table = pd.DataFrame(
    ...     {
    ...         "operation": ["face", "drill"],
    ...         "machines": ["M2", "M1, M2"],
    ...         "tools": ["T3", "T1"],
    ...         "tads": ["+Z", "+Z, -Z"],
    ...         "after": ["", "face"],
    ...     }
    ... )
    >>> part = capp.read_part(table)
    >>> part.workpiece["drill"].machines
    ('M1', 'M2')
    """
    if isinstance(path, str | os.PathLike) and is_step(read_file(path, _STEP_HEADER_BYTES)):
        from capp_core.machining.model_file import read_cad_model, with_costs
        from capp_core.machining.stock_size import read_stock_size

        if fpm is not None or columns:
            raise InputError(
                "A STEP model has no columns and no precedence matrix.",
                "Leave out the options 'columns' and 'fpm'.",
            )
        size = None if stock is None else read_stock_size(stock)
        model = read_cad_model(
            path, shop, answers, encoding, material=material, materials=materials, stock=size
        )
        part = model.part(progress)
        return part if costs is None else with_costs(part, [read.table_source(costs, "costs")])

    for option, noun, value in (
        ("shop", "A shop's list", shop),
        ("material", "A material", material),
        ("materials", "A table of materials", materials),
        ("stock", "A stock size", stock),
    ):
        if value is not None:
            message = f"{noun} is used only with a STEP model, and this part is a table."
            raise InputError(message, f"Leave out the option '{option}'.")
    return read.read_part_tables(
        path, costs, fpm=fpm, columns=columns, encoding=encoding, answers=answers
    )


def read_folder(folder: PathLike) -> list[Part]:
    """Read the parts in a folder's tables or, if it has none, draft its STEP models."""
    files = Path(folder).glob("[!.~]*")  # not hidden files or the lock files of office programs
    models = sorted(path for path in files if path.suffix.lower() in STEP_SUFFIXES)
    parts = read_tables(folder, may_be_empty=bool(models))
    return parts or [read_part(model) for model in models]


def plan(
    part: Part | Frame, objective: str | None = None, *, time_limit: float = 10, seed: int = 0
) -> Solution:
    """Find the best plan for a part, with a lower bound that shows how good the plan is.

    The search ends as soon as the plan is proven optimal, or else at the time limit.

    Parameters
    ----------
    part : Part or DataFrame
        The part, or its table of operations.
    objective : {"cost", "time", "setups"}, optional
        What to minimise. ``"setups"`` means the fewest setups, and then the lowest total among
        such plans. The default is cost, or time for a part that has times but no costs of use
        and no hourly rates.
    time_limit : float, default 10
        The seconds to search for, from 0.01 to 3,600. The time to compile the kernels on first
        use does not count.
    seed : int, default 0
        The seed of the random search, from 0 to 2**32 - 1. A search that the time limit ends also
        depends on the speed of the computer.

    Returns
    -------
    Solution
        The best plan found, its lower bound, and whether it is proven optimal.

    Raises
    ------
    InputError
        If an argument is out of range, the part lacks the costs or times that the objective
        needs, the part has no feasible plan, or none was found in time.

    Examples
    --------
    >>> import capp_core as capp
    >>> part = capp.sample_part("clamp_plate")
    >>> solution = capp.plan(part)
    >>> solution.total, solution.lower_bound, solution.optimal
    (543, 543, True)
    >>> solution.plan.steps[0]
    Step(operation='F1', machine='M2', tool='T3', tad='+Z')
    """
    from capp_core.planner.solve import Planner

    return Planner(as_part(part), objective, time_limit, seed).solve()


def trade_off(part: Part | Frame, *, time_limit: float = 10, seed: int = 0) -> list[Solution]:
    """Find the cheapest plan for each number of setups, to show what fewer setups cost.

    The plans are costed as `plan` costs them by default: by time, if the part has only times.

    Parameters
    ----------
    part : Part or DataFrame
        The part, or its table of operations.
    time_limit : float, default 10
        The seconds for all the searches together, from 0.01 to 3,600.
    seed : int, default 0
        The seed of the random search, from 0 to 2**32 - 1.

    Returns
    -------
    list of Solution
        The plans from the fewest setups to the lowest total. Each has more setups and a lower
        total than the one before it. One is ``optimal`` if it is proven that no plan with at most
        as many setups has a lower total.

    Raises
    ------
    InputError
        For the same reasons as `plan`.

    Examples
    --------
    The cheapest plan for this part also has the fewest setups, so there is only one point.

    >>> import capp_core as capp
    >>> points = capp.trade_off(capp.sample_part("clamp_plate"))
    >>> [(point.plan.setups, point.total) for point in points]
    [(2, 543)]
    """
    from capp_core.planner.analysis.trade_off import solve_trade_off
    from capp_core.planner.solve import Planner

    return solve_trade_off(Planner(as_part(part), None, time_limit, seed))


def cost_order(
    part: Part | Frame, order: Iterable[str | Step], objective: str | None = None
) -> Plan:
    """Check and cost a given order of operations.

    Parameters
    ----------
    part : Part or DataFrame
        The part, or its table of operations.
    order : iterable of str or Step
        The operations in the order of machining. For an operation's name, the machine, tool and
        TAD are chosen so that the total is lowest. A `Step` fixes those that it names, and leaves
        the blank ones to be chosen.
    objective : {"cost", "time"}, optional
        What to add up. The default is the same as for `plan`.

    Returns
    -------
    Plan
        The plan with these operations in this order.

    Raises
    ------
    InputError
        If the order is not feasible. The error lists every rule that it breaks.

    Examples
    --------
    >>> import capp_core as capp
    >>> part = capp.sample_part("clamp_plate")
    >>> capp.cost_order(part, ["F1", "F4", "F2", "F3", "F5", "F6"]).total
    543

    Drilling the last hole on the other machine costs more:

    >>> on_m1 = capp.Step("F6", machine="M1", tool="", tad="")
    >>> capp.cost_order(part, ["F1", "F4", "F2", "F3", "F5", on_m1]).total
    673
    """
    from capp_core.planner.analysis.own_order import cost_own_order

    return cost_own_order(as_part(part), order, objective)


def campaign(
    folder: PathLike,
    out: PathLike,
    algorithms: Iterable[AlgorithmLike] = PAPER_ALGORITHMS,
    strategies: Iterable[str] = PAPER_STRATEGIES,
    *,
    trials: int = TRIALS,
    evaluations: int = EVALUATIONS,
    seed: int = 0,
    objective: str | None = None,
    workers: int | None = None,
    yardstick_seconds: float = YARDSTICK_SECONDS,
    scheduler: str | None = None,
    weights: Mapping[str, float] | None = None,
    without: Iterable[str] = (),
) -> Ranking:
    """Compare algorithms on every part in a folder, and rank them over all the parts.

    Results are saved as the campaign goes. If it is interrupted, call it again with the same
    arguments, and it runs only the missing trials.

    Parameters
    ----------
    folder : str or path
        The folder with the parts' tables. If it has no tables, its STEP models are drafted.
    out : str or path
        The folder for the results: PART.capp for each part, and the summary campaign.json. It is
        made if it does not exist.
    algorithms : iterable, default ("ga", "mpso", "sa")
        The algorithms to compare, by name or as settings such as ``GA(population=40)``. They are
        given as for `compare`.
    strategies : iterable of str, default ("conventional", "intersection")
        The strategies for choosing resources. Each algorithm runs with each of them.
    trials : int, default 30
        The independent runs of each algorithm with each strategy, on each part.
    evaluations : int, default 40,000
        The plans that one trial may cost.
    seed : int, default 0
        The seed from which the random numbers of every trial derive.
    objective : {"cost", "time"}, optional
        What to minimise. By default it is chosen for each part, as for `plan`.
    workers : int, optional
        The trials to run at the same time. By default this follows the number of cores.
    yardstick_seconds : float, default 3
        The planner's time limit for each part's reference optimum. With 0, none is sought.
    scheduler : str, optional
        The address of a Dask scheduler, to run the trials on its cluster.
    weights : mapping of str to float, optional
        The weights of the terms of every part's totals, as for `Part.weighted`.
    without : iterable of str, optional
        Machines and tools to do without, in each part that uses them. At least one part must.

    Returns
    -------
    Ranking
        Each method's mean total on each part (``means``), its ``mean_ranks``, the test's ``p``,
        the ``critical_difference`` of ranks, and a ``verdict()`` in words.

    Raises
    ------
    InputError
        If an argument is out of range, a part cannot be read or studied, ``out`` cannot be
        written, or ``out`` holds results for another part or other settings.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> import capp_core as capp
    >>> with tempfile.TemporaryDirectory() as name:
    ...     folder = Path(name)
    ...     capp.write_part(capp.generate_part(8, seed=1), folder / "block.csv")
    ...     ranking = capp.campaign(
    ...         folder, folder / "out", ["sa"], trials=2, evaluations=200, yardstick_seconds=0
    ...     )
    >>> list(ranking.mean_ranks)
    ['SA · conventional', 'SA · intersection']
    """
    from capp_core.search.registry import to_settings, to_strategies
    from capp_core.storage.campaign_folder import CampaignFolder
    from capp_core.study.campaigns.campaign import Campaign
    from capp_core.study.design import Design

    design = Design(to_settings(algorithms), to_strategies(strategies), trials, evaluations, seed)
    condition = to_condition(weights, without)
    studies = Campaign(read_folder(folder), CampaignFolder(out), design, objective, condition)
    return studies.run(workers, yardstick_seconds, scheduler)
