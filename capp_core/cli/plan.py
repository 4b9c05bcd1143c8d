from pathlib import Path

import click

from capp_core.cli.output import print_json, print_table, progress, say
from capp_core.cli.part_options import FILE, json_option, names_in, seed_option, with_part
from capp_core.errors import InputError
from capp_core.formatting import amount, tidy
from capp_core.io.atomic import check_writable, write_file
from capp_core.io.formats import read_file
from capp_core.io.order_table import read_order
from capp_core.io.setup_sheet import SHEET_WRITERS, cell_label, step_rows
from capp_core.model.part import Part
from capp_core.model.plan import Plan, describe, difference, terms
from capp_core.model.solution import Solution, standing
from capp_core.search.planner import solve
from capp_core.search.planner.own_order import cost_order
from capp_core.search.planner.trade_off import trade_off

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
        _print_curve(points, as_json)
        return
    if sheet:
        check_writable(sheet)
        if sheet.suffix.lower() not in SHEET_WRITERS:
            raise InputError(
                "A setup sheet is .html, .xlsx or .csv.", "Use one of them.", str(sheet)
            )
    measure = None if objective == "setups" else objective
    own = order and cost_order(shop, read_order(read_file(order), shop.workpiece), measure)
    with progress(_WORKING, None):
        solution, whole_shop = solve.what_if(part, removed, objective, time_limit, seed)
    notes = [standing(solution)]
    extra: dict[str, object] = {}
    if whole_shop:
        notes.append(
            f"Without {', '.join(removed)}: "
            f"{difference(solution.plan, whole_shop.plan, 'with them')}."
        )
        extra |= {"without": removed, "difference": tidy(solution.total - whole_shop.total)}
    if sheet:
        write_file(sheet, SHEET_WRITERS[sheet.suffix.lower()](shop, solution.plan, notes))
    if isinstance(own, Plan):
        notes.append(
            f"Your order comes to {amount(own.total)}: "
            f"{difference(own, solution.plan, 'this plan')}."
        )
        extra |= {"own_plan": own.to_dict(), "saving": tidy(own.total - solution.total)}
    if as_json:
        print_json(solution.to_dict() | extra)
        return
    print_table([list(map(cell_label, row)) for row in step_rows(shop, solution.plan)])
    say(describe(solution.plan))
    say(
        ", ".join(
            f"{name} {amount(value)}" for name, value in terms(solution.plan).items()
        ).capitalize()
        + "."
    )
    say("\n".join(notes))


def _print_curve(points: list[Solution], as_json: bool) -> None:
    if as_json:
        print_json({"trade_off": [point.to_dict() for point in points]})
    else:
        rows = [[str(p.plan.setups), amount(p.total), "yes" if p.optimal else "no"] for p in points]
        print_table([["Setups", "Total", "Proven"], *rows])
