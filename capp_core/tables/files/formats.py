"""Any supported file as grids, told by its content and not by its name."""

from capp_core import limits
from capp_core.errors import InputError
from capp_core.tables.files.delimited import read_delimited
from capp_core.tables.files.encoding import decode
from capp_core.tables.files.grid import Findings, Grid, HeaderCount
from capp_core.tables.files.source import File, check_size


def grids_of(
    file: File, encoding: str | None, findings: Findings, headers_in: HeaderCount
) -> list[Grid]:
    check_size(file, limits.TABLE_BYTES)
    name, data = file
    # These two readers are imported only when needed: their libraries take a while to load.
    if data.startswith(b"PK\x03\x04"):
        from capp_core.tables.files.workbook import read_workbook

        grids = read_workbook(name, data, findings)
    elif data.startswith(b"PAR1"):
        from capp_core.tables.files.parquet import read_parquet

        grids = [read_parquet(name, data)]
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "It is an old (xls) or password-protected workbook."
        raise InputError(message, "Save it as xlsx without a password, or as CSV.", name)
    else:
        grids = [read_delimited(name, decode(name, data, encoding, findings), headers_in)]
    if not any(grid.rows for grid in grids):
        raise InputError("It is empty.", "Give a table with a header row.", name)
    return [grid for grid in grids if grid.rows]
