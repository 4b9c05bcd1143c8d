"""A part in a few lines."""

from collections import Counter

from capp_core.formatting import counted, listed
from capp_core.model.names import natural_order
from capp_core.model.part import Part, usable_measures
from capp_core.model.search_space import search_space
from capp_core.model.workpiece import precedence_of


def summary_lines(part: Part) -> list[str]:
    workpiece = part.workpiece
    precedence = precedence_of(workpiece)
    size = counted(len(workpiece.operations), "operation")
    if len(precedence.tasks) < len(workpiece.operations):
        size += f", of which {len(precedence.tasks)} are machined and the rest are alternatives"
    kinds = Counter(rule.kind for rule in precedence.rules)
    stated = f" ({kinds['gr']} GR, {kinds['tr']} TR)" if kinds["gr"] or kinds["tr"] else ""
    resources = {"machine": workpiece.machines, "tool": workpiece.tools, "TAD": workpiece.tads}
    return [
        f"{size}; {counted(len(precedence.rules), 'precedence rule')}{stated}.",
        *(
            f"{counted(len(names), noun)}: {listed(sorted(names, key=natural_order), 20)}."
            for noun, names in resources.items()
        ),
        f"It can be planned by {' or '.join(usable_measures(part))}.",
        f"Search space: {search_space(workpiece)}.",
    ]
