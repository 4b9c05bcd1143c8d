"""Zip files from users: workbooks and results."""

import io
import zipfile

from capp_core import limits
from capp_core.errors import InputError

_MOST_MEMBERS = 2_000


def unpack(source: str, data: bytes, limit: int) -> dict[str, bytes]:
    """Every member, if together they unpack to at most ``limit`` bytes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > limit or len(members) > _MOST_MEMBERS:
            message = f"It unpacks to more than the limit of {limit // limits.MEGABYTE} MB."
            raise InputError(message, "Save a smaller one.", source)
        unpacked = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("only deflate can be unpacked a little at a time")
            with archive.open(member) as stream:
                unpacked[member.filename] = stream.read(member.file_size + 1)
        return unpacked
