"""Order machining operations at least cost, prove it, and compare search algorithms.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Imported on first use, so that the command line starts without numba, pandas or Plotly.
_EXPORTS = {
    "InputError": "errors",
    "Operation": "model.operation",
    "Workpiece": "model.workpiece",
    "Costs": "model.costs",
    "Part": "model.part",
    "Step": "model.plan",
    "Plan": "model.plan",
    "generate_part": "model.generator",
    "read_part": "io.read",
    "sample_part": "io.samples",
    "write_part": "io.write",
    "plan": "search.planner.solve",
    "Solution": "model.solution",
    "trade_off": "search.planner.trade_off",
    "cost_order": "search.planner.own_order",
    "GA": "search.ga",
    "MPSO": "search.mpso",
    "SA": "search.sa",
    "Variation": "search.parameters",
    "compare": "study.compare",
    "Study": "study.result",
    "tune": "study.tuning",
    "campaign": "study.campaign",
    "save": "io.result_file",
    "load": "io.result_file",
    "write_report": "io.report",
    "plot_convergence": "plots.convergence",
    "plot_final_costs": "plots.final_costs",
    "plot_ecdf": "plots.ecdf",
    "plot_setups": "plots.setups",
}
__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
