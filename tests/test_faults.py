"""The faults that ``python -m benchmarks.faults`` plants still fit the code."""

import ast

import pytest

from benchmarks.faults import FAULTS, covering_tests
from tests.support.places import ROOT


@pytest.mark.parametrize("file", FAULTS)
def test_each_fault_applies_in_one_place_and_leaves_valid_python(file):
    source = (ROOT / "capp_core" / file).read_text(encoding="utf-8")
    for right, wrong in FAULTS[file]:
        assert source.count(right) == 1, f"Bring {right!r} up to date in benchmarks/faults.py."
        ast.parse(source.replace(right, wrong))
    assert (ROOT / covering_tests(file)).exists()
