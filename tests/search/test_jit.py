import os
import subprocess
import sys

SCRIPT = """
from capp_core import sample_part
from capp_core.search.arrays import to_arrays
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
