"""The number of plans that a workpiece has.

It is the number of feasible orders, times the number of ways to choose the resources. The orders
are the linear extensions of the precedence graph. They are counted by a dynamic programme over the
sets of tasks that can be done first, if there are few such sets.

Otherwise they are estimated by Knuth's estimator, which is a form of importance sampling. Build an
order at random, one ready task at a time, and let p be the probability of building just that order.
The expected value of 1 / p is the number of orders.
"""

import math
import random
from bisect import bisect
from itertools import accumulate
from typing import NamedTuple

from capp_core.model.part.workpiece import Workpiece, binding_rules

# The count is shown whenever a part is opened, so the work for it is bounded.
_MAX_EXACT_WORK = 600_000  # sets of tasks × tasks
_SAMPLED_STEPS = 60_000  # samples × tasks
_SLOW_DRAW_TASKS = 200  # a draw scans all ready tasks, so larger parts get fewer steps
_MIN_SAMPLES = 3

_MAX_DIGITS = 7  # a longer number is written as a power of ten
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class SearchSpace(NamedTuple):
    """The size of a search space. ``str`` puts it into words.

    Attributes
    ----------
    orders
        The base-10 logarithm of the number of feasible orders.
    resources
        The base-10 logarithm of the number of ways to choose the resources for one order.
    exact
        Whether the orders were counted, rather than estimated.
    """

    orders: float
    resources: float
    exact: bool

    def __str__(self) -> str:
        if self.orders + self.resources == 0:
            return "a single plan"
        about = "" if self.exact else "about "
        plans = _format_power_of_ten(self.orders + self.resources)
        orders = _format_power_of_ten(self.orders)
        resources = _format_power_of_ten(self.resources)
        return (
            f"{about}{plans} plans: {about}{orders} feasible orders, "
            f"each with {resources} choices of resources"
        )


def search_space(workpiece: Workpiece) -> SearchSpace:
    """Measure the workpiece's search space. If it has routes, one feasible selection is taken."""
    precedence = binding_rules(workpiece)
    option_counts = [
        sum(len(member.machines) * len(member.tools) * len(member.tads) for member in task)
        for task in precedence.tasks
    ]
    resources = sum(map(math.log10, option_counts))
    count = _count_orders(precedence.ancestors)
    orders = math.log10(count) if count else _estimate_log_orders(precedence.essential)
    return SearchSpace(orders, resources, exact=count is not None)


def _count_orders(ancestors: list[int]) -> int | None:
    """Count the feasible orders, or return None if that would take too long."""
    task_count = len(ancestors)
    orders_of_set = {0: 1}  # for each bit mask of tasks that can come first, its number of orders
    masks = [(1 << task, needed, needed | 1 << task) for task, needed in enumerate(ancestors)]
    work = 0
    for _ in range(task_count):
        work += len(orders_of_set) * task_count
        if work > _MAX_EXACT_WORK:
            return None
        next_layer: dict[int, int] = {}
        for done, count in orders_of_set.items():
            for bit, needed, with_task in masks:
                if done & with_task == needed:  # all that it needs is done, and it is not
                    extended = done | bit
                    next_layer[extended] = next_layer.get(extended, 0) + count
        orders_of_set = next_layer
    return sum(orders_of_set.values())


def _estimate_log_orders(predecessors: list[list[int]]) -> float:
    """Estimate the base-10 logarithm of the number of feasible orders.

    A task with many descendants comes early in most orders. Drawing it with a higher weight makes
    the orders more nearly equally likely, which lowers the variance.
    """
    task_count = len(predecessors)
    successors: list[list[int]] = [[] for _ in predecessors]
    for task, earlier_tasks in enumerate(predecessors):
        for earlier in earlier_tasks:
            successors[earlier].append(task)

    rng = random.Random(0)  # a part always shows the same estimate
    weight = [1.0] * task_count
    order, _ = _draw_order(predecessors, successors, weight, rng)
    for task in reversed(order):
        weight[task] += sum(weight[later] / len(predecessors[later]) for later in successors[task])

    slowdown = 1 + task_count // _SLOW_DRAW_TASKS
    samples = max(_MIN_SAMPLES, _SAMPLED_STEPS // task_count // slowdown)
    logs = [_draw_order(predecessors, successors, weight, rng)[1] for _ in range(samples)]
    largest = max(logs)  # taken out of the mean, whose terms would overflow
    return largest + math.log10(sum(10 ** (log - largest) for log in logs) / samples)


def _draw_order(
    predecessors: list[list[int]],
    successors: list[list[int]],
    weight: list[float],
    rng: random.Random,
) -> tuple[list[int], float]:
    """Draw a feasible order, and return it with log10(1 / its probability)."""
    waiting_for = [len(earlier) for earlier in predecessors]
    ready = [task for task, count in enumerate(waiting_for) if not count]
    ready_weights = [weight[task] for task in ready]
    order = []
    log_inverse_probability = 0.0
    while ready:
        running_sums = list(accumulate(ready_weights))
        drawn = bisect(running_sums, rng.random() * running_sums[-1], hi=len(ready) - 1)
        task = ready.pop(drawn)
        log_inverse_probability += math.log10(running_sums[-1] / ready_weights.pop(drawn))
        order.append(task)
        for later in successors[task]:
            waiting_for[later] -= 1
            if not waiting_for[later]:
                ready.append(later)
                ready_weights.append(weight[later])
    return order, log_inverse_probability


def _format_power_of_ten(log: float) -> str:
    """Write the number 10**log as '1,200' or as '3.2 × 10¹⁸'."""
    if log < _MAX_DIGITS:
        return f"{round(10**log):,}"
    exponent = str(int(log)).translate(_SUPERSCRIPTS)
    return f"{10 ** (log % 1):.1f} × 10{exponent}"
