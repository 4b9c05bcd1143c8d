"""The exact search: a dynamic programme over (set of tasks done, last machine, tool and TAD).

It goes layer by layer, a layer holding the sets of one size. A *label* is the cheapest known way
to a set that ends on one option. Two rules drop labels, and neither can lose every best plan:

- its cost plus the estimate of the rest is above the ceiling;
- another label of the set is cheaper by at least what any next step could save by starting from
  this one. That holds for any change costs, with or without the triangle inequality.

Every plan passes through each layer, as a label that was kept or one that was cut at the ceiling.
So the least estimate among a finished layer's labels is a lower bound, also if the search stops.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from capp_core.planner.instance import Instance
from capp_core.planner.proving.chains import (
    NO_KEY,
    Chains,
    Merge,
    advance,
    count_in,
    new_merge,
    next_key,
)
from capp_core.planner.proving.estimate import Estimate, Rest, rest_after, to_go_from
from capp_core.search.arrays import (
    MACHINE,
    SAME_SETUP,
    SAME_TOOL,
    Array,
    resources_of,
)
from capp_core.search.costing import at, change_cost, differ, machine_of
from capp_core.search.jit import helper, inline, kernel

_SLICE = 2_000_000  # comparisons between two looks at the clock
_PROGRESS = np.dtype([("sets", "i8"), ("labels", "i8"), ("least_cut", "f8"), ("least_kept", "f8")])
_FINISHED, _PAUSED, _FULL = range(3)


class Outcome(NamedTuple):
    plans: list[Array]  # at or below the ceiling: the best, or the best for each number of setups
    bound: float  # no plan is cheaper
    complete: bool


class _Layer(NamedTuple):
    keys: Array  # [set] sorted
    label_start: Array  # [set]
    cost: Array  # [label]
    option: Array  # [label]
    parent: Array  # [label] a label of the layer before
    setups: Array  # [label] changes of setup so far, if they are counted


class _Search(NamedTuple):
    instance: Instance
    chains: Chains
    estimate: Estimate
    handicap: Array  # [machine, machine] the most that a next step costs more from the first
    ceiling: float
    most_setups: int  # 0 if setups are not counted


class _Label(NamedTuple):
    cost: float
    option: int
    parent: int
    setups: int


def search(
    instance: Instance,
    chains: Chains,
    estimate: Estimate,
    ceiling: float,
    most_labels: int,
    halted: Callable[[], bool],
    most_setups: int = 0,
) -> Outcome:
    """Find the best plan that costs at most ``ceiling``. A label takes 8 to 30 bytes.

    With ``most_setups``, find the best for each number of setups up to that.
    """
    move = instance.tariff.machine_move
    targets = np.flatnonzero(np.bincount(resources_of(instance.options.steps, MACHINE)))
    handicap = np.array([(row[targets] - move[:, targets]).max(axis=1) for row in move])
    task = _Search(instance, chains, estimate, handicap, ceiling, most_setups)
    layer = _new_layer(1)
    layer.label_start[1], layer.cost[0], layer.option[0] = 1, instance.tariff.first_setup, -1
    history, labels, least_cut, bound = [], 0, np.inf, 0.0
    spare = len(instance.options.steps) * max(1, most_setups)
    for _ in instance.least_use:
        out = _new_layer(min(most_labels // 8, most_labels - labels) + spare)
        progress, merge = np.array([(0, 0, least_cut, np.inf)], _PROGRESS), new_merge(chains)
        state = _PAUSED
        while state == _PAUSED and not halted():
            state = _expand(task, layer, merge, out, progress)
        sets, count, least_cut, least_kept = progress[0].tolist()
        labels += count
        if state != _FINISHED:
            return Outcome([], bound, False)
        if not count:
            return Outcome([], least_cut, True)
        bound = max(bound, min(least_cut, least_kept))
        history.append((out.option[:count].copy(), out.parent[:count].copy()))
        layer = _Layer(out.keys[:sets], out.label_start, out.cost[:count], *history[-1], out.setups)
    plans = [instance.options.steps[options] for options in _trace_back(layer, history)]
    return Outcome(plans, float(layer.cost.min()), True)


def _trace_back(layer: _Layer, history: list[tuple[Array, Array]]) -> list[list[int]]:
    """The options of the last layer's cheapest label, for each number of setups."""
    plans = []
    for setups in sorted(set(layer.setups[: len(layer.cost)].tolist())):
        label = np.where(layer.setups[: len(layer.cost)] == setups, layer.cost, np.inf).argmin()
        options = []
        for option, parent in reversed(history):
            options.append(option[label])
            label = parent[label]
        plans.append(options[::-1])
    return plans


