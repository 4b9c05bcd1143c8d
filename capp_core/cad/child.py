"""The child process: python -m capp_core.cad.child MODEL ANSWER MEMORY [SOLID].

It writes a pickle of what it recognised, or of why it could not, to the file ANSWER.
"""

import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path

from capp_core.errors import InputError


def _answer(model: str, number: int | None) -> object:
    try:
        from capp_core.cad.opencascade import read_solid
    except ImportError as error:
        return ImportError(str(error))
    from capp_core.cad.features.recognition import recognise

    try:
        return recognise(read_solid(model, number))
    except (InputError, MemoryError) as error:
        return error


def _main(model: str, answer: str, memory: str, number: str = "") -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # there is a lower limit already
            resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    Path(answer).write_bytes(pickle.dumps(_answer(model, int(number) if number else None)))
    os._exit(0)  # unloading OpenCASCADE takes longer than most parts


if __name__ == "__main__":
    _main(*sys.argv[1:])
