"""Writing a file whole or not at all."""

import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from capp_core.errors import InputError
from capp_core.tables.files.source import PathLike

_PAUSES = (0.01, 0.05, 0.1, 0.3, 0.6, 1.0)


def write_file(path: PathLike, data: bytes) -> None:
    """A crash or a full disk leaves the old file as it was."""
    path = Path(path)
    partial = path.parent / f".{secrets.token_hex(8)}.partial"
    try:
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        _replace(partial, path)
    except OSError as error:
        cure = "Close it if it is open, or choose a folder that you may write to and that has room."
        raise InputError(f"It cannot be written: {error.strerror}.", cure, str(path)) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _replace(partial: Path, path: Path) -> None:
    """On Windows a reader, or a virus scanner, locks the target for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)


def check_writable(path: PathLike) -> None:
    """Refuse a place for a result before the work, not after it."""
    path = Path(path)
    if path.is_dir() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        cure = "Give a file name in a folder that exists and that you may write to."
        raise InputError("It cannot be written.", cure, str(path))
