import gc
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary

from capp_core.jit import helper, inline, kernel
from tests.support.shop_parts import SHOP

CACHE_HITS_SCRIPT = """
from capp_core import sample_part
from capp_core.search.translation import to_arrays
from capp_core.search.costing import cost_of
arrays = to_arrays(sample_part(), "cost")
cost_of(arrays.cost_model, arrays.options.steps)
print(sum(cost_of.stats.cache_hits.values()))
"""

# Every algorithm with every strategy, on a plain part and on the shop's part that it is given.
SMALL_STUDIES_SCRIPT = """
import sys
import capp_core as capp

def wander(search):
    plan = other = search.assign(search.random_order())
    while True:
        plan = search.cross(search.swap(search.shift(search.vary(plan))), other)
        search.evaluate(plan)

algorithms = [capp.GA(population=10), "mpso", "sa", wander]
strategies = ["conventional", "intersection", "optimal"]
for part in (capp.sample_part(), capp.read_part(sys.argv[1])):
    study = capp.compare(
        part, algorithms, strategies, trials=1, evaluations=60, workers=1, yardstick_seconds=0
    )
    for series in study.series:
        (trial,) = series.trials
        print(series.label, trial.total, trial.initial_mean, trial.plan.steps)
        print(trial.trace_evaluations.tolist())
"""


def cache_hits_in_a_new_process(cache_folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache_folder)}
    return int(subprocess.check_output([sys.executable, "-c", CACHE_HITS_SCRIPT], env=environment))


@pytest.mark.slow
def test_kernels_are_cached_outside_the_install_and_a_damaged_cache_mends_itself(tmp_path):
    assert cache_hits_in_a_new_process(tmp_path) == 0
    assert cache_hits_in_a_new_process(tmp_path) == 1
    for pattern in ("*.nbi", "*.nbc"):  # the index, and the compiled code
        (cached,) = tmp_path.rglob(pattern)
        cached.write_bytes(b"damaged")
        assert cache_hits_in_a_new_process(tmp_path) == 0
        assert cache_hits_in_a_new_process(tmp_path) == 1


@pytest.mark.slow
def test_with_no_writable_cache_folder_nothing_is_cached_anywhere_else(tmp_path):
    (tmp_path / "file").touch()
    unwritable = tmp_path / "file" / "cache"
    assert cache_hits_in_a_new_process(unwritable) == 0
    assert cache_hits_in_a_new_process(unwritable) == 0


@pytest.mark.slow
def test_without_the_compiler_the_algorithms_give_the_same_results_and_no_warnings():
    def results(disable_jit):
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SMALL_STUDIES_SCRIPT]
        environment = os.environ | {"NUMBA_DISABLE_JIT": disable_jit, "PYTHONUTF8": "1"}
        return subprocess.check_output([*command, SHOP / "everything_1.csv"], env=environment)

    uncompiled = results("1")
    assert len(uncompiled.splitlines()) == 2 * 24  # two lines for each of the 24 series
    assert uncompiled == results("0")


def test_helpers_that_share_a_helper_are_linked_into_any_compiled_function():
    @inline
    def double(number):
        return 2 * max(number, 0)

    @helper
    def once_more(number):
        return double(number) + number

    @helper
    def both(number):
        return double(number) + once_more(number)

    assert numba.njit(lambda number: once_more(number) + both(number))(1) == 8
    assert kernel(lambda number: both(number))(2) == 10
    assert gc.isenabled()


def test_a_helper_is_compiled_once_for_all_constants_of_a_type():
    @helper
    def double(number):
        return 2 * number

    assert kernel(lambda number: double(1) + double(2) + double(number))(3) == 12
    assert len(double.signatures) == 1


def test_numba_still_has_the_private_parts_that_jit_py_uses():
    advice = "numba has changed: adapt capp_core/jit.py before raising its pin"
    needed = {"_load_overload", "load_overload", "save_overload", "flush", "cache_path"}
    assert needed <= set(dir(FunctionCache)), advice
    assert hasattr(numba.njit(lambda: 0), "_cache"), advice
    library = {"finalize", "_finalize_dynamic_globals", "_get_module_for_linking", "codegen"}
    assert library <= set(dir(JITCodeLibrary)), advice
    with pytest.raises(Exception, match="NRT"):  # allocating must be impossible
        kernel(lambda: np.zeros(1)[0])()
