"""A part as its tables are being edited. Whatever they hold, there is a last valid part."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

from capp_core.errors import InputError, Problem
from capp_core.model.costs import CHANGES, written
from capp_core.model.guess import Guess
from capp_core.model.names import Spellings
from capp_core.model.part import Part, costs_of
from capp_core.tables.cells.quoting import protect_row_name
from capp_core.tables.cells.splitting import unquote
from capp_core.tables.files.grid import Grid, typed_grid
from capp_core.tables.upload import Upload, read_upload, upload_of
from capp_core.tables.write import Rows, as_typed, workpiece_rows

OPERATIONS, MACHINES, TOOLS, CHANGE_COSTS, MOVES = (
    "Operations",
    "Machines",
    "Tools",
    "Changes",
    "Moves",
)
_revisions = itertools.count(1)


class Draft:
    """With the ``upload`` that the part came from, its guesses can be flipped."""

    def __init__(self, part: Part, upload: Upload | None = None) -> None:
        self.upload, self.edited = upload or upload_of(part), False
        self._settled = () if upload else _settled_guesses(part)
        self._start_from(part)

    def _start_from(self, part: Part) -> None:
        self.part = replace(part, guesses=self._with_settled(part)) if self._settled else part
        self.problems: tuple[Problem, ...] = ()
        self.revision = next(_revisions)  # differs for every part that any visitor loads
        rows = workpiece_rows(part.workpiece, every_column=True, time_unit=part.time_unit)
        self.tables = {OPERATIONS: as_typed(rows), **_cost_tables(part)}
        self._priced = part.costs is not None
        self._list_the_unpriced(part)

    def edit(self, table: str, rows: Rows) -> None:
        """Keep the edit whatever it is, and the part if it is valid."""
        if not self.edited:
            self._settled, self.edited = _settled_guesses(self.part), True
        self.tables[table] = rows
        self._priced |= table != OPERATIONS
        name = self.part.name.removesuffix(" (edited)") + " (edited)"
        operations = typed_grid(OPERATIONS, self.tables[OPERATIONS])
        grids = (operations, *(self._cost_grids() if self._priced else ()))
        reading = read_upload(Upload(grids, answers=self.upload.answers, name=name))
        self.problems = reading.error.problems if reading.error else ()
        if reading.part:
            self.upload = reading.upload
            self.part = replace(
                reading.part, guesses=self._with_settled(reading.part), notes=self.part.notes
            )
            if not self._priced:  # the stand-in costs follow the part's machines and tools
                self.tables |= _cost_tables(self.part)
        if table == OPERATIONS and (
            named := reading.part or read_upload(Upload((operations,))).part
        ):
            self._list_the_unpriced(named)

    def answer(self, answers: Mapping[str, str]) -> None:
        """Read the part again with these answers to its guesses."""
        if self.problems:
            raise InputError("Your edits have problems.", "Mend those first.")
        reading = read_upload(self.upload.answered(answers))
        if reading.part is None:
            raise reading.error or InputError("It cannot be read that way.")
        self.upload = reading.upload
        self._settled = tuple(
            replace(g, confirmed=g.confirmed or g.key in answers) for g in self._settled
        )
        self._start_from(replace(reading.part, notes=reading.part.notes or self.part.notes))

    def _with_settled(self, part: Part) -> tuple[Guess, ...]:
        return tuple({guess.key: guess for guess in (*part.guesses, *self._settled)}.values())

    def _list_the_unpriced(self, part: Part) -> None:
        """Each gets an empty row, ready for its cost."""
        for table, used in ((MACHINES, part.workpiece.machines), (TOOLS, part.workpiece.tools)):
            header, *rows = self.tables[table]
            rows = [row for row in rows if row[1] != ""]
            priced = Spellings(unquote(str(row[0])) for row in rows)
            blank: Rows = [[protect_row_name(name), ""] for name in used if name not in priced]
            self.tables[table] = [header, *rows, *as_typed(blank)]

    def _cost_grids(self) -> list[Grid]:
        """In the cost table's own layout, row for row, so that a problem names its place."""
        header: list[object] = ["kind", "name", "to", "cost"]
        tables: dict[str, Rows] = {
            kind: [
                [kind.lower()[:-1], name, "", cost] if cost != "" else []
                for name, cost in self.tables[kind][1:]
            ]
            for kind in (MACHINES, TOOLS)
        }
        changes = self.tables[CHANGE_COSTS][1:]
        tables[CHANGE_COSTS] = [
            [kind, "", "", cost] if cost != "" else [] for kind, cost in changes
        ]
        grids = [typed_grid(name, [header, *rows]) for name, rows in tables.items()]
        return [*grids, typed_grid(MOVES, self.tables[MOVES])]


def _cost_tables(part: Part) -> dict[str, Rows]:
    costs = costs_of(part)
    changes: Rows = [
        [kind.replace("_", " ").capitalize(), written(getattr(costs, kind))] for kind in CHANGES
    ]
    first = "" if costs.first_setup is None else costs.first_setup
    moves: Rows = [
        [*map(protect_row_name, pair), written(cost)] for pair, cost in costs.machine_moves.items()
    ]
    tables: dict[str, Rows] = {
        MACHINES: [
            ["machine", "cost"],
            *([protect_row_name(n), c] for n, c in costs.machines.items()),
        ],
        TOOLS: [["tool", "cost"], *([protect_row_name(n), c] for n, c in costs.tools.items())],
        CHANGE_COSTS: [["change", "cost"], *changes, ["First setup", first]],
        MOVES: [["from", "to", "cost"], *moves],
    }
    return {name: as_typed(rows) for name, rows in tables.items()}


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
