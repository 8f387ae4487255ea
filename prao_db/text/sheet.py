"""Rows that are already in cells, as in a workbook or a frame. Every cell is text, and some know more."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z][A-Z/0]+[!?])|Err:\d{3}")


class Sheet(NamedTuple):
    """The line and cells of each row. `separator` is that of the CSV file that they were cut from, if any.

    `summing` gives by line the places of the cells that a workbook works out from other rows.
    """

    name: str
    rows: Sequence[tuple[int, list[str]]]
    separator: str = ""
    summing: Mapping[int, Collection[int]] = {}


class Value(str):
    """A cell that was not typed as text, so that no locale has a say in what it means.

    A workbook may show a `unit` after its number.
    """

    __slots__ = ("unit", "value")
    value: Any
    unit: str

    def __new__(cls, text: str, value: Any, unit: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.value, cell.unit = value, unit
        return cell


class Unreadable(str):
    """A cell whose content is not known. It is an error when read, and never counts as empty."""

    cause: str
    hint: str

    def __new__(cls, text: str, cause: str, hint: str) -> Self:
        cell = super().__new__(cls, text)
        cell.cause, cell.hint = cause, hint
        return cell


def as_cell(value: Any, exact_below: float = 2**53) -> str:
    """A whole float from `exact_below` up may have lost digits, so it is spelled with an exponent."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, Integral):
        text = str(value).lower()
    elif isinstance(value, Real) and float(value).is_integer():
        text = f"{float(value):.0f}" if abs(float(value)) < exact_below else f"{float(value):.16e}"
    elif isinstance(value, Decimal):
        text = f"{value:f}"
    elif isinstance(value, date | time):
        text = value.isoformat()
    elif isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        text = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    else:
        text = str(value)
    return Value(text, value)
