"""NumPy arrays as the arguments of SQL functions."""

import struct
from collections.abc import Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray
from psycopg import postgres
from psycopg.adapt import Dumper
from psycopg.pq import Format

from ..base.errors import InputError
from ..server.session import Connection

_TYPES = {"int32": "int4", "int64": "int8", "float64": "float8", "bool": "bool"}


class _BinaryArray(bytes):
    """A PostgreSQL array in binary form. psycopg would convert a list an element at a time."""

    @classmethod
    def of(cls, values: NDArray[Any]) -> "_BinaryArray":
        elements = np.empty(len(values), [("size", ">i4"), ("value", values.dtype.newbyteorder(">"))])
        elements["size"], elements["value"] = values.itemsize, values
        oid = postgres.types[_TYPES[values.dtype.name]].oid
        return cls(struct.pack(">5i", 1, 0, oid, len(values), 1) + elements.tobytes())


class _BinaryArrayDumper(Dumper):
    # No type is named, so the server takes it from the function's signature.
    format = Format.BINARY

    def dump(self, obj: _BinaryArray) -> bytes:
        return obj


def call(connection: Connection, function: str, *arguments: Any) -> None:
    places = ", ".join("%b" if isinstance(each, np.ndarray | bytes) else "%s" for each in arguments)
    cursor = connection.cursor()
    cursor.adapters.register_dumper(_BinaryArray, _BinaryArrayDumper)
    given = [_BinaryArray.of(each) if isinstance(each, np.ndarray) else each for each in arguments]
    cursor.execute(f"SELECT {function}({places})".encode(), given)


def as_array(values: Any, name: str, dtype: str) -> NDArray[Any]:
    """Refuses what a cast would change, such as an id that has passed through a float."""
    try:
        array = np.asarray(values if isinstance(values, Sized) else list(values))
        if array.ndim == 1 and not np.ma.is_masked(values):
            if array.dtype == object and dtype == "float64":
                return array.astype(dtype)
            return array.astype(dtype, casting="same_kind" if array.size else "unsafe")
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} is not a flat sequence of {'integers' if dtype == 'int64' else 'numbers'}",
        "Pass a list or a one-dimensional array, with nothing masked.",
    )
