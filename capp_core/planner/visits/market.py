"""The arrays on which prices.py works.

A *facility* is a setup or a tool of one machine. A *way* is a task on one machine, with the setups
and the tools among which it may choose freely. An *entry* is one facility of one way.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.visits.outline import Outline
from capp_core.search.arrays import (
    MACHINE,
    TAD,
    TOOL,
    Array,
    Rules,
    feasible_order,
    resources_of,
    starts_of,
    tasks_of,
)


class Forest(NamedTuple):
    """As many of the rules as form no circle, whichever way they point."""

    order: Array  # parents first
    parent: Array  # [task] or -1
    follows: Array  # [task] whether it comes after its parent


class Market(NamedTuple):
    way_start: Array  # [machine]
    way_task: Array  # [way]
    entry_start: Array  # [2 × way] its setups, and [2 × way + 1] its tools
    entry_facility: Array  # [entry] counted within the machine
    entry_use: Array  # [entry] 0 for a setup
    setups: Array  # [machine] how many it has; its tools are numbered after them
    facilities: Array  # [machine]
    setup_cost: Array  # [machine]
    tool_cost: Array  # [machine]
    arrival: Array  # [machine] the cheapest move to it
    forest: Forest
    rules: Rules
    order: Array  # a feasible one
    can: Array  # [task, machine]


def market_of(outline: Outline) -> Market:
    instance, tariff = outline.instance, outline.instance.tariff
    steps, machines = instance.options.steps, len(tariff.machine_move)
    reach: list[dict[tuple[int, int, float], set[int]]] = [{} for _ in range(machines)]
    columns = (
        *(resources_of(steps, kind) for kind in (MACHINE, TOOL, TAD)),
        tasks_of(steps),
        tariff.use,
    )
    for machine, tool, setup, task, use in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        reach[machine].setdefault((task, tool, use), set()).add(setup)

    way_counts, way_task, sizes, entries, setup_counts, facility_counts = [], [], [], [], [], []
    for own in reach:
        ways: dict[tuple[int, frozenset[int]], dict[int, float]] = {}
        for (task, tool, use), reached in sorted(own.items(), reverse=True):
            ways.setdefault((task, frozenset(reached)), {})[tool] = use
        setups = {setup: number for number, setup in enumerate(set().union(*own.values()))}
        tools = {tool: number for number, tool in enumerate({key[1] for key in own}, len(setups))}
        for (task, open_to_it), uses in ways.items():
            way_task.append(task)
            sizes += [len(open_to_it), len(uses)]
            entries += [(setups[setup], 0.0) for setup in open_to_it]
            entries += [(tools[tool], use) for tool, use in uses.items()]
        way_counts.append(len(ways))
        setup_counts.append(len(setups))
        facility_counts.append(len(setups) + len(tools))
    used = outline.can.sum(axis=0) > 0
    moves = np.where(
        used[:, None] & ~np.eye(machines, dtype=bool), tariff.machine_move, tariff.never
    )
    return Market(
        starts_of(way_counts),
        np.array(way_task),
        starts_of(sizes),
        np.array([facility for facility, _ in entries]),
        np.array([use for _, use in entries]),
        np.array(setup_counts),
        np.array(facility_counts),
        tariff.setup_change,
        tariff.tool_change,
        moves.min(axis=0),
        _forest(instance.rules),
        instance.rules,
        feasible_order(instance.rules),
        outline.can,
    )


def _forest(rules: Rules) -> Forest:
    size = len(rules.before)
    direct = np.zeros((size, size), np.bool_)
    direct[np.repeat(np.arange(size), np.diff(rules.successor_start)), rules.successors] = True
    parent, order = np.full(size, -2), []
    for root in range(size):
        if parent[root] == -2:
            parent[root], tree = -1, [root]
            for task in tree:
                children = np.flatnonzero((direct[task] | direct[:, task]) & (parent == -2))
                parent[children] = task
                tree += children.tolist()
            order += tree
    return Forest(np.array(order), parent, direct[parent, np.arange(size)] & (parent >= 0))
