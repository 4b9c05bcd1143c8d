"""A pattern database: what finishing costs at least, from any set of done tasks and any setup.

It solves an easier problem exactly: only the tasks of a *pattern*, no tool changes, and machine
changes by the cheapest route through other machines. With routed changes, leaving a step out never
makes a plan dearer. So any real plan, cut down to the pattern's tasks, costs at least the table's
value, which is therefore a lower bound.

A state is (the pattern's tasks that are done, the present setup). The sets are listed forwards,
layer by layer, and the values filled in backwards. The pattern grows by the tasks that its own best
plan serves worst, since those raise the value most.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from capp_core.planner.instance import Instance
from capp_core.planner.proving.chains import (
    NO_KEY,
    Chains,
    Merge,
    advance,
    new_merge,
    next_key,
    pack_chains,
    ready_task,
    with_next,
)
from capp_core.search.arrays import (
    MACHINE,
    Array,
    resources_of,
    setups_of,
    tasks_of,
)
from capp_core.search.costing import at, smaller
from capp_core.search.jit import inline, kernel

_MOST_ROUTED = 100  # with more machines, every change counts as the cheapest one
_MOST_SETUPS = 1_000
_ROUND_DOWN = 1 - 2.0**-22  # so that a value stored in 32 bits is still a lower bound


class Relaxed(NamedTuple):
    """The problem without tools. Use is counted above each task's least."""

    setup: Array  # [option] its setup's number
    machine: Array  # [setup]
    move: Array  # [machine, machine] by the cheapest route
    setup_change: float
    offer_start: Array  # [task]
    offer_setup: Array  # the setups that can do it
    offer_use: Array


class Table(NamedTuple):
    layer_start: Array  # [tasks done] the first of the layer's keys
    keys: Array
    to_go: Array  # [place of the key, setup]


class Pattern(NamedTuple):
    tasks: frozenset[int]
    chains: Chains
    table: Table

    @property
    def value(self) -> float:
        return float(self.table.to_go[0].min())


def relax(instance: Instance) -> Relaxed:
    options, tariff = instance.options, instance.tariff
    setups, setup = np.unique(setups_of(options.steps), return_inverse=True)
    used, machine = np.unique(resources_of(setups, MACHINE), return_inverse=True)
    move = np.ascontiguousarray(tariff.machine_move[np.ix_(used, used)])
    if len(move) > _MOST_ROUTED:
        move = np.minimum(move, move[~np.eye(len(move), dtype=bool)].min())
    for via in range(min(len(move), _MOST_ROUTED)):
        move = np.minimum(move, move[:, [via]] + move[via])
    task = tasks_of(options.steps)
    offers, offer = np.unique(task * len(setups) + setup, return_inverse=True)
    use = np.full(len(offers), np.inf)
    np.minimum.at(use, offer, tariff.use - instance.least_use[task])
    start = np.searchsorted(offers, np.arange(len(instance.least_use) + 1) * len(setups))
    return Relaxed(setup, machine, move, tariff.setup_change, start, offers % len(setups), use)


def empty_pattern(instance: Instance, relaxed: Relaxed) -> Pattern:
    pattern = _build(instance, relaxed, [], frozenset(), 0, lambda: False)
    assert pattern is not None
    return pattern


