"""Order machining operations at least cost, prove it, and compare search algorithms.

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

# What editors and type checkers see. A test holds the three lists together.
if TYPE_CHECKING:
    from capp_core.cad.reading import read_part
    from capp_core.errors import InputError
    from capp_core.model.costs import Costs
    from capp_core.model.generator import generate_part
    from capp_core.model.operation import Operation
    from capp_core.model.part import Part
    from capp_core.model.plan import Plan
    from capp_core.model.question import PlanResult
    from capp_core.model.solution import Solution
    from capp_core.model.step import Step
    from capp_core.model.workpiece import Workpiece
    from capp_core.planner.own_order import cost_order
    from capp_core.planner.solve import plan
    from capp_core.planner.trade_off import trade_off
    from capp_core.plots.convergence import plot_convergence
    from capp_core.plots.ecdf import plot_ecdf
    from capp_core.plots.final_costs import plot_final_costs
    from capp_core.plots.setups import plot_setups
    from capp_core.reports.report import write_report
    from capp_core.search.custom import Search
    from capp_core.search.ga import GA
    from capp_core.search.mpso import MPSO
    from capp_core.search.parameters import Variation
    from capp_core.search.sa import SA
    from capp_core.storage.campaign_folder import campaign
    from capp_core.storage.result_file import load, save
    from capp_core.study.compare import compare
    from capp_core.study.result import Study
    from capp_core.study.tuning import tune
    from capp_core.tables.samples import sample_part
    from capp_core.tables.write import write_part

__all__ = [
    "GA",
    "MPSO",
    "SA",
    "Costs",
    "InputError",
    "Operation",
    "Part",
    "Plan",
    "PlanResult",
    "Search",
    "Solution",
    "Step",
    "Study",
    "Variation",
    "Workpiece",
    "campaign",
    "compare",
    "cost_order",
    "generate_part",
    "load",
    "plan",
    "plot_convergence",
    "plot_ecdf",
    "plot_final_costs",
    "plot_setups",
    "read_part",
    "sample_part",
    "save",
    "trade_off",
    "tune",
    "write_part",
    "write_report",
]  # fmt: skip

# Imported on first use, so that the command line starts without numba, pandas or Plotly.
_EXPORTS = {
    "InputError": "errors",
    "Operation": "model.operation",
    "Workpiece": "model.workpiece",
    "Costs": "model.costs",
    "Part": "model.part",
    "Step": "model.step",
    "Plan": "model.plan",
    "generate_part": "model.generator",
    "read_part": "cad.reading",
    "sample_part": "tables.samples",
    "write_part": "tables.write",
    "plan": "planner.solve",
    "PlanResult": "model.question",
    "Search": "search.custom",
    "Solution": "model.solution",
    "trade_off": "planner.trade_off",
    "cost_order": "planner.own_order",
    "GA": "search.ga",
    "MPSO": "search.mpso",
    "SA": "search.sa",
    "Variation": "search.parameters",
    "compare": "study.compare",
    "Study": "study.result",
    "tune": "study.tuning",
    "campaign": "storage.campaign_folder",
    "save": "storage.result_file",
    "load": "storage.result_file",
    "write_report": "reports.report",
    "plot_convergence": "plots.convergence",
    "plot_final_costs": "plots.final_costs",
    "plot_ecdf": "plots.ecdf",
    "plot_setups": "plots.setups",
}


if not TYPE_CHECKING:  # or a misspelt name would pass as Any

    def __getattr__(name: str) -> Any:
        if name not in _EXPORTS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
