"""A part from any file: a table as it stands, and a STEP model as a draft."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from capp_core import limits
from capp_core.cad.drafting.draft import draft
from capp_core.cad.drafting.shop import DEFAULT_SHOP, Item, read_shop
from capp_core.cad.features.feature import Recognised
from capp_core.cad.parent import recognised
from capp_core.cad.step_file import STEP_SUFFIXES, is_step
from capp_core.errors import InputError, quote, suggest
from capp_core.formatting import amount
from capp_core.model.guess import Guess
from capp_core.model.part import Part
from capp_core.tables import read
from capp_core.tables.files.findings import Findings
from capp_core.tables.files.formats import grids_of
from capp_core.tables.files.frame import Frame
from capp_core.tables.files.grid import Row
from capp_core.tables.files.source import File, PathLike, read_file
from capp_core.tables.folder import read_folder as read_tables
from capp_core.tables.headers import header_key
from capp_core.tables.sorting import Source
from capp_core.tables.upload import Upload, read_upload, upload_of

SOLID = "solid"


@dataclass(frozen=True)
class Model:
    """A STEP file, with all that its draft depends on."""

    file: File
    shop: Sequence[Item] = DEFAULT_SHOP
    answers: Mapping[str, str] = field(default_factory=dict)
    shop_guesses: tuple[Guess, ...] = ()

    def features(self) -> Recognised:
        number = Findings(self.answers).answer(SOLID)
        if number and not (number.isdecimal() and len(number) < 9 and int(number)):
            raise InputError(f"There is no solid {quote(number)}.", "Give its number, from 1.")
        return recognised(self.file, int(number) - 1 if number else None)

    def part(self) -> Part:
        found, findings = self.features(), Findings(self.answers)
        readings = {
            str(n): f"number {n}, of {amount(round(volume))} mm³"
            for n, volume in enumerate(found.volumes, 1)
        }
        subject = f"Of the file's {len(readings)} solids, the part is"
        findings.guess(SOLID, subject, readings, str(found.solid + 1), sure=len(readings) == 1)
        part = draft(found, self.shop, findings, Path(self.file.name).stem or "part")
        for key in findings.idle_answers():
            cure = f"{suggest(key, (guess.key for guess in part.guesses))}Use a key of its guesses."
            raise InputError(f"Nothing about {quote(key)} was in doubt.", cure, self.file.name)
        return replace(part, guesses=part.guesses + self.shop_guesses)


def read_part(
    path: PathLike | Frame,
    costs: PathLike | Frame | None = None,
    *,
    fpm: PathLike | Frame | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str] | None = None,
    shop: PathLike | Frame | None = None,
) -> Part:
    """Read a workpiece table with its costs and precedence matrix, or draft one from a STEP model.

    Each table is a file or a DataFrame. Unless given, the last two are other sheets of the
    workbook, or PART.costs.csv and PART.fpm.csv.
    ``columns`` says what headers mean, such as ``{"Maschinen": "machines"}``. ``answers`` flips
    guesses by their keys, such as ``{"sheet": "Bracket"}`` or ``{"outer faces": "to size"}``.
    ``shop`` lists the machines and cutters for a model's draft.
    """
    if not (isinstance(path, str | os.PathLike) and is_step(read_file(path, 200))):
        if shop is not None:
            raise InputError("A shop's list serves only a STEP model.", "Leave it out.")
        return read.read_part(
            path, costs, fpm=fpm, columns=columns, encoding=encoding, answers=answers
        )
    if fpm is not None or columns:
        raise InputError("A STEP model has no columns and no matrix.", "Leave them out.")
    part = model_at(path, shop, answers, encoding).part()
    return part if costs is None else with_costs(part, [read.table_source(costs, "costs")])


def model_at(
    path: PathLike,
    shop: PathLike | Frame | None = None,
    answers: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Model:
    """``encoding`` is that of the shop's list."""
    items: Sequence[Item] = DEFAULT_SHOP
    findings = Findings(answers or {})
    if shop is not None:
        source = read.table_source(shop, "shop")
        items = read_shop(
            grids_of(source, encoding, findings, _shop_headers)[0]
            if isinstance(source, File)
            else source
        )
    for_the_model = {key: findings.answers[key] for key in findings.idle_answers()}
    file = read_file(path, limits.MODEL_BYTES)
    return Model(file, items, for_the_model, tuple(findings.guesses.values()))


def _shop_headers(row: Row) -> int:
    return len({header_key(cell) for cell in row.cells} & {"kind", "name", "diameter", "reach"})


def with_costs(part: Part, tables: Sequence[Source]) -> Part:
    """A draft under the user's own cost table."""
    reading = read_upload(Upload((upload_of(part).given[0], *tables), name=part.name))
    if reading.part is None:
        raise reading.error or InputError("The costs cannot be read.")
    return replace(part, costs=reading.part.costs, guesses=part.guesses + reading.part.guesses)


def read_folder(folder: PathLike) -> list[Part]:
    """The parts of a folder's tables; or, if it has none, the drafts of its STEP models."""
    models = sorted(
        path for path in Path(folder).glob("[!.~]*") if path.suffix.lower() in STEP_SUFFIXES
    )
    return read_tables(folder, may_be_empty=bool(models)) or list(map(read_part, models))
