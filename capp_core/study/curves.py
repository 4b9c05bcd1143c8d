"""Traces read at chosen moments."""

import numpy as np

from capp_core.search.arrays import Array
from capp_core.study.series import Series, reaches


def best_so_far(series: Series, moments: Array, by_time: bool) -> Array:
    """[trial, moment]. Time is spread evenly over a trial's evaluations."""
    rows = []
    for trial in series.trials:
        evaluations = moments * trial.evaluations / max(trial.seconds, 1e-9) if by_time else moments
        point = np.searchsorted(trial.trace_evaluations, evaluations, side="right") - 1
        rows.append(trial.trace_costs[np.maximum(point, 0)])
    return np.array(rows)


def hitting_times(series: Series, target: float) -> list[int]:
    """The evaluations at which trials first reach ``target``, in order."""
    hits = (trial.trace_evaluations[reaches(trial.trace_costs, target)] for trial in series.trials)
    return sorted(int(found[0]) for found in hits if len(found))
