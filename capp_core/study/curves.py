"""Traces read at chosen moments."""

import numpy as np

from capp_core import limits
from capp_core.search.arrays import Array
from capp_core.study.design import trial_count
from capp_core.study.result import Study
from capp_core.study.series import Entry, reaches
from capp_core.study.trials import TrialResult

_FAR = 1.05


def with_curves(study: Study, by_time: bool = False) -> list[Entry]:
    return [*study.series, *(one for one in study.added if one.has_curves and not by_time)]


def larger_budget(study: Study) -> int | None:
    """One to offer, if even the best method ends far from the best known total."""
    design, known = study.design, study.best_known
    if not study.yardstick or min(series.mean for series in study.series) <= _FAR * known:
        return None
    work = trial_count(design) * len(study.part.workpiece.operations)
    budget = min(10 * design.evaluations, limits.EVALUATIONS, limits.STUDY_WORK // work)
    return budget if budget > design.evaluations else None


def best_so_far(series: Entry, moments: Array, by_time: bool) -> Array:
    """[trial, moment]. Time is spread evenly over a trial's evaluations."""
    rows = []
    for trial in series.trials:
        evaluations = moments
        if by_time and isinstance(trial, TrialResult):
            evaluations = moments * trial.evaluations / max(trial.seconds, 1e-9)
        point = np.searchsorted(trial.trace_evaluations, evaluations, side="right") - 1
        rows.append(trial.trace_costs[np.maximum(point, 0)])
    return np.array(rows)


def hitting_times(series: Entry, target: float) -> list[int]:
    """The evaluations at which trials first reach ``target``, in order."""
    hits = (trial.trace_evaluations[reaches(trial.trace_costs, target)] for trial in series.trials)
    return sorted(int(found[0]) for found in hits if len(found))
