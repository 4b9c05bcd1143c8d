"""From priorities to a feasible order, in linear time."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from capp_core.search.arrays import Array, Rules, private_array
from capp_core.search.costing import at
from capp_core.search.jit import inline


class Decoder(NamedTuple):
    bits: int  # of one radix digit; priorities are told apart to two digits
    counts: Array  # [digit, value]
    keys: Array  # [task]
    half_sorted: Array
    by_rank: Array  # tasks, lowest priority value first
    rank: Array  # [task]
    waiting: Array  # [task]
    ready: Array  # a bit for each rank


def new_decoder(size: int) -> Decoder:
    bits = max(5, (size - 1).bit_length())
    counts = private_array(2 << bits).reshape(2, -1)
    scratch = (private_array(size) for _ in range(5))
    return Decoder(bits, counts, *scratch, private_array(size // 64 + 1))  # type: ignore[call-arg]


@inline
def decode(rules: Rules, priorities: Array, steps: Array, plan: Array, decoder: Decoder) -> None:
    """Fill ``plan`` from ``steps[task]``: of the ready tasks, the lowest value first."""
    _rank(priorities, decoder)
    ready, waiting = decoder.ready, decoder.waiting
    for task in range(len(plan)):
        waiting[task] = rules.predecessor_count[task]
        rank = decoder.rank[task]
        ready[at(rank >> 6)] |= np.int64(waiting[task] == 0) << (rank & 63)
    word = 0
    for position in range(len(plan)):
        while ready[at(word)] == 0:
            word += 1
        bits = ready[at(word)]
        ready[at(word)] = bits & (bits - 1)
        task = at(decoder.by_rank[at(word * 64 + trailing_zeros(bits))])
        plan[position] = steps[task]
        for link in range(at(rules.successor_start[task]), at(rules.successor_start[task + at(1)])):
            later = at(rules.successors[link])
            waiting[later] -= 1
            rank, freed = decoder.rank[later], waiting[later] == 0
            ready[at(rank >> 6)] |= np.int64(freed) << (rank & 63)
            word = min(word, rank >> 6 if freed else word)


@inline
def _rank(priorities: Array, decoder: Decoder) -> None:
    """A radix sort of two digits, which stays linear when a swarm's positions cluster."""
    bits, counts, keys = decoder.bits, decoder.counts, decoder.keys
    mask, top = (1 << bits) - 1, (1 << 2 * bits) - 1
    for value in range(mask + 1):
        counts[0, value] = counts[1, value] = 0
    for task in range(len(priorities)):
        keys[task] = key = int(priorities[task] * top)
        counts[0, at(key & mask)] += 1
        counts[1, at(key >> bits)] += 1
    low = high = 0
    for value in range(mask + 1):
        counts[0, value], low = low, low + counts[0, value]
        counts[1, value], high = high, high + counts[1, value]
    for task in range(len(priorities)):
        digit = at(keys[task] & mask)
        decoder.half_sorted[at(counts[0, digit])] = task
        counts[0, digit] += 1
    for index in range(len(priorities)):
        task = decoder.half_sorted[index]
        digit = at(keys[at(task)] >> bits)
        decoder.rank[at(task)] = counts[1, digit]
        decoder.by_rank[at(counts[1, digit])] = task
        counts[1, digit] += 1
