"""What is left to pay, at least, after a set of done tasks: the bound that prunes the exact search.

It is the sum of three parts that count different costs: the least use of the remaining tasks, the
pattern's value, and a tool change for each remaining *class* of tasks. Tasks of different classes
have no machine and tool in common.
"""

from typing import NamedTuple

import numpy as np

from capp_core.search.arrays import Array
from capp_core.search.planner.pattern import Pattern, Table
from capp_core.search.planner.problem import Problem

_MOST_CLASSES = 62


class Estimate(NamedTuple):
    """Tables by [chain, count of its tasks done]."""

    use_left: Array
    classes_left: Array  # a bit for each class
    pattern_done: Array
    pattern_key: Array
    table: Table
    option_class: Array  # [option] the bit of the class that has its machine and tool, or 0
    option_setup: Array  # [option]


def make_estimate(
    problem: Problem, chains: list[list[int]], pattern: Pattern, option_setup: Array
) -> Estimate:
    task_class, option_class = _tool_classes(problem)
    shape = (len(chains), max(map(len, chains)) + 1)
    use_left, (classes_left, done) = np.zeros(shape), np.zeros((2, *shape), np.int64)
    for index, chain in enumerate(chains):
        use_left[index, : len(chain)] = np.cumsum(problem.least_use[chain[::-1]])[::-1]
        classes_left[index, : len(chain)] = np.bitwise_or.accumulate(task_class[chain[::-1]])[::-1]
        done[index, 1 : len(chain) + 1] = np.cumsum([task in pattern.tasks for task in chain])
    keys, shared = done.copy(), done.any(axis=1)
    keys[shared] <<= pattern.chains.shift[: shared.sum(), None]
    return Estimate(use_left, classes_left, done, keys, pattern.table, option_class, option_setup)


def whole_estimate(problem: Problem, pattern: Pattern) -> float:
    """The estimate before the first step: a lower bound on any plan."""
    classes = len(set(_tool_classes(problem)[0].tolist()) - {0})
    changes = pattern.value + (classes - 1) * problem.tariff.tool_change
    return float(problem.least_use.sum()) + problem.tariff.first_setup + changes


def _tool_classes(problem: Problem) -> tuple[Array, Array]:
    """Tasks with few choices found classes; a task that would join two classes is in none."""
    options = problem.options
    pairs = [
        set(part.tolist()) for part in np.split(options.groups[:, 0], options.task_start[1:-1])
    ]
    class_of_pair = np.zeros(options.groups[:, 0].max() + 1, np.int64)
    task_class = np.zeros(len(pairs), np.int64)
    founded = 0
    by_choice = sorted(range(len(pairs)), key=lambda task: len(pairs[task]))
    for founding in (True, False):
        for task in by_choice:
            own = list(pairs[task])
            touched = set(class_of_pair[own].tolist()) - {0}
            if not touched and founded < _MOST_CLASSES:
                class_of_pair[own] = task_class[task] = 1 << founded
                founded += 1
            elif len(touched) == 1 and not founding:
                class_of_pair[own] = task_class[task] = touched.pop()
    return task_class, class_of_pair[options.groups[:, 0]]