def _new_layer(room: int) -> _Layer:
    """Zeroed pages take no memory until they are written."""
    kinds = (np.int64, np.int64, np.float64, np.int32, np.int32, np.int16)
    return _Layer(*(np.zeros(room + (index == 1), kind) for index, kind in enumerate(kinds)))


@kernel
def _expand(search: _Search, layer: _Layer, merge: Merge, out: _Layer, counters: Array) -> int:
    """Carry on building ``out`` from ``layer``. Each set is met once, with all of its parents."""
    progress, chains, work = counters[0], search.chains, 0
    for chain in range(len(merge.head)):
        if merge.parent[chain] < 0:
            advance(chains, layer.keys, merge, chain)
    while work < _SLICE:
        key = next_key(merge)
        if key == NO_KEY:
            return _FINISHED
        most_of_one_set = len(search.instance.options.steps) * max(1, search.most_setups)
        if progress.labels + most_of_one_set > len(out.cost):
            return _FULL
        rest = rest_after(search.estimate, chains, key)
        first = progress.labels
        for chain in range(len(merge.head)):
            if merge.head[chain] == key:
                task = chains.task[chain, count_in(chains, key, chain) - 1]
                work += _extend(
                    search, layer, merge.parent[chain], task, rest, out, first, counters
                )
                advance(chains, layer.keys, merge, chain)
        if progress.labels > first:
            out.keys[progress.sets] = key
            progress.sets += 1
            out.label_start[progress.sets] = progress.labels
    return _PAUSED


@inline
def _extend(
    search: _Search,
    layer: _Layer,
    parent: int,
    task: int,
    rest: Rest,
    out: _Layer,
    first: int,
    counters: Array,
) -> int:
    """Offer the set each option of ``task`` after the labels of ``parent``; return the work."""
    tariff, options, estimate = search.instance.tariff, search.instance.options, search.estimate
    progress = counters[0]
    start, stop = layer.label_start[parent], layer.label_start[parent + 1]
    for option in range(options.task_start[task], options.task_start[task + 1]):
        step = options.steps[option]
        to_go = to_go_from(estimate, rest, option, tariff.tool_change)
        best = _Label(np.inf, option, 0, 0)
        for label in range(start, stop):
            last = options.steps[layer.option[label]] if layer.option[label] >= 0 else step
            cost = layer.cost[label] + tariff.use[option] + change_cost(tariff, last, step)
            if search.most_setups:
                setups = layer.setups[label] + differ(last, step, SAME_SETUP)
                if setups < search.most_setups and cost + to_go <= search.ceiling:
                    offered = _Label(cost, option, label, setups)
                    progress.labels = _add(search, out, first, progress.labels, offered)
            elif cost < best.cost:
                best = _Label(cost, option, label, 0)
        if best.cost + to_go > search.ceiling:
            progress.least_cut = min(progress.least_cut, best.cost + to_go)
        else:
            progress.least_kept = min(progress.least_kept, best.cost + to_go)
            progress.labels = _add(search, out, first, progress.labels, best)
    return (options.task_start[task + 1] - options.task_start[task]) * (stop - start + 4)


@helper
def _add(search: _Search, out: _Layer, first: int, stop: int, new: _Label) -> int:
    """Add a label to the set's, unless one of them beats it; return where they now stop."""
    for place in range(first, stop):
        if _beats(search, _read(out, place), new):
            return stop
    kept = first
    for place in range(first, stop):
        if not _beats(search, new, _read(out, place)):
            _write(out, kept, _read(out, place))
            kept += 1
    _write(out, kept, new)
    return kept + 1


@inline
def _read(layer: _Layer, place: int) -> _Label:
    option, parent, setups = layer.option[place], layer.parent[place], layer.setups[place]
    return _Label(layer.cost[place], option + 0, parent + 0, setups + 0)  # + 0 widens to 64 bits


@inline
def _write(layer: _Layer, place: int, label: _Label) -> None:
    layer.cost[place], layer.option[place], layer.parent[place], layer.setups[place] = label


@inline
def _beats(search: _Search, one: _Label, other: _Label) -> bool:
    """Whether ``one`` is no worse, even if the next step suits ``other`` as well as it can."""
    tariff, steps = search.instance.tariff, search.instance.options.steps
    step, other_step = steps[at(one.option)], steps[at(other.option)]
    other_setup = differ(step, other_step, SAME_SETUP)
    handicap = (
        search.handicap[machine_of(step), machine_of(other_step)]
        + tariff.tool_change * differ(step, other_step, SAME_TOOL)
        + tariff.setup_change * other_setup
    )
    no_more_setups = not search.most_setups or one.setups + other_setup <= other.setups
    return no_more_setups and one.cost + handicap <= other.cost
