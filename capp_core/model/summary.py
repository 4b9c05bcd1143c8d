"""A part in a few lines."""

from collections import Counter

from capp_core.formatting import counted, listed
from capp_core.model.names import natural_order
from capp_core.model.part import Part, usable_measures
from capp_core.model.search_space import search_space
from capp_core.model.workpiece import Workpiece, precedence_of


def resource_names(workpiece: Workpiece) -> dict[str, list[str]]:
    kinds = {"machine": workpiece.machines, "tool": workpiece.tools, "TAD": workpiece.tads}
    return {noun: sorted(names, key=natural_order) for noun, names in kinds.items()}


def rule_lines(workpiece: Workpiece) -> list[str]:
    """'O1 before O2, O3', in the table's order."""
    later: dict[str, dict[str, None]] = {operation.name: {} for operation in workpiece.operations}
    for rule in precedence_of(workpiece).rules:
        later[rule.earlier][rule.later] = None
    return [f"{name} before {listed([*others])}" for name, others in later.items() if others]


def _between(names: list[str]) -> str:
    return " | " if any("," in name for name in names) else ", "


def summary_lines(part: Part) -> list[str]:
    workpiece = part.workpiece
    precedence = precedence_of(workpiece)
    size = counted(len(workpiece.operations), "operation")
    if len(precedence.tasks) < len(workpiece.operations):
        size += f", of which {len(precedence.tasks)} are machined and the rest are alternatives"
    kinds = Counter(rule.kind for rule in precedence.rules)
    stated = f" ({kinds['gr']} GR, {kinds['tr']} TR)" if kinds["gr"] or kinds["tr"] else ""
    return [
        f"{size}; {counted(len(precedence.rules), 'precedence rule')}{stated}.",
        *(
            f"{counted(len(names), noun)}: {listed(names, 20, _between(names))}."
            for noun, names in resource_names(workpiece).items()
        ),
        f"It can be planned by {' or '.join(usable_measures(part))}.",
        f"Search space: {search_space(workpiece)}.",
    ]
