"""A quick bound on all plans that begin with some visits: a Lagrangian relaxation.

Any plan pays for each setup and each tool that a visit uses. Give every entry (market.py) a price
of at least 0. Let each task pay the prices of the facilities that it takes, open or not, and let
each open facility earn the prices of all its entries. No plan costs more that way than it really
does, and the problem falls into two easy ones: each task picks a visit, by a dynamic programme over
the forest of rules; and each visit opens the facilities that earn more than they cost. Their sum is
a bound for any prices, and subgradient steps raise it.

The visits after the given ones are the *tail*: one *slot* for each machine, in no order, with at
least so many visits in all. Prices lie slot after slot.
"""

from typing import NamedTuple

import numpy as np

from capp_core.planner.visits.market import Market
from capp_core.search.arrays import Array
from capp_core.search.costing import at, larger, smaller
from capp_core.search.jit import helper, inline, kernel

_MEMORY = 0.85  # of the direction, from one step to the next
_PATIENCE = 6


class Scratch(NamedTuple):
    first: Array  # [task] its first place
    last: Array
    slot_machine: Array  # [slot]
    slot_start: Array  # [slot] its first facility
    visits: Array  # [slot] of the tail
    way_cell: Array  # [live way] its task and place, as an index of ``cost``
    way_start: Array  # as the market's ``entry_start``
    source: Array  # [live entry] its place among the prices
    facility: Array  # [live entry]
    use: Array
    weight: Array  # its facility's cost, to which steps are scaled
    price: Array
    heading: Array
    full_cost: Array  # [facility]
    net_cost: Array
    is_open: Array
    cost: Array  # [task × place]
    picked: Array  # [task × place, 2] the entries that give that cost
    place: Array  # [task]


def new_scratch(market: Market) -> Scratch:
    tasks, machines = market.can.shape
    slots, places = tasks + machines + 1, tasks + 1
    ways = slots * int(np.diff(market.way_start).max()) + 1
    entries = slots * int(np.diff(market.entry_start[2 * market.way_start]).max())
    facilities = slots * int(market.facilities.max())
    whole = (tasks, tasks, slots, slots + 1, slots, ways, 2 * ways, entries, entries)
    real = (*[entries] * 4, *[facilities] * 3, tasks * places)
    return Scratch._make(
        [np.zeros(size, np.int64) for size in whole]
        + [np.zeros(size) for size in real]
        + [np.zeros((tasks * places, 2), np.int64), np.zeros(tasks, np.int64)]
    )


@kernel
def raise_prices(
    market: Market,
    s: Scratch,
    sequence: Array,
    tail: int,
    prices: Array,
    goal: float,
    enough: float,
    steps: int,
) -> float:
    """The best bound met within ``steps``, whose prices are kept. It aims for ``goal``.

    It counts use, and every setup, tool and move in the tail; ``sequence``'s moves are left out.
    """
    places = len(sequence) + (tail > 0)
    _find_windows(market, s, sequence, places)
    slots, ways = _lay_out(market, s, sequence, tail, prices)
    entries = s.way_start[2 * ways]
    best, pace, idle = -np.inf, 1.0, 0
    for _ in range(steps):
        value = _price_tasks(market, s, ways, places) + _open(market, s, len(sequence), slots, tail)
        idle += 1
        if value > best:
            best, idle = value, 0
            for entry in range(entries):
                prices[at(s.source[entry])] = s.price[entry]
        if best >= enough:
            break
        if idle == _PATIENCE:
            pace, idle = 0.6 * pace, 0
        _step(s, entries, places, pace * (goal - value))
    return best


@inline
def _find_windows(market: Market, s: Scratch, sequence: Array, places: int) -> None:
    rules = market.rules
    for task in market.order:
        s.first[task] = 0
    for task in market.order:
        while s.first[task] < len(sequence) and not market.can[task, sequence[s.first[task]]]:
            s.first[task] += 1
        for later in rules.successors[
            rules.successor_start[task] : rules.successor_start[task + 1]
        ]:
            s.first[later] = max(s.first[later], s.first[task])
    for task in market.order[::-1]:
        last = places - 1
        for later in rules.successors[
            rules.successor_start[task] : rules.successor_start[task + 1]
        ]:
            last = min(last, s.last[later])
        while 0 <= last < len(sequence) and not market.can[task, sequence[last]]:
            last -= 1
        s.last[task] = last


@inline
def _lay_out(
    market: Market, s: Scratch, sequence: Array, tail: int, prices: Array
) -> tuple[int, int]:
    """List the slots' facilities, and the ways that the windows leave."""
    places, slots = len(sequence) + (tail > 0), len(sequence) + (tail > 0) * len(market.setups)
    ways = entries = offset = 0
    for slot in range(slots):
        place = min(slot, len(sequence))
        machine = s.slot_machine[slot] = sequence[slot] if slot < len(sequence) else slot - place
        base = s.slot_start[slot]
        s.slot_start[slot + 1] = base + market.facilities[machine]
        for facility in range(market.facilities[machine]):
            is_setup = facility < market.setups[machine]
            s.full_cost[base + facility] = (
                market.setup_cost[machine] if is_setup else market.tool_cost[machine]
            )
        offset -= market.entry_start[2 * market.way_start[machine]]
        for way in range(market.way_start[machine], market.way_start[machine + 1]):
            task = market.way_task[way]
            if s.first[task] <= place <= s.last[task]:
                s.way_cell[ways] = task * places + place
                for half in range(2):
                    s.way_start[2 * ways + half] = entries
                    for entry in range(
                        market.entry_start[2 * way + half], market.entry_start[2 * way + half + 1]
                    ):
                        s.source[entries], s.price[entries] = offset + entry, prices[offset + entry]
                        s.facility[entries] = base + market.entry_facility[entry]
                        s.use[entries], s.heading[entries] = market.entry_use[entry], 0.0
                        s.weight[entries] = s.full_cost[s.facility[entries]]
                        entries += 1
                ways += 1
        offset += market.entry_start[2 * market.way_start[machine + 1]]
    s.way_start[2 * ways] = entries
    for facility in range(s.slot_start[slots]):
        s.net_cost[facility] = s.full_cost[facility]
    return slots, ways


