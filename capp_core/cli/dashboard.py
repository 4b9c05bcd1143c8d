import os
import subprocess
import sys

import click

from capp_core.locations import app_folder


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="[default: 8501, or the next free one]")
@click.option("--host", default="127.0.0.1", help="Any other than loopback lets others in.")
def dashboard(port: int | None, host: str) -> None:
    command = [sys.executable, "-m", "streamlit", "run", str(app_folder() / "app.py")]
    command += [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    if os.name == "posix":  # become the server, so that signals reach it
        os.execv(sys.executable, command)
    sys.exit(subprocess.call(command))
