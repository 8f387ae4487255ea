"""The one reader for CSV files, as people and spreadsheets save them.

    table = Table(path, {"source": ["from"], "target": ["to"], "name": []}, required=[["source", "target"]])
    for row in table:
        row.integer("source"), row.text("name")

A fault of the file raises InputError from `Table` or its iterator. A fault of one row raises it only
when a cell is read, so a caller can report that row and go on.
"""

import codecs
import csv
import io
import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeVar

from ..base.errors import InputError
from .cells import decimal_marks, parse_integer, parse_number, parse_time, shows_day_first

Cell = TypeVar("Cell")

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 100
_LONGEST_CELL = 2**26
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def heading_key(heading: str) -> str:
    """What headings are compared by: `Valid At`, `valid_at` and `validAt` are the same."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){4}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){4}", data) else None


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """A file's text: in the encoding that it marks, else the one given, else UTF-8."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}", "Check the path.") from None
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive, not text", "Unpack it, or save it as CSV.")
    encoding = _marked_encoding(data) or encoding or "utf-8"
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding", "Name one such as cp1252 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding, "replace") + ".").splitlines())
        raise InputError(
            f"{path}, line {line}: the byte 0x{data[error.start]:02x} is not {encoding} text",
            "Save the file as UTF-8, or name its encoding, as in --encoding cp1252 for Western Windows.",
        ) from None


class Table:
    """A CSV file with its header found. It can be iterated more than once.

    `aliases` gives each column's name and its other headings, the preferred first. The header is the
    first line that has all the columns of any one set in `required`. Then `columns` holds the names
    found, and `others` the remaining headings, by which their cells can be read too.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        aliases: Mapping[str, Sequence[str]],
        required: Sequence[Sequence[str]],
        encoding: str | None = None,
    ) -> None:
        self.path = os.fspath(path)
        # Held as UTF-8, since StringIO would take four bytes a character.
        self._data = read_text(path, encoding).replace("\0", "").encode()
        # A line's geometry can be longer than the csv module's default limit.
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        self.header_line, self._separator, self._headings, found = self._find_header(aliases, required)
        self.columns = frozenset(found)
        others = {
            heading: place for place, heading in enumerate(self._headings) if heading and place not in found.values()
        }
        self.others = tuple(others)
        self._places = others | found
        keys = [heading_key(heading) for heading in self._headings]
        for name, place in self._places.items():
            if (keys.count(keys[place]) if name in found else self._headings.count(name)) > 1:
                raise InputError(
                    f"{self.path}, line {self.header_line}: two columns are named {self._headings[place]!r}",
                    "Rename or remove one.",
                )
        self._day_orders: dict[int, set[bool | None]] = {}

    def heading(self, column: str) -> str:
        """The column's heading as the file spells it."""
        return self._headings[self._places[column]] if column in self._places else column

    def texts(self, column: str) -> set[str]:
        """What the column's cells hold, as far as the file can be read."""
        place = self._places[column]
        texts: set[str] = set()
        with suppress(InputError):
            texts.update(cells[place].strip() for _, cells in self._records() if place < len(cells))
        return texts - {""}

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self._data), encoding="utf-8", newline="")

    def _find_header(
        self, aliases: Mapping[str, Sequence[str]], required: Sequence[Sequence[str]]
    ) -> tuple[int, str, list[str], dict[str, int]]:
        if not self._data.strip():
            raise InputError(f"{self.path} is empty", "Check the export that made it.")
        wanted = {name: [heading_key(alias) for alias in (name, *others)] for name, others in aliases.items()}
        candidates = []
        for line, text in enumerate(islice(self._lines(), _HEADER_WITHIN_LINES), 1):
            for separator in _SEPARATORS:
                cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
                headings = [cell.strip() for cell in cells]
                keys = [heading_key(heading) for heading in headings]
                found = {
                    name: places[0]
                    for name, spellings in wanted.items()
                    if (places := [keys.index(key) for key in spellings if key in keys])
                }
                candidates.append((line, separator, headings, found))
            best = max(candidates[-len(_SEPARATORS) :], key=lambda candidate: len(candidate[3]))
            if any(best[3].keys() >= set(names) for names in required):
                return best
        line, _, headings, _ = max(candidates, key=lambda candidate: len(candidate[3]))
        raise InputError(
            f"{self.path} has no header with the columns needed; line {line} has {', '.join(headings)[:200]!r}",
            f"Name the columns {'; or '.join(', '.join(names) for names in required)}.",
        )

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """The line and cells of each row below the header that is not blank."""
        lines = islice(self._lines(), self.header_line, None)
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)
        line = self.header_line + 1
        try:
            for cells in reader:
                if "".join(cells).strip() not in ("", "```", "\x1a"):
                    yield line, cells
                line = self.header_line + reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"{self.path}, line {line}: the quotes do not pair up ({error})",
                'Close the quote, and write a quote inside a cell as "". The file may have been cut short.',
            ) from None

    def __iter__(self) -> Iterator["Row"]:
        width = max(self._places.values()) + 1
        widest, narrowest = 0, width
        unended_line = 0 if self._data.endswith((b"\n", b"\r")) else len(self._data.splitlines())
        for line, cells in self._records():
            count, fault = len(cells), None
            # Some programs end every row with a separator, so the first row may set a greater width.
            widest = widest or max(count, len(self._headings))
            if count > widest or (count > width and "".join(cells[width:]).strip()):
                fault = f"Put quotes round any cell that holds {self._separator!r}."
            elif count < narrowest and line == unended_line:
                fault = "The file seems to have been cut short. If it is whole, end it with a line break."
            narrowest = min(narrowest, count)
            yield Row(self, line, cells, fault)

    @cached_property
    def _marks_shown(self) -> dict[int, set[str]]:
        """For each column, the decimal marks of the numbers that can be read only one way."""
        shown: dict[int, set[str]] = {}
        for _, cells in self._records():
            for place, cell in enumerate(cells):
                if ("." in cell or "," in cell) and len(marks := decimal_marks(_normalised(cell))) == 1:
                    shown.setdefault(place, set()).update(marks)
        return shown

    @cached_property
    def _commas_only_separate(self) -> bool:
        return self._separator == "," and b'"' not in self._data

    def _decimal_mark(self, place: int, text: str) -> str | None:
        if self._commas_only_separate:
            return "."
        marks = self._marks_shown.get(place) or set().union(*self._marks_shown.values())
        if not marks and "." in text and self._separator != ";":
            # Semicolons are the sign of a locale in which 1.234 is over a thousand.
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _day_first(self, place: int) -> bool | None:
        if place not in self._day_orders:
            texts = {cells[place] for _, cells in self._records() if place < len(cells)}
            self._day_orders[place] = {shows_day_first(_normalised(text)) for text in texts} - {None}
        orders = self._day_orders[place]
        return next(iter(orders)) if len(orders) == 1 else None


