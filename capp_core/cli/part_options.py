"""The options that say which part, shared by the commands that read one."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from capp_core.cli.output import say
from capp_core.errors import InputError, quote
from capp_core.tables.read import read_part

Command = Callable[..., Any]
FILE = click.Path(path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")
seed_option = click.option("--seed", default=0, help="Seed of the random numbers.")


def stacked(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(
        lambda inner, d: d(inner), reversed(decorators), command
    )


def names_in(listed: str) -> list[str]:
    return [name.strip() for name in listed.split(",") if name.strip()]


def with_part(command: Command) -> Command:
    """Give ``command`` the part that its arguments name."""

    @stacked(
        click.argument("path", metavar="PART", type=FILE),
        click.option("--costs", type=FILE, help="The cost table, if it is not PART.costs.csv."),
        click.option("--fpm", type=FILE, help="A precedence matrix, if it is not PART.fpm.csv."),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="HEADER=MEANING",
            help="Say what a column holds, such as Maschinen=machines.",
        ),
        click.option("--encoding", help="The text encoding, if it is guessed wrong."),
    )
    @functools.wraps(command)
    def reading(
        path: Path,
        costs: Path | None,
        fpm: Path | None,
        columns: tuple[str, ...],
        encoding: str | None,
        **others: Any,
    ) -> Any:
        meanings = {}
        for column in columns:
            header, equals, meaning = column.rpartition("=")
            if not equals:
                raise InputError(f"--column is {quote(column)}.", "Write it as HEADER=MEANING.")
            meanings[header] = meaning.strip().lower()
        part = read_part(path, costs, fpm=fpm, columns=meanings, encoding=encoding)
        for notice in part.notices:
            say(f"Note: {notice}", err=True)
        return command(part, **others)

    return reading
