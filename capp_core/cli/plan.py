from pathlib import Path

import click

from capp_core.cli.output import print_json, print_table, progress, say
from capp_core.cli.part_options import FILE, json_option, names_in, seed_option, with_part
from capp_core.errors import InputError
from capp_core.formatting import amount, tidy
from capp_core.model.part import Part, assumptions
from capp_core.model.plan import Plan, describe, difference, terms
from capp_core.model.solution import Solution, standing
from capp_core.planner import solve
from capp_core.planner.own_order import cost_order
from capp_core.planner.trade_off import trade_off
from capp_core.reports.setup_sheet import SHEET_WRITERS, step_texts
from capp_core.tables.files.atomic import check_writable, write_file
from capp_core.tables.files.source import read_file
from capp_core.tables.order_table import read_order

_WORKING = "Planning (the first run also compiles)"


@click.command()
@with_part
@click.option(
    "--objective",
    type=click.Choice(solve.OBJECTIVES),
    help=(
        "setups: the fewest setups, then cost.  [default: cost, or time for a part with times only]"
    ),
)
@click.option("--without", metavar="M2,T8", multiple=True, help="Machines and tools to do without.")
@click.option("--time-limit", default=10.0, help="Seconds; it stops sooner on a proof.")
@seed_option
@click.option("--order", type=FILE, help="Cost your own order, and compare it with the best plan.")
@click.option(
    "--trade-off", "curve", is_flag=True, help="List the best plan for each number of setups."
)
@click.option("--sheet", type=FILE, help="Write a setup sheet: .html to print, .xlsx or .csv.")
@json_option
def plan(
    part: Part,
    objective: str | None,
    without: tuple[str, ...],
    time_limit: float,
    seed: int,
    order: Path | None,
    curve: bool,
    sheet: Path | None,
    as_json: bool,
) -> None:
    removed = names_in(",".join(without))
    shop = part.without(removed) if removed else part
    if curve:
        if order or sheet or objective:
            raise InputError(
                "--trade-off lists several plans.", "Leave out --order, --sheet and --objective."
            )
        with progress(_WORKING, None):
            points = trade_off(shop, time_limit=time_limit, seed=seed)
        _print_curve(part, points, as_json)
        return
    if sheet:
        check_writable(sheet)
        if sheet.suffix.lower() not in SHEET_WRITERS:
            raise InputError(
                "A setup sheet is .html, .xlsx or .csv.", "Use one of them.", str(sheet)
            )
    measure = None if objective == "setups" else objective
    own = cost_order(shop, read_order(read_file(order), shop.workpiece), measure) if order else None
    with progress(_WORKING, None):
        solution, whole_shop = solve.what_if(part, removed, objective, time_limit, seed)
    notes, extra = _comparisons(solution, removed, whole_shop, own)
    if sheet:
        write_file(sheet, SHEET_WRITERS[sheet.suffix.lower()](shop, solution.plan, notes))
    if as_json:
        print_json(solution.to_dict() | extra | {"assumptions": assumptions(part)})
    else:
        print_table(step_texts(shop, solution.plan))
        parts = ", ".join(f"{name} {amount(cost)}" for name, cost in terms(solution.plan).items())
        say(
            "\n".join(
                (describe(solution.plan), f"{parts.capitalize()}.", *notes, *assumptions(part))
            )
        )


def _comparisons(
    solution: Solution, removed: list[str], whole_shop: Solution | None, own: Plan | None
) -> tuple[list[str], dict[str, object]]:
    """In words, and for the JSON."""
    notes = [standing(solution)]
    extra: dict[str, object] = {}
    if whole_shop:
        change = difference(solution.plan, whole_shop.plan, "with them")
        notes.append(f"Without {', '.join(removed)}: {change}.")
        extra |= {"without": removed, "difference": tidy(solution.total - whole_shop.total)}
    if own:
        change = difference(own, solution.plan, "this plan")
        notes.append(f"Your order comes to {amount(own.total)}: {change}.")
        extra |= {"own_plan": own.to_dict(), "saving": tidy(own.total - solution.total)}
    return notes, extra


def _print_curve(part: Part, points: list[Solution], as_json: bool) -> None:
    if as_json:
        print_json(
            {"trade_off": [point.to_dict() for point in points], "assumptions": assumptions(part)}
        )
    else:
        rows = [[str(p.plan.setups), amount(p.total), "yes" if p.optimal else "no"] for p in points]
        print_table([["Setups", "Total", "Proven"], *rows])
        for line in assumptions(part):
            say(line)
