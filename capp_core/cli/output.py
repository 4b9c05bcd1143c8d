"""Tables and progress bars for the terminal. Results go to standard output, the rest to error."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", err: bool = False) -> None:
    """A name in a part cannot steer the terminal."""
    click.echo(_CONTROL.sub(" ", text), err=err)


def print_json(content: object) -> None:
    click.echo(json.dumps(content, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header. The table keeps its width, so that no figure is cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    header, *body = ([_CONTROL.sub(" ", cell) for cell in row] for row in rows)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 0, 0, 1))
    for index, title in enumerate(header):
        figures = all(re.fullmatch(r"[-–\d,.%e]*", row[index]) for row in body)
        table.add_column(title, justify="right" if figures else "left")
    for row in body:
        table.add_row(*row)
    say()
    Console(width=10_000, markup=False, emoji=False, highlight=False).print(table)
    say()


@contextmanager
def progress(title: str, total: int | None, done: int = 0) -> Iterator[Callable[[], object]]:
    """A bar on a terminal, and the function that moves it on."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda: bar.advance(task)