def _normalised(cell: str) -> str:
    """Full-width digits and no-break spaces become plain ones. NFKC would also turn 10² into 102."""
    if not cell.isascii():
        cell = re.sub("[\uff01-\uff5e\xa0\u2009\u202f]", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
    return cell.strip()


class Row:
    """One row. Its cells are named by a column of the table, or by one of its other headings."""

    __slots__ = ("_cells", "_fault", "_table", "line")

    def __init__(self, table: Table, line: int, cells: list[str], fault: str | None) -> None:
        self._table, self.line, self._cells, self._fault = table, line, cells, fault

    def origin(self) -> str:
        return f"{self._table.path}, line {self.line}"

    def error(self, message: str, hint: str | None = None) -> InputError:
        """An error to raise, which names the file and this line."""
        return InputError(f"{self.origin()}: {message}", hint)

    def text(self, column: str) -> str:
        """The cell, trimmed. Empty where the row or the file lacks it."""
        if self._fault:
            width = max(self._table._places.values()) + 1
            raise self.error(f"the row has {len(self._cells)} cells and the header {width}", self._fault)
        place = self._table._places.get(column)
        if place is None or place >= len(self._cells):
            return ""
        return unicodedata.normalize("NFC", self._cells[place].strip())

    def _parsed(self, column: str, parse: Callable[[str, int], Cell]) -> Cell:
        text = _normalised(self.text(column))
        if not text:
            raise self.error(f"{self._table.heading(column)} is empty", "Fill it in, or remove the row.")
        try:
            return parse(text, self._table._places[column])
        except InputError as error:
            raise self.error(f"{self._table.heading(column)} {text[:60]!r} {error.message}", error.hint) from None

    def number(self, column: str) -> float:
        """A finite number. An empty cell is an error, so test `text` first where one is allowed."""
        mark = self._table._decimal_mark
        return self._parsed(column, lambda text, place: parse_number(text, lambda: mark(place, text)))

    def integer(self, column: str) -> int:
        """A whole number that fits a bigint."""
        mark = self._table._decimal_mark
        return self._parsed(column, lambda text, place: parse_integer(text, lambda: mark(place, text)))

    def time(self, column: str) -> datetime:
        """A date and time, naive where the cell has no offset."""
        day_first = self._table._day_first
        return self._parsed(column, lambda text, place: parse_time(text, lambda: day_first(place)))
