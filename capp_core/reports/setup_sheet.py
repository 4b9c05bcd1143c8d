"""A plan for the shop floor: to print, or as xlsx or CSV."""

from collections.abc import Sequence

from capp_core.formatting import amount
from capp_core.model.part import Part, assumptions
from capp_core.model.plan import Plan, describe, terms
from capp_core.reports.rendering import render
from capp_core.tables.cells.directions import sign_last
from capp_core.tables.files.export import csv_bytes, xlsx_bytes


def step_rows(part: Part, plan: Plan) -> list[list[object]]:
    """A header and the steps. Of the optional columns, only those that the part fills."""
    records: list[dict[str, object]] = []
    for number, setup in enumerate(plan.by_setup(), 1):
        for step in setup:
            operation = part.workpiece[step.operation]
            records.append(
                {
                    "Setup": number,
                    "Step": len(records) + 1,
                    "Operation": step.operation,
                    "Feature": operation.feature or None,
                    "Description": operation.description or None,
                    "Machine": step.machine,
                    "TAD": step.tad,
                    "Tool": step.tool,
                    "Time": operation.time_on(step.machine, step.tool) if operation.times else None,
                    "Volume": operation.volume,
                }
            )
    titles = [title for title in records[0] if any(r[title] is not None for r in records)]
    return [[*titles], *([record[title] for title in titles] for record in records)]


def step_texts(part: Part, plan: Plan) -> list[list[str]]:
    return [
        [amount(cell) if isinstance(cell, int | float) else str(cell or "") for cell in row]
        for row in step_rows(part, plan)
    ]


def sheet_csv(part: Part, plan: Plan, notes: Sequence[str] = ()) -> bytes:
    """The steps, for other programs. What was assumed stands in one more column, on the first."""
    header, *rows = step_rows(part, plan)
    column = header.index("TAD")
    for row in rows:
        row[column] = sign_last(str(row[column]))
    if assumed := assumptions(part):
        header.append("Assumed")
        for row in rows:
            row.append(" ".join(assumed) if row is rows[0] else "")
    return csv_bytes([header, *rows])


def sheet_xlsx(part: Part, plan: Plan, notes: Sequence[str] = ()) -> bytes:
    summary: list[Sequence[object]] = [["Part", part.name], *terms(plan).items()]
    notes = [*notes, *assumptions(part)]
    summary += [[f"Total {plan.measure}", plan.total], *(["Note", note] for note in notes)]
    return xlsx_bytes({"Setup sheet": step_rows(part, plan), "Summary": summary})


def sheet_html(part: Part, plan: Plan, notes: Sequence[str] = ()) -> bytes:
    header, *rows = step_texts(part, plan)
    shown = [
        index for index, title in enumerate(header) if title not in ("Setup", "Machine", "TAD")
    ]
    setups = []
    for number, steps in enumerate(plan.by_setup(), 1):
        tools = ", ".join(dict.fromkeys(step.tool for step in steps))
        heading = f"Setup {number}: machine {steps[0].machine}, TAD {steps[0].tad}, with {tools}"
        table = [[*(row[i] for i in shown), "☐"] for row in rows if row[0] == amount(number)]
        setups.append((heading, [[*(header[index] for index in shown), "Done"], *table]))
    lines = [describe(plan), *notes, *assumptions(part)]
    return render(
        "setup_sheet.html", title=f"Setup sheet: {part.name}", lines=lines, setups=setups
    ).encode()


SHEET_WRITERS = {".html": sheet_html, ".xlsx": sheet_xlsx, ".csv": sheet_csv}