def grow(
    instance: Instance,
    relaxed: Relaxed,
    chains: list[list[int]],
    pattern: Pattern,
    most_values: int,
    halted: Callable[[], bool],
) -> Iterator[Pattern]:
    """Ever larger patterns, for as long as their tables fit."""
    while len(pattern.tasks) < len(instance.least_use) and len(relaxed.machine) <= _MOST_SETUPS:
        wanted = _worst_served(instance, relaxed, pattern)
        for count in dict.fromkeys((1 + len(pattern.tasks) // 48, 1)):
            tasks = pattern.tasks.union(wanted[:count])
            if larger := _build(instance, relaxed, chains, tasks, most_values, halted):
                break
        else:
            return
        yield (pattern := larger)


def _build(
    instance: Instance,
    relaxed: Relaxed,
    chains: list[list[int]],
    tasks: frozenset[int],
    most_values: int,
    halted: Callable[[], bool],
) -> Pattern | None:
    """None if its table would hold more than ``most_values``, or if time is up."""
    kept = [[task for task in chain if task in tasks] for chain in chains]
    kept = [chain for chain in kept if chain] or [[]]
    packed = pack_chains(kept, instance.rules.before)
    if packed is None:
        return None
    setups = len(relaxed.machine)
    keys = np.zeros(most_values // setups + 1, np.int64)
    starts = [0, 1]
    for _ in tasks:
        found = _next_layer(
            packed, keys[starts[-2] : starts[-1]], new_merge(packed), keys[starts[-1] :]
        )
        if found < 0 or halted():
            return None
        starts.append(starts[-1] + found)
    table = Table(np.array(starts), keys[: starts[-1]], np.zeros((starts[-1], setups), np.float32))
    scratch = np.zeros((3, setups))
    for layer in reversed(range(len(tasks))):
        if halted():
            return None
        _fill_layer(relaxed, packed, table, layer, np.full(len(kept), starts[layer + 1]), scratch)
    return Pattern(tasks, packed, table)


@kernel
def _next_layer(chains: Chains, keys: Array, merge: Merge, out: Array) -> int:
    """Write the sets that have one task more; return how many, or -1 if ``out`` is full."""
    found, key = 0, 0
    while True:
        for chain in range(len(merge.head)):
            if merge.head[chain] == key:
                advance(chains, keys, merge, chain)
        key = next_key(merge)
        if key == NO_KEY:
            return found
        if found == len(out):
            return -1
        out[found] = key
        found += 1


@kernel
def _fill_layer(
    relaxed: Relaxed, chains: Chains, table: Table, layer: int, child: Array, scratch: Array
) -> None:
    """From each setup, the next task is done there (``staying``) or after a change (``leaving``).

    ``child`` walks along the next layer for each chain, since those keys only rise.
    """
    staying, on_machine, leaving = scratch[0], scratch[1], scratch[2]
    machines = len(relaxed.move)
    for place in range(table.layer_start[layer], table.layer_start[layer + 1]):
        key = table.keys[place]
        for setup in range(len(staying)):
            staying[setup] = on_machine[setup] = leaving[setup] = np.inf
        for chain in range(len(child)):
            task = ready_task(chains, key, chain)
            if task < 0:
                continue
            while table.keys[child[chain]] < with_next(chains, key, chain):
                child[chain] += 1
            for offer in range(at(relaxed.offer_start[task]), at(relaxed.offer_start[task + 1])):
                setup = at(relaxed.offer_setup[offer])
                cost = relaxed.offer_use[offer] + table.to_go[at(child[chain]), setup]
                staying[setup] = smaller(staying[setup], cost)
                machine = at(relaxed.machine[setup])
                on_machine[machine] = smaller(on_machine[machine], cost)
        for source in range(machines):
            for target in range(machines):
                leaving[source] = smaller(
                    leaving[source], on_machine[target] + relaxed.move[source, target]
                )
        for setup in range(len(staying)):
            changing = leaving[at(relaxed.machine[setup])] + relaxed.setup_change
            table.to_go[place, setup] = smaller(staying[setup], changing) * _ROUND_DOWN


@inline
def place_of(table: Table, layer: int, key: int) -> int:
    """A binary search among the layer's keys."""
    low, size = table.layer_start[layer], table.layer_start[layer + 1] - table.layer_start[layer]
    while size > 1:
        half = size >> 1
        low += half if table.keys[at(low + half)] <= key else 0
        size -= half
    return low


def _worst_served(instance: Instance, relaxed: Relaxed, pattern: Pattern) -> list[int]:
    """The tasks outside the pattern, by what each would add to the pattern's best plan."""
    change = relaxed.move[np.ix_(relaxed.machine, relaxed.machine)] + relaxed.setup_change
    np.fill_diagonal(change, 0)
    order, setups = np.zeros((2, len(pattern.tasks)), np.int64)
    _follow(relaxed, pattern.chains, pattern.table, change, order, setups)
    before = instance.rules.before
    detours = np.zeros((len(order) + 1, len(change)))  # [gap, setup]
    detours[1:] += change[setups]
    detours[:-1] += change[:, setups].T
    detours[1:-1] -= change[setups[:-1], setups[1:]][:, None]
    added = []
    for task in set(range(len(before))) - pattern.tasks:
        first = max(np.flatnonzero(before[order, task]), default=-1) + 1
        last = min(np.flatnonzero(before[task, order]), default=len(order))
        offers = slice(*relaxed.offer_start[task : task + 2])
        costs = detours[first : last + 1, relaxed.offer_setup[offers]] + relaxed.offer_use[offers]
        added.append((float(costs.min()), task))
    return [task for _, task in sorted(added, reverse=True)]


@kernel
def _follow(
    relaxed: Relaxed, chains: Chains, table: Table, change: Array, order: Array, setups: Array
) -> None:
    """Read the relaxation's best plan out of its table."""
    key = 0
    for step in range(len(order)):
        best, following = np.inf, key
        for chain in range(len(chains.shift)):
            task = ready_task(chains, key, chain)
            if task < 0:
                continue
            place = place_of(table, step + 1, with_next(chains, key, chain))
            for offer in range(relaxed.offer_start[task], relaxed.offer_start[task + 1]):
                setup = relaxed.offer_setup[offer]
                cost = relaxed.offer_use[offer] + table.to_go[place, setup]
                cost += change[setups[step - 1], setup] if step else 0.0
                if cost < best:
                    best, following = cost, table.keys[place]
                    order[step], setups[step] = task, setup
        key = following
