"""Telling a STEP file, and refusing a damaged one before OpenCASCADE sees it.

With a line missing, that library may crash, or build a valid but wrong solid.
"""

import re
from collections import Counter
from pathlib import PurePath

from capp_core import limits
from capp_core.errors import InputError
from capp_core.tables.files.source import File, check_size

STEP_SUFFIXES = (".step", ".stp")
_START = b"ISO-10303-21"
_TEXT_OR_COMMENT = re.compile(rb"'[^']*+'|/\*.*?(?:\*/|\Z)", re.DOTALL)
_AGAIN = "Export it again from your CAD system, as STEP AP203, AP214 or AP242."


def is_step(file: File) -> bool:
    starts = file.data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(_START)
    return starts or PurePath(file.name).suffix.lower() in STEP_SUFFIXES


def checked_step(file: File) -> bytes:
    """Its text, from the keyword with which it must start."""
    check_size(file, limits.MODEL_BYTES)
    data = file.data
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    if (start := data.find(_START, 0, 2000)) < 0:
        raise InputError("It is not a STEP file.", _AGAIN, file.name)
    bare = _TEXT_OR_COMMENT.sub(b"", data := data[start:])
    if b"END-" + _START not in bare:
        raise InputError("It is cut short.", _AGAIN, file.name)
    defined = Counter(re.findall(rb"#(\d+)\s*=", bare))
    faults = {
        "is used, but never defined": set(re.findall(rb"#(\d+)", bare)) - defined.keys(),
        "is defined twice": {number for number, count in defined.items() if count > 1},
        "is not whole": {
            found[1]
            for statement in bare.split(b";")
            if (statement.count(b"(") != statement.count(b")") or statement.count(b"=") > 1)
            and (found := re.search(rb"#(\d+)", statement))
        },
    }
    for fault, numbers in faults.items():
        if numbers:
            number = min(numbers, key=lambda digits: (len(digits), digits))[:20].decode()
            raise InputError(f"It is damaged: #{number} {fault}.", _AGAIN, file.name)
    return data
