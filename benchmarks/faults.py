"""Plant faults in the code, and see whether the tests notice them (mutation testing).

Run it with ``python -m benchmarks.faults [WORD]``, where WORD selects files by their path.
Each fault goes alone into a copy of the project, and the tests of its area must then fail.
A fault under search/ or planner/ takes a few minutes, because the kernels are compiled again.

To add a fault, add it to `FAULTS`. tests/test_faults.py checks that each still fits the code.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

_ROOT = Path(__file__).resolve().parent.parent

# The tests that must notice a fault, by the start of its file's path. A file that is not listed
# here gets all the tests of its package.
_TESTS = {
    "study/statistics/": "tests/study/statistics",
    "machining/drafting/": "tests/machining/drafting",
    "machining/clearance/": "tests/machining/clearance",
    "machining/simulation/": "tests/machining/simulation",
    "study/verdict.py": "tests/study/statistics",
    "study/analysis/": "tests/study/analysis",
    "planner/bounds/visits/": "tests/planner/bounds",
    "dashboard/": "tests/browser/test_dashboard.py",
    "plots/": "tests/browser/test_dashboard.py",
}

# By file under capp_core/: text that stands there exactly once, and what the fault puts there.
FAULTS = {
    "machining/clearance/collision.py": [
        ("bottom -= drop", "bottom -= 0"),
        ("if _section_is_near(corners, x, y, top, radius):", "if False:"),
    ],
    "machining/drafting/table.py": [
        # The rules of a draft then form a cycle.
        ("earlier: list[str] = []", 'earlier: list[str] = [f"O{first_row + len(steps)}"]'),
        ("tr=tuple(earlier),", "tr=(),"),
    ],
    "machining/drafting/contact.py": [
        ("nose = self.cutter.reach - HOLDER_MARGIN", "nose = FAR / 2"),
    ],
    "machining/simulation/check.py": [
        ("elif np.dot(move.direction, holding.up) < -0.01:", "elif False:"),
        ("if geometry.sites and _holder_hits(stock, move):", "if False:"),
    ],
    "machining/simulation/cuts.py": [
        ("if (held_back > tips).any():", "if False:"),
    ],
    "study/statistics/significance.py": [
        ("if p_holm < ALPHA", "if p < ALPHA"),
        ("effect > 0.5", "effect < 0.5"),
        ('(0.14, "medium"), (0.06, "small")', '(0.14, "small"), (0.06, "medium")'),
        ("round(abs(effect - 0.5), 12)", "abs(effect - 0.5)"),
        ("(len(p_values) - rank)", "len(p_values)"),
        ("max(highest, ", "max(0, "),
        ("2 * smaller_tail", "smaller_tail"),
        ("counts[: observed + 1]", "counts[:observed]"),
        ("_MAX_EXACT_SMALLER = 20", "_MAX_EXACT_SMALLER = 2"),
        ("len(pairs) * 2 /", "2 /"),
    ],
    "study/statistics/ranks.py": [
        ("float(stats.binomtest(wins, decided).pvalue)", "0.01"),
        ("(6 * parts)", "(12 * parts)"),
        ("(max(insignificant_leads) + 1)", "(max(insignificant_leads) + 3)"),
    ],
    "study/statistics/friedman.py": [
        ("_MAX_FEW_PARTS = 30", "_MAX_FEW_PARTS = 2"),
        ("probabilities / len(arrangements)", "probabilities / math.factorial(methods)"),
        ("(int(at_least_as_wide.sum()) + 1)", "int(at_least_as_wide.sum())"),
    ],
    "study/statistics/intervals.py": [
        ("(1 + CONFIDENCE) / 2", "CONFIDENCE"),
        ("** 2 / (len(sample) - 1)", "** 2 / len(sample)"),
    ],
    "study/analysis/run_lengths.py": [
        ("tidy(spent / hits)", "tidy(spent / len(lengths))"),
        ("int(hits[0])", "int(hits[-1])"),
    ],
    "study/analysis/findings.py": [
        ("claimed_lower < claimed_higher", "claimed_lower > claimed_higher"),
        ("if resembles else FAILS", "if True else FAILS"),
        ("trial.evaluations + 1", "trial.evaluations"),
    ],
    "study/verdict.py": [
        ("lowest = min(", "lowest = max("),
        ("    if better:", "    if False:"),
    ],
    "storage/saved_runs.py": [
        ('values.get("kind", "study")', 'values.get("kind", "plan")'),
    ],
    "dashboard/workpiece/reading.py": [
        ("Upload(tuple(files), refused_files", "Upload((*files, *refused_files), refused_files"),
    ],
    "dashboard/widgets/address.py": [
        ("history.replaceState(history.state", "history.pushState(history.state"),
    ],
    "dashboard/plan.py": [
        ("elif not result.own:", "else:"),
    ],
    "dashboard/state/workspace.py": [
        ('"campaign.", "browse.")', '"campaign.", "browse.", "sheet.")'),
        (
            "        self.own = workspace",
            "        workspace.result_ids = earlier.result_ids\n        self.own = workspace",
        ),
    ],
    "dashboard/state/session.py": [
        ("workspace.values = preferences.values", "pass"),
    ],
    "dashboard/comparing/running.py": [
        ('workspace.values.pop("compare.section", None)', "pass"),
    ],
    "dashboard/widgets/persistent.py": [
        ("if not st.session_state[_GATHERING_KEY]:", "if True:"),
    ],
    "dashboard/widgets/show.py": [
        ("        fit_narrow_window(figure)", "        figure.update_layout(dragmode=False)"),
    ],
    "plots/plans/resource_colours.py": [
        ("fill_of[name] = _best_fill(beside, uses)", "fill_of[name] = _MAIN_FILLS[0]"),
    ],
    "plots/parts/solid.py": [
        ("    _list_every_setup(figure, len(setups))", "    pass"),
    ],
    "cad/features/directions.py": [
        ("if length <= limit", "if limit >= 0"),
    ],
    "model/plan/plan.py": [
        ("if moved or before.tool", "if before.tool"),
        ("if moved or old_clamping != clamping", "if old_clamping != clamping"),
        ("move(before.machine, step.machine)", "move(step.machine, before.machine)"),
    ],
    "model/plan/violations.py": [
        ("earlier_position > position", "False"),
    ],
    "model/plan/solution.py": [
        ("1 - self.lower_bound / self.total", "self.lower_bound / self.total"),
    ],
    "planner/solve.py": [
        ("min(tidy(bound), plan.total)", "tidy(0.9 * plan.total + 0.1 * bound)"),
        ("surcharge * (plan.setups - 1)", "surcharge * (plan.setups - 2)"),
        ("2 * RELATIVE_TOLERANCE * total < self._resolution", "True"),
    ],
    "planner/setup_surcharge.py": [
        ("return 1 + max(0,", "return 2 + max(0,"),
    ],
    "planner/shared_state.py": [
        ("math.ceil(bound / self.grain)", "(1 + math.ceil(bound / self.grain))"),
        ("max(self.grain - 10 * rounding, rounding)", "max(2 * self.grain, rounding)"),
    ],
    "planner/presolve.py": [
        ("bool((moves == moves[:1]).all())", "True"),
    ],
    "planner/prover.py": [
        ("outcome.complete and not outcome.plans", "not outcome.plans"),
        ("min(outcome.bound, shared.upper_bound))", "shared.upper_bound)"),
    ],
    "planner/exact/completion_bound.py": [
        ("np.maximum(class_count - 1, 0)", "np.maximum(class_count, 0)"),
        ("remainder.class_count - int(is_mounted)", "remainder.class_count"),
    ],
    "planner/exact/state_relaxation.py": [
        ("cost[:, [via]] + cost[via]", "cost"),
    ],
    "planner/exact/dynamic_programme.py": [
        ("smaller(cheapest_parent, layer.cost[at(index)])", "layer.cost[at(index)]"),
        ("min(least_pruned, least_stored)", "max(least_pruned, least_stored)"),
    ],
    "planner/exact/labels.py": [
        ("label.cost + handicap <= rival.cost", "label.cost <= rival.cost"),
        ("is_as_free and has_no_more_setups", "has_no_more_setups"),
    ],
    "planner/bounds/unordered_relaxation.py": [
        ("return np.where(is_same_machine,", "return 2 * np.where(is_same_machine,"),
        ("value + self._setup_change.min()", "value + 2 * self._setup_change.min()"),
    ],
    "planner/bounds/assignment.py": [
        ("np.fill_diagonal(machine_change, 0)", "pass"),
        ("metric_closure(cost_model.machine_move)", "cost_model.machine_move"),
    ],
    "planner/bounds/visits/greedy_graph.py": [
        ("afterwards[subset ^ bit]", "afterwards[subset] + 1"),
    ],
    "planner/bounds/visits/lagrangian/facility_location.py": [
        ("np.abs(cost_model.setup_change - cost_model.tool_change)", "cost_model.setup_change + 0"),
    ],
    "planner/bounds/visits/lagrangian/facility_subproblem.py": [
        ("max(extra_visits[subset], int(subset == 0))", "extra_visits[subset] + 1"),
    ],
    "planner/bounds/visits/benders/master_problem.py": [
        ("self.add_differences(1 - length, rows)", "self.add_differences(2 - length, rows)"),
        ("min(cost, one_change))", "min(cost, one_change / 2))"),
        ("np.where(is_inner, cost,", "np.where(False, cost,"),
        ("np.where(is_labelled, cost,", "np.where(False, cost,"),
        # A cut that takes the tasks which the visit cannot do to be in it.
        (
            "        on_arrival = self",
            "        tasks = np.intersect1d(tasks, self._task[self._visit == visit])\n"
            "        on_arrival = self",
        ),
        ("if visit > boundary", "if visit >= boundary"),
        ("zeros, turns, open_setups, repeats,", "zeros, turns, repeats,"),
    ],
    "planner/bounds/visits/visit_model.py": [
        ("order.no_later & binds", "order.no_later"),
        ("np.minimum(cost_model.index_change, detour)", "cost_model.index_change"),
    ],
    "planner/bounds/visits/lagrangian/allocation_subproblem.py": [
        ("is_route = relation == ROUTE_OF_CHOICE", "is_route = False"),
    ],
    "planner/bounds/visits/lagrangian/rule_multipliers.py": [
        ("rebate += multiplier * rules.limit[group]", "pass"),
        ("if position > boundary", "if position >= boundary"),
        ("if multiplier == 0:", "if True:"),
    ],
    "planner/bounds/visits/rule_groups.py": [
        ("off_earlier = int(earlier_is_implied)", "off_earlier = 1"),
        ("routes[tasks, None] != routes[tasks]", "tasks[:, None] != tasks"),
        ("no_later[:, later].all(axis=1)", "no_later[:, later].any(axis=1)"),
    ],
    "planner/bounds/visits/benders/decomposition.py": [
        ("if check.is_exact or sequence.has_hard_visits:", "if True:"),
    ],
    "planner/bounds/visits/tree.py": [
        ("threshold, depth) if event is not None]", "threshold, depth) if event is not None][1:]"),
    ],
    "planner/bounds/highs_process.py": [
        ("reached.append((bound, decisions))", "pass"),
        ("(reduced_costs > slack)", "(reduced_costs > 0)"),
        ('raise ValueError("HiGHS rejected the programme.")', "pass"),
    ],
    "planner/ties.py": [
        ("product(no_later & implies, no_later)", "product(no_later, no_later)"),
    ],
    "planner/route_branching.py": [
        ("min(branch.state.raw_bound", "max(branch.state.raw_bound"),
    ],
}


def covering_tests(file: str) -> str:
    """Return the folder or file of the tests that must notice a fault in ``file``."""
    for start, tests in _TESTS.items():
        if file.startswith(start):
            return tests
    package = file.split("/")[0]
    return f"tests/{package}"


def run_tests(project: Path, tests: str) -> int:
    """Run ``tests`` in a copy of the project up to the first failure, and return the exit code."""
    environment = os.environ | {
        "PYTHONPATH": str(project),
        "PYTHONDONTWRITEBYTECODE": "1",  # stale bytecode could hide a fault
        "NUMBA_CACHE_DIR": str(project / "cache"),
    }
    command = [sys.executable, "-m", "pytest", "-xq", tests]
    return subprocess.run(command, cwd=project, env=environment, capture_output=True).returncode


def is_caught(project: Path, file: str, right: str, wrong: str) -> bool:
    """Tell whether a test fails once ``right`` is replaced by ``wrong`` in ``file``."""
    path = project / "capp_core" / file
    source = path.read_text(encoding="utf-8")
    if source.count(right) != 1:
        sys.exit(f"{file} does not hold {right!r} exactly once. Bring FAULTS up to date.")
    path.write_text(source.replace(right, wrong), encoding="utf-8")
    try:
        return run_tests(project, covering_tests(file)) == pytest.ExitCode.TESTS_FAILED
    finally:
        path.write_text(source, encoding="utf-8")


def main(word: str = "") -> None:
    """Try each fault of the files whose path contains ``word``, and fail if one survives."""
    files = [file for file in FAULTS if word in file]
    if not files:
        sys.exit(f"No file with a fault has {word!r} in its path.")
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder) / "project"
        shutil.copytree(_ROOT, project, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        for tests in sorted({covering_tests(file) for file in files}):
            if run_tests(project, tests) != pytest.ExitCode.OK:
                sys.exit(f"{tests} fails without a fault, so every fault would seem caught.")
        for file in files:
            for right, wrong in FAULTS[file]:
                caught = is_caught(project, file, right, wrong)
                survivors += not caught
                print(f"{'caught' if caught else 'SURVIVED':8} {file}: {wrong}", flush=True)
    sys.exit(1 if survivors else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
