from pathlib import Path

import click

from capp_core.cli.output import say
from capp_core.cli.part_options import FILE
from capp_core.errors import InputError
from capp_core.reports.report import write_report
from capp_core.storage.result_file import load


@click.command()
@click.argument("result", metavar="RESULT.capp", type=FILE)
@click.option("--out", type=FILE, metavar="REPORT.html", help="[default: RESULT.html]")
def report(result: Path, out: Path | None) -> None:
    study = load(result)
    out = out or result.with_suffix(".html")
    if out.resolve() == result.resolve():
        raise InputError("The report would replace the result.", "Choose another name.", str(out))
    write_report(study, out)
    say(f"Wrote {out}.")
