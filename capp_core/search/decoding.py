"""From priorities to a feasible order, in linear time.

Lower values go first. A task whose value is below a predecessor's takes that value and follows it,
so decoding is one pass over the rules and one stable sort.
"""

from typing import NamedTuple

import numpy as np

from capp_core.search.arrays import Array, Rules, feasible_order, private_array
from capp_core.search.costing import at, copy, larger
from capp_core.search.jit import inline


class Decoder(NamedTuple):
    order: Array  # a feasible one, which breaks ties
    rules: Array  # [rule] its earlier and its later task, sorted by that order
    bits: int  # of one radix digit; values are told apart to two digits
    values: Array  # [task]
    keys: Array  # [task]
    counts: Array  # [digit, its value]
    half_sorted: Array


def new_decoder(rules: Rules) -> Decoder:
    size, order = len(rules.before), feasible_order(rules)
    earlier = np.repeat(np.arange(size), np.diff(rules.successor_start))
    pairs = np.column_stack((earlier, rules.successors))[np.argsort(np.argsort(order)[earlier])]
    bits = max(5, (size - 1).bit_length())
    return Decoder(
        order.astype(np.uint32),
        pairs.astype(np.uint32),
        bits,
        values=private_array(size, np.float64),
        keys=private_array(size, np.uint32),
        counts=private_array(2 << bits, np.uint32).reshape(2, -1),
        half_sorted=private_array(size, np.uint32),
    )


@inline
def decode(decoder: Decoder, priorities: Array, steps: Array, plan: Array) -> None:
    """Fill ``plan`` from ``steps[task]``."""
    values, top = decoder.values, (1 << 2 * decoder.bits) - 1
    copy(priorities, values)
    for rule in range(len(decoder.rules)):
        earlier, later = decoder.rules[rule, 0], decoder.rules[rule, 1]
        values[later] = larger(values[later], values[earlier])
    for task in range(len(plan)):
        decoder.keys[task] = np.int32(values[task] * top)
    _sort(decoder, steps, plan)


@inline
def _sort(decoder: Decoder, steps: Array, plan: Array) -> None:
    """A radix sort, which stays linear when a swarm's positions cluster."""
    keys, low, high = decoder.keys, decoder.counts[0], decoder.counts[1]
    bits, mask = at(decoder.bits), at(len(low) - 1)
    for value in range(len(low)):
        low[value] = high[value] = 0
    for key in keys:
        low[key & mask] += 1
        high[key >> bits] += 1
    below_low = below_high = 0
    for value in range(len(low)):
        low[value], below_low = below_low, below_low + low[value]
        high[value], below_high = below_high, below_high + high[value]
    for task in decoder.order:
        digit = keys[task] & mask
        decoder.half_sorted[low[digit]] = task
        low[digit] += 1
    for task in decoder.half_sorted:
        digit = keys[task] >> bits
        plan[high[digit]] = steps[task]
        high[digit] += 1
