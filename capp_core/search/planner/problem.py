"""What the planner solves: a part's arrays without the resources that no best plan needs."""

from typing import NamedTuple

import numpy as np

from capp_core.search.arrays import (
    MACHINE,
    OPTION_SHIFT,
    RESOURCE_BITS,
    RESOURCE_MASK,
    TAD,
    TASK_MASK,
    TASK_SHIFT,
    TOOL,
    Array,
    Arrays,
    Options,
    Rules,
    Tariff,
    make_options,
)

_PRESOLVED_OPTIONS = 30_000


class Problem(NamedTuple):
    tariff: Tariff
    options: Options  # of each task, machine by machine
    rules: Rules
    machine_start: Array  # [task, machine] its first option there; one more column ends the last
    least_use: Array  # [task]
    origin: Array  # [option] its step in the part's arrays


def to_problem(arrays: Arrays) -> Problem:
    steps = _undominated(arrays.tariff, arrays.options.steps)
    size, machines = len(arrays.rules.before), len(arrays.tariff.machine_move)
    place = tasks_of(steps) * machines + (steps & RESOURCE_MASK)
    order = np.argsort(place, kind="stable")
    steps = steps[order]
    wanted = np.arange(size)[:, None] * machines + np.arange(machines + 1)
    machine_start = np.searchsorted(place[order], wanted).astype(np.int32)
    task_start = np.append(machine_start[:, 0], len(steps)).astype(np.int64)
    use = arrays.tariff.use[steps >> OPTION_SHIFT]
    return Problem(
        arrays.tariff._replace(use=use),
        make_options(steps, task_start),
        arrays.rules,
        machine_start,
        np.minimum.reduceat(use, task_start[:-1]),
        steps,
    )


def tasks_of(steps: Array) -> Array:
    return steps >> TASK_SHIFT & TASK_MASK


def cost_grain(tariff: Tariff) -> float:
    """A number of which the difference between any two totals is a multiple, or 0."""
    changes = [tariff.tool_change, tariff.setup_change, tariff.first_setup]
    values = np.concatenate((tariff.use, tariff.machine_move.ravel(), changes))
    scaled = values * 10_000
    whole = np.round(scaled)
    if values.max() > 1e9 or np.any(np.abs(scaled - whole) > 1e-15 * scaled):
        return 0.0
    return float(np.gcd.reduce(whole.astype(np.int64))) / 10_000


def _undominated(tariff: Tariff, steps: Array) -> Array:
    """Drop each resource that one other can replace everywhere, at no more cost.

    Replacing it throughout a plan adds no change. For machines that needs equal change costs.
    """
    if len(steps) > _PRESOLVED_OPTIONS:
        return steps
    moves = tariff.machine_move[~np.eye(len(tariff.machine_move), dtype=bool)]
    kinds = (MACHINE, TOOL, TAD) if (moves == moves[:1]).all() else (TOOL, TAD)
    count = 0
    while count != len(steps):
        count = len(steps)
        for kind in kinds:
            resources = steps >> kind * RESOURCE_BITS & RESOURCE_MASK
            rest = steps & (1 << OPTION_SHIFT) - 1 & ~(RESOURCE_MASK << kind * RESOURCE_BITS)
            offers: dict[int, dict[int, float]] = {}
            uses = tariff.use[steps >> OPTION_SHIFT].tolist()
            for resource, key, use in zip(resources.tolist(), rest.tolist(), uses, strict=True):
                offer = offers.setdefault(resource, {})
                offer[key] = min(use, offer.get(key, np.inf))
            for resource, offer in list(offers.items()):
                rivals = (rival for rival in offers.values() if rival is not offer)
                if any(
                    all(rival.get(key, np.inf) <= offer[key] for key in offer) for rival in rivals
                ):
                    del offers[resource]
            steps = steps[np.isin(resources, list(offers))]
    return steps
