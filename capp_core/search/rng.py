"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014)."""

from typing import Any

import numpy as np

from capp_core.search.arrays import Array, private_array
from capp_core.search.jit import inline

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


def new_rng(*keys: int) -> Array:
    """A stream that depends on ``keys`` alone."""
    rng = private_array(1, np.uint64)
    rng[:] = np.random.SeedSequence(keys).generate_state(1, np.uint64)
    return rng


@inline
def _mix(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inline
def random_bits(rng: Array) -> int:
    """63 random bits."""
    rng[0] += _STRIDE
    return _mix(rng[0])


@inline
def fill_with_bits(rng: Array, out: Array) -> None:
    """Many draws at once, which run on vectors."""
    state = rng[0]
    for index in range(len(out)):
        out[index] = _mix(state + np.uint64(index + 1) * _STRIDE)
    rng[0] = state + np.uint64(len(out)) * _STRIDE


@inline
def below(rng: Array, count: int) -> int:
    """A whole number from 0 to ``count`` - 1."""
    return (random_bits(rng) >> 31) * count >> 32


@inline
def uniform(rng: Array) -> float:
    """A number in [0, 1)."""
    return (random_bits(rng) >> 10) * 2.0**-53
