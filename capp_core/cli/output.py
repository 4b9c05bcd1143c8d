"""Tables and progress bars for the terminal. Results go to standard output, the rest to error."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from capp_core.formatting import are_figures

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "", err: bool = False) -> None:
    """A name in a part cannot steer the terminal."""
    click.echo(_CONTROL.sub(" ", text), err=err)


def print_json(content: object) -> None:
    click.echo(json.dumps(content, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """The first row is the header. The table keeps its width, so that no figure is cut."""
    from rich.cells import cell_len

    columns = []
    for title, *cells in zip(*rows, strict=True):
        width, right = max(map(cell_len, (title, *cells))), are_figures(cells)
        padded = (
            (" " * (width - cell_len(cell)), cell)[:: 1 if right else -1]
            for cell in (title, "-" * width, *cells)
        )
        columns.append(list(map("".join, padded)))
    lines = ("  ".join(line).replace("\n", " ").rstrip() for line in zip(*columns, strict=True))
    say("\n".join(("", *lines, "")))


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
