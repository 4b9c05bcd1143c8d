"""Any supported file as sheets, told by its content and not by its name."""

import os
from pathlib import Path
from typing import NamedTuple

from capp_core import limits
from capp_core.errors import InputError
from capp_core.io.delimited import read_delimited
from capp_core.io.encoding import decode
from capp_core.io.sheet import Findings, Sheet

PathLike = str | os.PathLike[str]


class File(NamedTuple):
    name: str
    data: bytes


def read_file(path: PathLike, limit: int = limits.TABLE_BYTES) -> File:
    """The file, read only as far as it takes to see that it is past ``limit``."""
    path = Path(path)
    try:
        with path.open("rb") as stream:
            return File(path.name, stream.read(limit + 1))
    except OSError as error:
        message = f"It cannot be read: {error.strerror}."
        raise InputError(message, "Give the path of a file that you may read.", str(path)) from None


def check_size(file: File, limit: int) -> None:
    if len(file.data) > limit:
        message = f"It is larger than the limit of {limit // limits.MEGABYTE} MB."
        raise InputError(message, "Save a smaller one.", file.name)


def sheets_of(file: File, encoding: str | None, findings: Findings) -> list[Sheet]:
    check_size(file, limits.TABLE_BYTES)
    name, data = file
    # These two readers are imported only when needed: their libraries take a while to load.
    if data.startswith(b"PK\x03\x04"):
        from capp_core.io.workbook import read_workbook

        sheets = read_workbook(name, data, findings)
    elif data.startswith(b"PAR1"):
        from capp_core.io.parquet import read_parquet

        sheets = [read_parquet(name, data)]
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "It is an old (xls) or password-protected workbook."
        raise InputError(message, "Save it as xlsx without a password, or as CSV.", name)
    else:
        sheets = [read_delimited(name, decode(name, data, encoding, findings))]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("It is empty.", "Give a table with a header row.", name)
    return [sheet for sheet in sheets if sheet.rows]
