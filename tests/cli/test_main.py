"""What holds for every command: help, exit statuses and Ctrl-C."""

import signal
import subprocess
import sys

import click
import pytest

from capp_core import generate_part, write_part
from capp_core.cli import capp
from tests.support.cli import BRACKET, CAPP_PROCESS, run
from tests.support.places import ROOT
from tests.support.tables import TABLES


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["check", "missing.csv"], "cannot be read"),
        (["check", TABLES], "cannot be read"),
        (["check", TABLES / "bad_cycle.csv"], "form a cycle"),
        (["check", BRACKET, "--column", "x"], "HEADER=MEANING"),
        (["plan", BRACKET, "--without", "T1"], "Without T1, no tool can do operation O4"),
        (["plan", BRACKET, "--without", "M9"], "no machine or tool 'M9'"),
        (["plan", BRACKET, "--time-limit", "nan"], "time limit"),
        (["plan", BRACKET, "--objective", "time"], "needs a time"),
        (["plan", BRACKET, "--trade-off", "--objective", "cost"], "combined with --objective"),
        (["compare", BRACKET, "--trials", 0], "trials"),
        (["compare", BRACKET, "--sa-cooling", 2], "cooling"),
        (["compare", BRACKET, "--variation", "1,1"], "three numbers"),
        (["compare", BRACKET, "--settings", BRACKET], "not JSON"),
        (["compare", BRACKET, "--out", "no/such/folder.capp"], "cannot be written"),
        (["tune", BRACKET, "--values", "1,2"], "--sweep names 0 parameters of SA"),
        (["report", BRACKET], "not a .capp"),
        (["campaign", TABLES / "none"], "no workpiece table"),
    ],
)
def test_bad_input_exits_with_2_and_a_message_on_standard_error(arguments, text):
    result = run(*arguments)
    assert result.exit_code == 2
    assert result.stdout == ""
    assert text in result.stderr


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "capp_core", "--help"]
    process = subprocess.run(command, capture_output=True, text=True)
    assert "compare" in process.stdout
    assert [name for name in ("numpy", "pandas", "streamlit") if name in process.stderr] == []


@pytest.mark.parametrize("arguments", [["plan"], ["compare", "--trials=2", "--evaluations=10"]])
def test_a_small_table_loads_neither_the_drafting_nor_scipys_slow_modules(arguments):
    part = ROOT / "sample_parts" / "clamp_plate.csv"
    command = [sys.executable, "-X", "importtime", "-m", "capp_core", *arguments, part]
    subprocess.run(command, capture_output=True, check=True)  # compiling does load parts of SciPy
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    slow = ("machining.drafting", "scipy.ndimage", "scipy.spatial", "scipy.stats", "pandas")
    assert [name for name in slow if name in imports] == []


@pytest.mark.parametrize("name", capp.list_commands(None))
def test_a_command_is_listed_with_its_own_summary_and_explains_every_option(name):
    command = capp.get_command(None, name)
    summary = command.help.splitlines()[0]
    assert f"{name} {summary}" in " ".join(run("--help").stdout.split())
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    assert [option.name for option in options if not option.help] == []


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "long_command",
    [
        ["plan", "--time-limit=3600"],
        ["compare", "--evaluations=9999999", "--yardstick-seconds=0", "--trials=5"],
    ],
)
def test_ctrl_c_stops_a_command(tmp_path, long_command):
    path = tmp_path / "part.csv"
    write_part(generate_part(300), path)
    process = subprocess.Popen([*CAPP_PROCESS, *long_command, path], stderr=subprocess.PIPE)
    try:
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(4)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
        assert process.returncode == 130
    finally:
        process.kill()
