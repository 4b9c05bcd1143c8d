"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014)."""

import numpy as np

from capp_core.search.arrays import Array, private_array
from capp_core.search.jit import inline


def new_rng(*keys: int) -> Array:
    """A stream that depends on ``keys`` alone."""
    rng = private_array(1, np.uint64)
    rng[:] = np.random.SeedSequence(keys).generate_state(1, np.uint64)
    return rng


@inline
def random_bits(rng: Array) -> int:
    """63 random bits."""
    bits = rng[0] + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = bits
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inline
def below(rng: Array, count: int) -> int:
    """A whole number from 0 to ``count`` - 1."""
    return (random_bits(rng) >> 31) * count >> 32


@inline
def uniform(rng: Array) -> float:
    """A number in [0, 1)."""
    return (random_bits(rng) >> 10) * 2.0**-53
