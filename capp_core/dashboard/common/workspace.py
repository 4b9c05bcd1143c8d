"""A visitor's part, edits and settings. They live in the process, so a refresh loses nothing."""

import threading
from dataclasses import dataclass, field
from typing import Any

from capp_core.dashboard.common.jobs import Job
from capp_core.errors import InputError, Problem
from capp_core.model.part import NO_COST_TABLE, Part, costs_of
from capp_core.tables.assembly import Grids, assemble
from capp_core.tables.files.grid import Findings, typed_grid
from capp_core.tables.samples import sample_part
from capp_core.tables.write import Rows, as_typed, cost_rows, workpiece_rows

_MOST_WORKSPACES = 200


@dataclass
class Workspace:
    part: Part = field(default_factory=sample_part)  # the last valid one
    tables: dict[str, Rows] = field(default_factory=dict)  # as edited, perhaps with problems
    problems: tuple[Problem, ...] = ()
    revision: int = 0  # counts the parts that were loaded
    values: dict[str, Any] = field(default_factory=dict)  # of the widgets
    jobs: dict[str, Job] = field(default_factory=dict)  # the latest of each title
    run: str = ""  # the run last opened

    def __post_init__(self) -> None:
        self.use(self.part)

    def use(self, part: Part) -> None:
        self.part, self.problems, self.revision = part, (), self.revision + 1
        self.tables = {
            "Operations": as_typed(workpiece_rows(part.workpiece, every_column=True)),
            "Costs": as_typed(cost_rows(costs_of(part))),
        }
        self._priced = part.costs is not None

    def edit(self, table: str, rows: Rows) -> None:
        """Keep the edit whatever it is, and the part if it is valid."""
        self.tables[table] = rows
        self._priced |= table == "Costs"
        try:
            grids = {name: [typed_grid(name, rows)] for name, rows in self.tables.items()}
            both = Grids(grids["Operations"], grids["Costs"] if self._priced else [])
            name = self.part.name.removesuffix(" (edited)") + " (edited)"
            self.part, self.problems = assemble(both, Findings(), name), ()
        except InputError as error:
            self.problems = error.problems
            return
        if not self._priced:  # the stand-in costs follow the part's machines and tools
            self.tables["Costs"] = as_typed(cost_rows(costs_of(self.part)))

    @property
    def warnings(self) -> list[str]:
        """What must be in plain sight wherever the part is used."""
        unfinished = "Your edits have problems, so the last valid version of the part is in use."
        return [unfinished] * bool(self.problems) + [NO_COST_TABLE] * (self.part.costs is None)


_workspaces: dict[str, Workspace] = {}  # the one used longest ago comes first
_lock = threading.Lock()


def workspace_of(token: str) -> Workspace:
    with _lock:
        _workspaces[token] = _workspaces.pop(token) if token in _workspaces else Workspace()
        if len(_workspaces) > _MOST_WORKSPACES:
            # Visitors who only looked go first, so that a crowd of them costs nobody their edits.
            idle = (
                key
                for key, one in _workspaces.items()
                if one.part is sample_part() and not one.problems and key != token
            )
            del _workspaces[next(idle, next(iter(_workspaces)))]
        return _workspaces[token]
