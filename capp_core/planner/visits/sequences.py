"""Sequences of visits to machines, and what the rules allow in them.

A *greedy* pass does at each visit all that the machine and the rules allow. No plan with that
sequence does a task earlier, so the pass gives each task its first visit, and the same pass from
the end its last. The sets of tasks that greedy passes reach form a graph, whose shortest paths tell
how many visits are still needed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from capp_core.planner.visits.outline import Outline
from capp_core.search.arrays import Array, feasible_order
from capp_core.search.costing import at, copy
from capp_core.search.jit import inline, kernel

UNKNOWN = -1  # a set that the graph had no room for; as an index, its last row
_MOST_CELLS, _CELLS_A_SECOND = 4_000_000, 600_000  # the latter for each second of the time limit
_WORD = 62


class Graph(NamedTuple):
    """The empty set is number 0."""

    following: Array  # [set, machine]
    fewest: Array  # [set] at least so many visits are needed for the rest


def graph_of(outline: Outline, seconds: float) -> Graph:
    before, can = outline.instance.rules.before, outline.can
    words = -(-len(can) // _WORD)
    bit = np.zeros((len(can), words), np.int64)
    bit[np.arange(len(can)), np.arange(len(can)) // _WORD] = 1 << np.arange(len(can)) % _WORD
    room = int(min(_MOST_CELLS, _CELLS_A_SECOND * max(seconds, 0.05))) // (can.shape[1] * words)
    sets, following = (
        np.zeros((room + 1, words), np.int64),
        np.full((room, can.shape[1]), UNKNOWN, np.int32),
    )
    order, table = (
        feasible_order(outline.instance.rules),
        np.zeros(1 << (2 * room).bit_length(), np.int32),
    )
    count = _explore(order, can, bit, before.T @ bit, sets, following, table)
    following = np.vstack((following[:count], np.full(can.shape[1], UNKNOWN, np.int32)))
    unfinished = np.append((sets[:count] != bit.sum(axis=0)).any(axis=1), False)
    fewest = np.zeros(count + 1, np.int16)
    for _ in can:  # each round is still a lower bound
        fewest, earlier = (1 + fewest[following].min(axis=1)) * unfinished, fewest
        if (fewest == earlier).all():
            break
    return Graph(following, fewest)


@kernel
def _explore(
    order: Array,
    can: Array,
    bit: Array,
    ancestors: Array,
    sets: Array,
    following: Array,
    table: Array,
) -> int:
    """Breadth first, with a hash ``table`` of the sets' numbers. Return how many there are."""
    count, parent = 1, 0
    while parent < count:
        for machine in range(can.shape[1]):
            done = sets[count]
            copy(sets[parent], done)
            for task in order:
                if can[task, machine] and _holds(done, ancestors[task]):
                    done[task // _WORD] |= bit[task, task // _WORD]
            if _holds(sets[parent], done):
                following[parent, machine] = parent
                continue
            code = 0
            for word in done:
                code = (code ^ word ^ word >> 29) * 0x2545F4914F6CDD1D
            place = code >> 32 & len(table) - 1
            while table[place] and not (
                _holds(sets[table[place]], done) and _holds(done, sets[table[place]])
            ):
                place = place + 1 & len(table) - 1
            if not table[place] and count < len(following):
                table[place], count = count, count + 1
            following[parent, machine] = table[at(place)] or UNKNOWN
        parent += 1
    return count


@inline
def _holds(tasks: Array, others: Array) -> bool:
    missing = 0
    for word in range(len(tasks)):
        missing |= others[word] & ~tasks[word]
    return missing == 0


def windows(outline: Outline, sequence: Sequence[int]) -> tuple[Array, Array]:
    """Each task's first and last visit, in a sequence that can finish the part."""
    before, can = outline.instance.rules.before, outline.can[:, list(sequence)]
    order = feasible_order(outline.instance.rules)
    first, last = np.zeros((2, len(order)), np.int64)
    for task in order:
        start = first[before[:, task]].max(initial=0)
        first[task] = start + can[task, start:].argmax()
    for task in order[::-1]:
        stop = last[before[task]].min(initial=len(sequence) - 1)
        last[task] = stop - can[task, stop::-1].argmax()
    return first, last


def greedy_plan(outline: Outline, sequence: Sequence[int]) -> Array:
    """Each task at its first visit, with any resources there; in the options of the whole part."""
    instance, visit = outline.instance, windows(outline, sequence)[0]
    order = feasible_order(instance.rules)
    order = order[np.argsort(visit[order], kind="stable")]
    return instance.origin[instance.machine_start[order, np.array(sequence)[visit[order]]]]
