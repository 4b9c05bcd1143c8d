"""What stored results share: a format name with a version, and one way to refuse damage."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from capp_core.errors import InputError


def to_json(kind: str, version: int, content: dict[str, Any]) -> bytes:
    document = {"format": kind, "version": version, **content}
    return json.dumps(document, indent=1, allow_nan=False).encode()


def from_json(source: str, data: bytes, kind: str, newest: int) -> dict[str, Any]:
    document = json.loads(data)
    require(document["format"] == kind and document["version"] >= 1)
    if document["version"] > newest:
        message = f"It has format version {document['version']}, from a newer CAPP Workbench."
        raise InputError(message, f"Upgrade to open it; this one reads up to {newest}.", source)
    return document


def require(condition: object) -> None:
    if not condition:
        raise ValueError("the content contradicts itself")


def text(value: object) -> str:
    """``value``, if it is text that can be shown."""
    require(isinstance(value, str))
    return str(value).encode().decode()


@contextmanager
def refusing_damage(source: str, what: str) -> Iterator[None]:
    """Damage can surface as any error of the zip, JSON and Parquet libraries."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError) and error.problems[0].source == source:
            raise
        raise InputError(
            f"It is damaged, or not {what}.", "Get a new copy, or run it again.", source
        ) from error
