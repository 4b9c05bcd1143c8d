import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import FunctionCache

from capp_core.search.jit import kernel

SCRIPT = """
from capp_core import sample_part
from capp_core.search.translation import to_arrays
from capp_core.search.costing import cost_of
arrays = to_arrays(sample_part(), "cost")
cost_of(arrays.tariff, arrays.options.steps)
print(sum(cost_of.stats.cache_hits.values()))
"""


def cache_hits(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return int(subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment))


def test_kernels_are_cached_outside_the_install_and_a_damaged_cache_mends_itself(tmp_path):
    assert [cache_hits(tmp_path), cache_hits(tmp_path)] == [0, 1]
    for pattern in ("*.nbi", "*.nbc"):
        (cached,) = tmp_path.rglob(pattern)
        cached.write_bytes(b"damaged")
        assert [cache_hits(tmp_path), cache_hits(tmp_path)] == [0, 1]


def test_with_no_writable_cache_folder_nothing_is_cached_anywhere_else(tmp_path):
    (tmp_path / "file").touch()
    assert [cache_hits(tmp_path / "file" / "cache") for _ in range(2)] == [0, 0]


def test_numba_still_has_the_private_parts_that_jit_py_uses():
    advice = "numba has changed: adapt capp_core/search/jit.py before raising its pin"
    assert {"_load_overload", "load_overload", "save_overload", "flush", "cache_path"} <= set(
        dir(FunctionCache)
    ), advice
    assert hasattr(numba.njit(lambda: 0), "_cache"), advice
    with pytest.raises(Exception, match="NRT"):  # allocating must be impossible
        kernel(lambda: np.zeros(1)[0])()
