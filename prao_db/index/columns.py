"""Whole columns in and out of the database, through binary COPY."""

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..server.session import Connection

_COPY_HEADER = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_COPY_TRAILER = b"\xff\xff"
_INT4_OID = 23
_ARRAY_ELEMENTS = {
    np.dtype(kind): (oid, np.dtype([("size", ">i4"), ("value", ">" + kind)]))
    for kind, oid in (("?", 16), ("i8", 20), ("i4", _INT4_OID), ("f8", 701))
}


def _row_type(kinds: list[str]) -> np.dtype[np.void]:
    fields = [field for n, kind in enumerate(kinds) for field in ((f"size{n}", ">i4"), (f"value{n}", ">" + kind))]
    return np.dtype([("count", ">i2"), *fields])


def read_columns(connection: Connection, query: str, *kinds: str) -> list[NDArray[Any]]:
    """Run a query whose columns are never NULL and have these NumPy types, such as "i8"."""
    data = bytearray()
    with connection.cursor().copy(f"COPY ({query}) TO STDOUT (FORMAT binary)".encode()) as copy:
        for block in copy:
            data += block
    rows = np.frombuffer(memoryview(data)[len(_COPY_HEADER) : -len(_COPY_TRAILER)], _row_type(list(kinds)))
    return [rows[f"value{n}"].astype(kind) for n, kind in enumerate(kinds)]


def read_vertices(
    connection: Connection,
) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """Ids in rising order, with their longitudes and latitudes."""
    ids, lon, lat = read_columns(connection, "SELECT * FROM prao_internal.vertex_positions()", "i8", "f8", "f8")
    order = np.argsort(ids)
    return ids[order], lon[order], lat[order]


def write_columns(connection: Connection, table: str, *columns: NDArray[Any]) -> None:
    """Append rows. A two-dimensional column is written as integer[]."""
    cells = [_integer_arrays(column) if column.ndim == 2 else _big_endian(column) for column in columns]
    pieces = [_repeated(struct.pack(">h", len(cells)), len(cells[0]))]
    for cell in cells:
        pieces += [_repeated(struct.pack(">i", cell.shape[1]), len(cell)), cell]
    with connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT binary)".encode()) as copy:
        copy.write(_COPY_HEADER + np.hstack(pieces).tobytes() + _COPY_TRAILER)


def _repeated(data: bytes, rows: int) -> NDArray[np.uint8]:
    return np.broadcast_to(np.frombuffer(data, np.uint8), (rows, len(data)))


def _big_endian(column: NDArray[Any]) -> NDArray[np.uint8]:
    return column.astype(column.dtype.newbyteorder(">")).reshape(len(column), -1).view(np.uint8)


def _integer_arrays(table: NDArray[Any]) -> NDArray[np.uint8]:
    words = np.full((len(table), 5 + 2 * table.shape[1]), 4, np.int32)
    words[:, :5] = 1, 0, _INT4_OID, table.shape[1], 1
    words[:, 6::2] = table
    return _big_endian(words)


def integer_cell(number: int) -> bytes:
    return struct.pack(">i", number)


def array_cell(values: NDArray[Any]) -> bytes:
    oid, element = _ARRAY_ELEMENTS[values.dtype]
    elements = np.empty(len(values), element)
    elements["size"], elements["value"] = values.itemsize, values
    return struct.pack(">5i", 1, 0, oid, len(values), 1) + elements.tobytes()


def write_cells(connection: Connection, table: str, rows: Iterable[Sequence[bytes]]) -> None:
    """Append rows whose values are in PostgreSQL's binary form, as arrays that differ in length must be."""
    with connection.cursor().copy(f"COPY {table} FROM STDIN (FORMAT binary)".encode()) as copy:
        copy.write(_COPY_HEADER)
        for row in rows:
            copy.write(struct.pack(">h", len(row)) + b"".join([integer_cell(len(cell)) + cell for cell in row]))
        copy.write(_COPY_TRAILER)
