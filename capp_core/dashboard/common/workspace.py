"""A visitor's part, edits and settings. They live in the process, so a refresh loses nothing."""

import itertools
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from capp_core.dashboard.common.jobs import Job
from capp_core.errors import InputError, Problem
from capp_core.model.guess import Guess
from capp_core.model.part import Part, costs_of
from capp_core.tables.files.grid import typed_grid
from capp_core.tables.samples import sample_part
from capp_core.tables.upload import Upload, read_upload, upload_of
from capp_core.tables.write import Rows, as_typed, cost_rows, workpiece_rows

_MOST_WORKSPACES = 200
_revisions = itertools.count(1)


@dataclass
class Workspace:
    part: Part = field(default_factory=sample_part)  # the last valid one
    tables: dict[str, Rows] = field(default_factory=dict)  # as edited, perhaps with problems
    problems: tuple[Problem, ...] = ()
    revision: int = 0  # differs for every part that any visitor loads
    values: dict[str, Any] = field(default_factory=dict)  # of the widgets
    jobs: dict[str, Job] = field(default_factory=dict)  # the latest of each title
    run: str = ""  # the run last opened

    def __post_init__(self) -> None:
        self.use(self.part)

    def use(self, part: Part, upload: Upload | None = None) -> None:
        """With the ``upload`` that it came from, its guesses can be flipped."""
        self.part, self.problems, self.revision = part, (), next(_revisions)
        self.upload = upload or upload_of(part)
        self._settled = () if upload else _settled_guesses(part)
        self.part = replace(part, guesses=self._with_settled(part)) if self._settled else part
        self.tables = {
            "Operations": as_typed(workpiece_rows(part.workpiece, every_column=True)),
            "Costs": as_typed(cost_rows(costs_of(part))),
        }
        self._priced, self.edited = part.costs is not None, False

    def edit(self, table: str, rows: Rows) -> None:
        """Keep the edit whatever it is, and the part if it is valid."""
        if not self.edited:
            self._settled, self.edited = _settled_guesses(self.part), True
        self.tables[table] = rows
        self._priced |= table == "Costs"
        names = ["Operations", *["Costs"] * self._priced]
        grids = tuple(typed_grid(name, self.tables[name]) for name in names)
        name = self.part.name.removesuffix(" (edited)") + " (edited)"
        reading = read_upload(Upload(grids, answers=self.upload.answers, name=name))
        self.problems = reading.error.problems if reading.error else ()
        if reading.part:
            self.upload = reading.upload
            self.part = replace(reading.part, guesses=self._with_settled(reading.part))
            if not self._priced:  # the stand-in costs follow the part's machines and tools
                self.tables["Costs"] = as_typed(cost_rows(costs_of(self.part)))

    def answer(self, answers: Mapping[str, str]) -> None:
        """Read the part again with these answers to its guesses."""
        reading = read_upload(self.upload.answered(answers))
        if reading.part is None:
            raise reading.error or InputError("It cannot be read that way.")
        settled = tuple(
            replace(g, confirmed=g.confirmed or g.key in answers) for g in self._settled
        )
        edited = self.edited
        self.use(reading.part, reading.upload)
        self._settled, self.edited = settled, edited
        self.part = replace(self.part, guesses=self._with_settled(self.part))

    def _with_settled(self, part: Part) -> tuple[Guess, ...]:
        return tuple({guess.key: guess for guess in (*part.guesses, *self._settled)}.values())


def _settled_guesses(part: Part) -> tuple[Guess, ...]:
    """Those that the part's own tables no longer show. They still count, but cannot be flipped."""
    if not part.guesses:
        return ()
    open_still = {guess.key for guess in read_upload(upload_of(part)).guesses}
    return tuple(
        replace(guess, readings=((guess.answer, dict(guess.readings)[guess.answer]),))
        for guess in part.guesses
        if guess.key not in open_still
    )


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
