"""A set of done tasks as one integer.

The tasks are cut into chains, each in an order that the rules fix. A set that obeys the
rules is then a count for each chain, and the counts lie side by side as fields of a *key*.
"""

from typing import NamedTuple

import numpy as np

from capp_core.search.arrays import Array, Rules, feasible_order
from capp_core.search.costing import at
from capp_core.search.jit import inline

_KEY_BITS = 62
NO_KEY = 1 << _KEY_BITS


class Chains(NamedTuple):
    shift: Array  # [chain] where its field starts
    mask: Array  # [chain]
    task: Array  # [chain, count] the task that comes next, or -1 at the end
    need_start: Array  # [task]
    need_field: Array  # a task is ready if key & field >= count for each of its needs
    need_count: Array


def cut_into_chains(rules: Rules) -> list[list[int]]:
    """Each task joins the latest chain that it can follow. Any cut is right; fewer are faster."""
    chains: list[list[int]] = []
    for task in feasible_order(rules).tolist():
        open_to_it = np.flatnonzero(rules.before[[chain[-1] for chain in chains], task])
        chains.append([*chains.pop(open_to_it[-1]), task] if len(open_to_it) else [task])
    return chains


def pack_chains(chains: list[list[int]], before: Array) -> Chains | None:
    """The fields for ``chains``, which may leave tasks out; None if a key cannot hold them."""
    widths = np.array([len(chain).bit_length() for chain in chains], np.int64)
    if widths.sum() > _KEY_BITS:
        return None
    shift, mask = np.cumsum(widths) - widths, (1 << widths) - 1
    table = np.full((len(chains), max(map(len, chains)) + 1), -1, np.int64)
    needed = np.zeros((len(before), len(chains)), np.int64)
    for index, chain in enumerate(chains):
        table[index, : len(chain)] = chain
        needed[:, index] = before[chain].sum(axis=0)
        needed[chain, index] = 0
    tasks, others = np.nonzero(needed)
    start = np.searchsorted(tasks, np.arange(len(before) + 1))
    return Chains(
        shift, mask, table, start, (mask << shift)[others], (needed << shift)[tasks, others]
    )


@inline
def count_in(chains: Chains, key: int, chain: int) -> int:
    return key >> chains.shift[at(chain)] & chains.mask[at(chain)]


@inline
def ready_task(chains: Chains, key: int, chain: int) -> int:
    """The chain's next task if its predecessors are done, and otherwise -1."""
    task = chains.task[at(chain), at(count_in(chains, key, chain))]
    if task >= 0:
        for need in range(at(chains.need_start[at(task)]), at(chains.need_start[at(task + 1)])):
            if key & chains.need_field[need] < chains.need_count[need]:
                return -1
    return task


class Merge(NamedTuple):
    """The successors of a sorted layer of keys, in order: each chain's own come out sorted."""

    parent: Array  # [chain] the place in the layer that its next successor comes from
    head: Array  # [chain] that successor, or NO_KEY


def new_merge(chains: Chains) -> Merge:
    return Merge(np.full(len(chains.shift), -1), np.zeros(len(chains.shift), np.int64))


@inline
def advance(chains: Chains, keys: Array, merge: Merge, chain: int) -> None:
    parent = merge.parent[chain] + 1
    while parent < len(keys) and ready_task(chains, keys[at(parent)], chain) < 0:
        parent += 1
    merge.parent[chain] = parent
    merge.head[chain] = keys[parent] + (1 << chains.shift[chain]) if parent < len(keys) else NO_KEY


@inline
def next_key(merge: Merge) -> int:
    key = NO_KEY
    for head in merge.head:
        key = min(key, head)
    return key
