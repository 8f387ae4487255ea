"""The sheets of an Excel workbook. openpyxl tells an error or an uncalculated formula from an empty cell."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from datetime import datetime, time, timedelta
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from .sheet import Sheet, Unreadable, Value, as_cell

_MAIN_PART = "xl/workbook.xml"
# Those of .xlsb and .ods, which are refused by name and not taken for archives.
_OTHER_MAIN_PARTS = ("xl/workbook.bin", "META-INF/manifest.xml")
_MOST_UNPACKED_BYTES = 500_000_000
# Excel keeps 15 digits of a number.
_EXACT_BELOW = 10**15
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def is_workbook(path: str | PathLike[str]) -> bool:
    try:
        # Looking into a pipe would use it up.
        if not Path(path).is_file():
            return False
        with zipfile.ZipFile(path) as archive:
            return not {_MAIN_PART, *_OTHER_MAIN_PARTS}.isdisjoint(archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


class Workbook:
    """`titles` are those of the sheets that hold anything, and `hidden` those of them that Excel does not show."""

    def __init__(self, path: str) -> None:
        self._path = path
        try:
            self._read(Path(path).read_bytes())
        except InputError:
            raise
        except Exception as error:  # A damaged part raises whatever its parser happens to.
            raise InputError(f"{path} is a damaged workbook: {error}", "Open it, and save it again as .xlsx.") from None
        self.titles = [sheet.title for sheet in self._formulas.worksheets if _filled(sheet)]
        self.hidden = {title for title in self.titles if self._formulas[title].sheet_state != "visible"}

    def _read(self, data: bytes) -> None:
        from openpyxl import load_workbook

        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if _MAIN_PART not in archive.namelist():
                raise InputError(f"{self._path} is a workbook, but not .xlsx", "Save it as .xlsx or CSV.")
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise InputError(f"{self._path} is too large to read as a workbook", "Save the sheet as CSV.")
            # Programs that cannot calculate store 0 for each formula, and set this.
            self._uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(_MAIN_PART)))
        with warnings.catch_warnings():
            # They are about styles and extensions that would be lost by saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            self._formulas = self._results = load_workbook(io.BytesIO(data), keep_links=False)
            if any(cell.data_type == "f" for sheet in self._formulas.worksheets for cell in _filled(sheet)):
                self._results = load_workbook(io.BytesIO(data), keep_links=False, data_only=True)

    def sheet(self, title: str) -> Sheet:
        written = self._formulas[title]
        rows: dict[int, dict[int, str]] = defaultdict(dict)
        for cell in _filled(written):
            result = self._results[title].cell(cell.row, cell.column) if cell.data_type == "f" else cell
            if cell.data_type == "f" and not self._is_calculated(result):
                unknown = Unreadable(
                    cell.value if isinstance(cell.value, str) else "=",
                    "is a formula with no saved result",
                    "Open the workbook in a spreadsheet, recalculate it and save it.",
                )
                # An array formula is written in the first of its cells alone.
                spill = getattr(cell.value, "ref", None) or ""
                for other in [each for row in written[spill] for each in row] if ":" in spill else [cell]:
                    rows[other.row][other.column] = unknown
            elif (text := _text(result)).strip():
                rows[cell.row][cell.column] = text
        for merged in written.merged_cells.ranges:
            if first := rows.get(merged.min_row, {}).get(merged.min_col):
                covered = Unreadable("", "is merged with the cell to its left", "Unmerge the cells.")
                beside = dict.fromkeys(range(merged.min_col + 1, merged.max_col + 1), covered)
                for line in filter(rows.__contains__, range(merged.min_row, merged.max_row + 1)):
                    rows[line] |= {merged.min_col: first, **beside}
        listed = [(line, [row.get(n + 1, "") for n in range(max(row))]) for line, row in sorted(rows.items())]
        return Sheet(self._path if len(self.titles) == 1 else f"{self._path}, sheet {title!r}", listed)

    def _is_calculated(self, result: Any) -> bool:
        if self._uncalculated and result.value in (None, 0, time(0)):
            return False
        # A result of "" has no value either, but has a type.
        return result.value is not None or result.data_type == "str"


def _filled(sheet: Any) -> list[Any]:
    # iter_rows would make every cell up to the last that has so much as a colour.
    return [cell for cell in sheet._cells.values() if cell.value is not None]


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(str(value), "is a spreadsheet's error", "Correct the formula, or empty the cell.")
    if value is None or isinstance(value, str | bool):
        return as_cell(value)
    shown = _FORMAT_LITERALS.sub("", cell.number_format).lower()
    # Times are fractions of a day, and a series that is dragged down drifts by milliseconds.
    if isinstance(value, datetime):
        value = _to_the_second(value)
        return as_cell(value.date() if value.time() == time(0) and "h" not in shown else value)
    if isinstance(value, time):
        return as_cell(_to_the_second(datetime.combine(datetime.min, value)).time())
    if isinstance(value, int | float) and "%" in shown:
        return Value(f"{Decimal(repr(value)).scaleb(2):f}%", value)
    if isinstance(value, int) and abs(value) >= _EXACT_BELOW and value % 10 == 0:
        value = float(value)
    return as_cell(value, _EXACT_BELOW)


def _to_the_second(when: datetime) -> datetime:
    return (when + timedelta(milliseconds=500)).replace(microsecond=0)
