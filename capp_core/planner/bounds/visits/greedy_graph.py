"""How many more machine visits the precedence rules force, after any prefix of visits.

A *greedy pass* does at each visit every task that the machine and the rules allow, and no plan with
the same visits gets further (windows.py). The sets of done tasks that greedy passes reach are the
nodes of a graph, with an arc for a visit to each machine. The shortest path from a node to the set
of all tasks is the fewest visits that any plan still needs.

That number depends on which machines are used. So it is kept for every *subset* of the *tracked*
machines, which are the few that can do the most tasks. A path belongs to a subset if it visits all
of the subset and no other tracked machine. Its *extra* visits are those beyond one to each machine
of the subset. With m as the machine of the next visit, and D' as the node that it leads to:

    extra(all tasks, S) = 0
    extra(D, S) = the least, over m, of  extra(D', S − {m})  if m is in S
                                         extra(D', S) + 1    if m is in S or is not tracked

On a part with routes, a pass does the tasks of all routes, each after those that are machined
whenever it is. A set then counts as "all tasks" once it holds those of some selection of routes.

The graph is limited in size and in the time to build it. So it is built for ever more of the tasks,
those on the chains that force the most visits first, and the last graph that fits is kept. If none
does, a set that finds no room counts as needing no more visits. Leaving out tasks or sets keeps
every number a lower bound.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from capp_core.jit import inline, kernel
from capp_core.planner.bounds.visits.route_tree import Context
from capp_core.planner.bounds.visits.visit_model import Propagation, VisitModel
from capp_core.search.arrays import Array, starts_of
from capp_core.search.costing import at, copy

EMPTY_SET = 0  # the node at which every pass starts
MAX_TRACKED_MACHINES = 8  # each one doubles the subsets that every subgradient step tries

_UNKNOWN = -1  # a set that found no room; as an index it is the last row, which is kept for it
_IMPOSSIBLE = 10_000  # visits, where a subset cannot finish the part; it fits 16 bits

# The graph's size is measured in nodes × machines × words of a set.
MAX_SIZE = 4_000_000  # for the sake of memory

# A kernel cannot read the clock, so the work comes in slices of about a millisecond.
_SIZE_PER_SLICE = 4_000
_ENTRIES_PER_SLICE = 50_000
_EXPLORING_SHARE = 0.5  # of the time; the rest is for counting the extra visits

_TASK_SHARES = (0.3, 0.45, 0.6, 0.8, 1)  # of the graphs that are tried, each many times the last
_MIN_TASKS = 12  # fewer always fit

_BITS_PER_WORD = 62  # of a set of tasks, so that a signed word is never negative
_HASH_MULTIPLIER = 0x2545F4914F6CDD1D


class GreedyGraph(NamedTuple):
    """The sets of tasks that greedy passes reach, and the visits that must follow each."""

    next_node: Array  # [node, machine] where a visit to the machine leads
    fewest_visits: Array  # [node] at least so many visits are needed for the remaining tasks
    extra_visits: Array  # [node, subset] bit i of a subset is the i-th busiest machine


class _Exploration(NamedTuple):
    """The nodes and arcs of a graph, before its visits are counted."""

    next_node: Array  # with a last row for unknown sets
    tasks_left: Array  # [node] 0 if a plan can end there
    size: int  # that could be afforded: the limit, unless the work was stopped
    is_whole: bool  # whether no set is unknown


def build_greedy_graph(
    model: VisitModel,
    max_size: int = MAX_SIZE,
    seconds: float = math.inf,
    should_stop: Callable[[], bool] = lambda: False,
) -> GreedyGraph:
    """Build as much of the graph as fits ``max_size`` and about ``seconds``.

    The graph is valid however early the work stops, but it is weaker then.
    """
    started = time.monotonic()

    def should_stop_exploring() -> bool:
        return time.monotonic() - started > _EXPLORING_SHARE * seconds or should_stop()

    next_node, tasks_left, size, _ = _largest_that_fits(model, max_size, should_stop_exploring)
    node_count = len(tasks_left)

    # The table of extra visits may have twice as many entries, since they are small.
    max_subsets = max(1, 2 * size // node_count)
    tracked_count = min(MAX_TRACKED_MACHINES, max_subsets.bit_length() - 1)
    tracked = model.busiest_machines[:tracked_count]
    machine_bit = np.zeros(next_node.shape[1], np.int64)
    machine_bit[tracked] = 1 << np.arange(len(tracked))

    # A node whose turn never comes keeps its zeros.
    extra_visits = np.zeros((node_count + 1, 1 << len(tracked)), np.int16)
    fewest_visits = np.zeros(node_count + 1, np.int16)
    subset_sizes = np.bitwise_count(np.arange(extra_visits.shape[1]))
    fullest_first = np.argsort(tasks_left, kind="stable")[np.count_nonzero(tasks_left == 0) :]
    slice_length = _ENTRIES_PER_SLICE // extra_visits.shape[1]
    for start in range(0, len(fullest_first), slice_length):
        nodes = fullest_first[start : start + slice_length]
        extra_visits[nodes] = _IMPOSSIBLE
        _count_extra_visits(nodes, next_node, machine_bit, extra_visits)
        fewest_visits[nodes] = (extra_visits[nodes] + subset_sizes).min(axis=1)
        if should_stop():
            break
    return GreedyGraph(next_node, fewest_visits, extra_visits)


def _largest_that_fits(
    model: VisitModel, max_size: int, should_stop: Callable[[], bool]
) -> _Exploration:
    """Explore the graphs of ever more tasks, and return the last whole one, or else the first."""
    visits = _visits_on_chain(model.forwards, model.can_do)
    visits += _visits_on_chain(model.backwards, model.can_do)
    ranking = np.lexsort((model.can_do.sum(axis=1), -visits.min(axis=1)))
    counts = {max(_MIN_TASKS, math.ceil(share * len(ranking))) for share in _TASK_SHARES}

    best = None
    for count in sorted(counts):
        exploration = _reachable_sets(model, ranking[:count], max_size, should_stop)
        if not exploration.is_whole:
            if best is None:
                return exploration
            return best._replace(size=max(exploration.size, best.next_node.size))
        best = exploration
    assert best is not None
    return best


def _visits_on_chain(propagation: Propagation, can_do: Array) -> Array:
    """Return ``[task, machine]``: the visits that the longest chain up to the task needs there."""
    visits = np.where(can_do, 1.0, np.inf)
    order, target_start, targets = propagation
    for task in order:
        staying_or_moving = np.minimum(visits[task], visits[task].min() + 1)
        later = targets[target_start[task] : target_start[task + 1]]
        visits[later] = np.maximum(visits[later], staying_or_moving)
    return visits


def _reachable_sets(
    model: VisitModel, tasks: Array, max_size: int, should_stop: Callable[[], bool]
) -> _Exploration:
    """Explore the graph of some of the tasks."""
    can_do = model.can_do
    no_later = model.order.no_later & model.order.implies.T
    before = no_later & ~no_later.T  # tied tasks have the same machines, and so are done together
    order = tasks[np.argsort(before.sum(axis=0)[tasks], kind="stable")]

    task_count, machine_count = can_do.shape
    word_count = math.ceil(task_count / _BITS_PER_WORD)
    singleton = np.zeros((task_count, word_count), np.int64)
    singleton[tasks, tasks // _BITS_PER_WORD] = 1 << (tasks % _BITS_PER_WORD)
    ancestors = before.T @ singleton
    machines, places = np.nonzero(can_do[order].T)
    doable = (starts_of(np.bincount(machines, minlength=machine_count)), order[places])

    node_size = machine_count * word_count
    max_nodes = max(1, max_size // node_size)
    sets = np.zeros((max_nodes + 1, word_count), np.int64)
    next_node = np.zeros((max_nodes, machine_count), np.int32)
    hash_table = np.zeros(1 << (2 * max_nodes).bit_length(), np.int32)
    explored = 0
    node_count = 1
    size = max_size
    while explored < node_count:
        nodes = (explored, explored + 1 + _SIZE_PER_SLICE // node_size, node_count)
        with np.errstate(over="ignore"):  # hashes wrap round, of which NumPy warns without the JIT
            node_count = _explore(
                doable, singleton, ancestors, (sets, next_node, hash_table), nodes
            )
        explored = min(nodes[1], node_count)
        if explored < node_count and should_stop():
            size = explored * node_size
            break

    # The nodes that were found but not explored count as unknown.
    arcs = np.where(next_node[:explored] < explored, next_node[:explored], _UNKNOWN)
    from_unknown = np.full(machine_count, _UNKNOWN, np.int32)
    all_tasks = singleton.sum(axis=0)
    tasks_left = np.bitwise_count(all_tasks & ~sets[:explored]).sum(axis=1)
    tasks_left[_completes(model.routes, singleton, sets[:explored])] = 0
    is_whole = bool((arcs != _UNKNOWN).all())
    return _Exploration(np.vstack((arcs, from_unknown)), tasks_left, size, is_whole)


def _completes(context: Context, singleton: Array, sets: Array) -> Array:
    """Tell for each set whether it has a context's tasks, and a whole route of each choice."""
    needed = singleton[context.tasks].sum(axis=0)
    is_complete = ~(needed & ~sets).any(axis=1)
    for routes in context.choices.values():
        has_a_route = np.zeros(len(sets), np.bool_)
        for route in routes.values():
            has_a_route |= _completes(route, singleton, sets)
        is_complete &= has_a_route
    return is_complete


