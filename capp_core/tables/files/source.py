"""A file as its name and bytes, within a limit on size."""

import os
from pathlib import Path
from typing import NamedTuple

from capp_core import limits
from capp_core.errors import InputError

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
