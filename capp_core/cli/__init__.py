"""Private. The capp command, with a module for each subcommand.

Start here: a subcommand is imported only when it is called, which keeps --help quick.
"""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from capp_core import __version__
from capp_core.cli.output import say
from capp_core.errors import InputError

_GRACE_SECONDS = 3  # for a campaign to save
_COMMANDS = {
    "dashboard": "Open the app in a browser; this is also what plain 'capp' does.",
    "check": "Validate and summarise a part.",
    "features": "Recognise a STEP model's features, and draft a table.",
    "plan": "Find the best plan, with a proof or a gap.",
    "compare": "Compare algorithms and strategies over many trials.",
    "tune": "Sweep or tune an algorithm's parameters.",
    "campaign": "Compare over a folder of parts, here or on a cluster.",
    "report": "Turn a saved study or plan into one HTML file.",
}


class _Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        command = getattr(import_module(f"{__name__}.{name}"), name)
        command.help = f"{_COMMANDS[name]}\n\n{command.callback.__doc__ or ''}"
        return command

    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except InputError as error:
            say(str(error), err=True)
            context.exit(2)
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)
            context.exit(130)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
)
@click.version_option(__version__, prog_name="CAPP Workbench")
@click.pass_context
def capp(context: click.Context) -> None:
    """Order machining operations at least cost, prove it, and compare search algorithms."""
    if context.invoked_subcommand is None:
        context.invoke(import_module(f"{__name__}.dashboard").dashboard)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on our cores
    gc.set_threshold(200_000)  # importing numba makes many objects and no garbage
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    signal.signal(signal.SIGINT, _interrupt)
    try:
        capp(prog_name="capp")
    except SystemExit as stop:
        # Leave at once: a normal exit waits for a thread that is compiling.
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(stop.code if isinstance(stop.code, int) else 0)


def _interrupt(*_: object) -> None:
    """The compiler's callbacks can swallow a KeyboardInterrupt, so a timer backs it up."""
    threading.Timer(_GRACE_SECONDS, os._exit, (130,)).start()
    raise KeyboardInterrupt