@kernel
def _explore(
    doable: tuple[Array, Array],
    singleton: Array,
    ancestors: Array,
    graph: tuple[Array, Array, Array],
    nodes: tuple[int, int, int],
) -> int:
    """Go on with a breadth-first search from the empty set, and return how many nodes it has found.

    Parameters
    ----------
    doable
        Where each machine's tasks start, and those tasks. They are in a feasible order, so that one
        sweep does all that a visit can.
    singleton, ancestors
        [task, word] The set of the task alone, and the set of the tasks that must precede it.
    graph
        Three arrays to fill. The first has the set of each node, and a spare row for a candidate.
        The second has the arcs, and its length limits the number of nodes. The third is a hash
        table of the nodes, whose length is a power of two, and in which 0 marks a free bucket.
    nodes
        The first node to explore, the one at which to pause, and how many have been found so far.
    """
    machine_start, tasks = doable
    sets, next_node, hash_table = graph
    node, end, node_count = nodes
    while node < min(end, node_count):
        for machine in range(len(machine_start) - 1):
            done = sets[node_count]  # the first free row, which is kept if the set is new
            copy(sets[node], done)
            for task in tasks[machine_start[machine] : machine_start[machine + 1]]:
                word = at(task // _BITS_PER_WORD)
                # A product, since a branch here could not be predicted.
                done[word] |= singleton[at(task), word] * _contains(done, ancestors[at(task)])
            if _contains(sets[node], done):  # the visit can do nothing
                next_node[node, machine] = node
                continue
            bucket = _find_bucket(hash_table, sets, done)
            if not hash_table[bucket] and node_count < len(next_node):
                hash_table[bucket] = node_count
                node_count += 1
            next_node[node, machine] = hash_table[at(bucket)] or _UNKNOWN
        node += 1
    return node_count


@inline
def _find_bucket(hash_table: Array, sets: Array, tasks: Array) -> int:
    """Return the bucket that holds the set, or else the free one where it belongs."""
    code = 0
    for word in tasks:
        code = (code ^ word ^ (word >> 29)) * _HASH_MULTIPLIER
    mask = len(hash_table) - 1
    bucket = (code >> 32) & mask  # the high bits of a product are the well-mixed ones
    while hash_table[bucket]:
        stored = sets[hash_table[bucket]]
        if _contains(stored, tasks) and _contains(tasks, stored):
            break
        bucket = (bucket + 1) & mask
    return bucket


@inline
def _contains(superset: Array, subset: Array) -> bool:
    missing = 0
    for word in range(len(superset)):
        missing |= subset[word] & ~superset[word]
    return missing == 0


@kernel
def _count_extra_visits(
    fullest_first: Array, next_node: Array, machine_bit: Array, extra_visits: Array
) -> None:
    """Fill ``extra_visits`` by the recurrence at the top of this module.

    Of the visits to a machine of the subset, the last is the one that is not counted.
    ``machine_bit`` is 0 for a machine that is not tracked.
    """
    for node in fullest_first:
        for subset in range(extra_visits.shape[1]):
            fewest = extra_visits[node, subset]
            for machine in range(len(machine_bit)):
                bit = machine_bit[machine]
                afterwards = extra_visits[next_node[node, machine]]
                if subset & bit:
                    fewest = min(fewest, afterwards[subset ^ bit], afterwards[subset] + 1)
                elif not bit:
                    fewest = min(fewest, afterwards[subset] + 1)
            extra_visits[node, subset] = fewest