@helper
def _price_tasks(market: Market, s: Scratch, ways: int, places: int) -> float:
    """What the tasks pay, each at its best place. It also takes the earnings off ``net_cost``."""
    cost, forest = s.cost, market.forest
    for cell in range(len(s.place) * places):
        cost[cell] = np.inf
    for way in range(ways):
        setup_price, setup = _cheapest(s, 2 * way)
        tool_price, tool = _cheapest(s, 2 * way + 1)
        cell = at(s.way_cell[way])
        if setup_price + tool_price < cost[cell]:
            cost[cell], s.picked[cell, 0], s.picked[cell, 1] = setup_price + tool_price, setup, tool
    for task in forest.order[::-1]:
        if forest.parent[task] >= 0:
            least = np.inf
            for index in range(places):
                place = places - 1 - index if forest.follows[task] else index
                least = smaller(least, cost[at(task * places + place)])
                cost[at(forest.parent[task] * places + place)] += least
    total = 0.0
    for task in forest.order:
        first, last, parent = s.first[task], s.last[task], forest.parent[task]
        if parent >= 0 and forest.follows[task]:
            first = max(first, s.place[parent])
        elif parent >= 0:
            last = min(last, s.place[parent])
        best = first
        for place in range(first + 1, last + 1):
            best = (
                place if cost[at(task * places + place)] < cost[at(task * places + best)] else best
            )
        s.place[task] = best
        total += cost[task * places + best] if parent < 0 else 0.0
    return total


@inline
def _cheapest(s: Scratch, half: int) -> tuple[float, int]:
    least, chosen = np.inf, 0
    for entry in range(s.way_start[half], s.way_start[half + 1]):
        price = s.price[at(entry)]
        s.net_cost[at(s.facility[at(entry)])] -= price
        chosen = entry if price + s.use[at(entry)] < least else chosen
        least = smaller(least, price + s.use[at(entry)])
    return least, chosen


@helper
def _open(market: Market, s: Scratch, given: int, slots: int, tail: int) -> float:
    """What the visits pay. Each further visit to a machine adds at least as much as the last."""
    total = 0.0
    for facility in range(s.slot_start[slots]):
        s.is_open[facility] = 0.0
    for slot in range(slots):
        s.visits[slot] = 0
        total += _visit(market, s, slot, True) if slot < given else 0.0
    for made in range(len(s.place) if tail else 0):
        least, chosen = np.inf, given
        for slot in range(given, slots):
            if market.setups[slot - given]:
                added = market.arrival[slot - given] + _visit(market, s, slot, False)
                if added < least:
                    least, chosen = added, slot
        if made >= tail and least >= 0:
            break
        _visit(market, s, chosen, True)
        total += least
    for facility in range(s.slot_start[slots]):
        s.net_cost[facility] = s.full_cost[facility]
    return total


@inline
def _visit(market: Market, s: Scratch, slot: int, make: bool) -> float:
    """What one more visit to the slot adds. It needs a setup and a tool of its own.

    The first visit opens all that pay. A later one takes over one of those, or opens the cheapest.
    """
    machine, added = s.slot_machine[slot], 0.0
    middle = s.slot_start[slot] + market.setups[machine]
    for start, stop in ((s.slot_start[slot], middle), (middle, s.slot_start[slot + 1])):
        paying, least, cheapest = 0, s.full_cost[start], -1
        for facility in range(start, stop):
            net = s.net_cost[at(facility)]
            if net < 0:
                paying += 1
                added += net * (s.visits[slot] == 0)
                s.is_open[at(facility)] = larger(s.is_open[at(facility)], make)
            elif net < least and not s.is_open[at(facility)]:
                least, cheapest = net, facility
        if paying <= s.visits[slot]:
            added += least
            if make and cheapest >= 0:
                s.is_open[cheapest] = 1.0
    s.visits[slot] += make
    return added


@inline
def _step(s: Scratch, entries: int, places: int, rise: float) -> None:
    """Raise the price of what is taken but closed, and lower that of what is open but not taken."""
    for entry in range(entries):
        s.heading[entry] = _MEMORY * s.heading[entry] - s.is_open[at(s.facility[entry])]
    for task in range(len(s.place)):
        for half in range(2):
            s.heading[at(s.picked[at(task * places + s.place[task]), half])] += 1.0
    length = 1e-300
    for entry in range(entries):
        heading = s.heading[entry] if s.heading[entry] > 0 or s.price[entry] > 0 else 0.0
        length += s.weight[entry] * heading * heading
    for entry in range(entries):
        moved = s.price[entry] + smaller(rise / length, 1.0) * s.weight[entry] * s.heading[entry]
        s.price[entry] = larger(moved, 0.0)
