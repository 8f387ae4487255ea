"""The one reader for tables, as people and spreadsheets save them: CSV files, workbooks and frames.

    table = Table(path, {"source": ["from"], "target": ["to"], "name": []}, required=[["source", "target"]])
    for row in table:
        row.integer("source"), row.text("name")

A fault of the file raises InputError from `Table` or its iterator. A fault of one row raises it only
when a cell is read, so a caller can report that row and go on.
"""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ..base.doubts import doubt
from ..base.errors import InputError
from .cells import (
    check_date_order,
    decimal_marks,
    parse_clock,
    parse_integer,
    parse_number,
    parse_time,
    shows_day_first,
)
from .decoding import decode
from .delimited import Delimited
from .sheet import Sheet, Unreadable, Value
from .totals import Totals
from .workbook import Workbook, is_workbook

Cell = TypeVar("Cell")

_HEADER_WITHIN_LINES = 100
_TOTALS_QUOTED = 10


def heading_key(heading: str) -> str:
    """What headings are compared by: `Valid At`, `valid_at` and `validAt` are the same."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """A file's text: in the encoding that it marks, else the one given, else UTF-8."""
    return decode(path, encoding)[0]


class _Header(NamedTuple):
    line: int
    separator: str
    cells: list[str]
    found: dict[str, int]


class Table:
    """A table with its header found. It can be iterated more than once.

    `aliases` gives each column's name and its other headings, the preferred first. The header is the
    first line that has all the columns of any one set in `required`. Then `columns` holds the names
    found, and `others` the remaining headings, by which their cells can be read too. So can those of
    `unnamed`, which have no heading. An `ignored` heading is in none of them.

    A file's rows of totals are passed over with a warning. A `Sheet` that is given keeps every row.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | Sheet,
        aliases: Mapping[str, Sequence[str]],
        required: Sequence[Sequence[str]],
        encoding: str | None = None,
        *,
        sheet: str | None = None,
        date_order: str | None = None,
        ignored: Collection[str] = (),
    ) -> None:
        check_date_order(date_order)
        self._date_order, self._required = date_order, required
        skipped = set(map(heading_key, ignored))
        self._wanted = {
            name: [key for key in map(heading_key, (name, *others)) if key not in skipped]
            for name, others in aliases.items()
        }
        self._source = path if isinstance(path, Sheet) else self._open(os.fspath(path), encoding, sheet)
        self.path = self._source.name
        self.header_line, self.separator, self._header, found = self._find_header(self._source)
        self._headings = [cell.strip() for cell in self._header]
        self.columns = frozenset(found)
        places: Iterable[int] = range(len(self._headings))
        if isinstance(self._source, Sheet):
            places = sorted({n for _, cells in self._source.rows for n, cell in enumerate(cells) if cell})
        keys = [heading_key(heading) for heading in self._headings]
        named = {place: heading for place, heading in enumerate(self._headings) if heading}
        self._width = max(named, default=0) + 1
        others = {
            heading: place
            for place, heading in named.items()
            if place not in found.values() and keys[place] not in skipped
        }
        self.others = tuple(others)
        key_counts, heading_counts = Counter(keys), Counter(self._headings)
        for name, place in (others | found).items():
            if (key_counts[keys[place]] if name in found else heading_counts[name]) > 1:
                raise InputError(
                    f"{self.path}, line {self.header_line}: two columns are named {self._headings[place]!r}",
                    "Rename or remove one.",
                )
        unnamed = {f"column {n + 1}": n for n in places if n not in named and f"column{n + 1}" not in skipped}
        self.unnamed = tuple(unnamed)
        self._places = unnamed | others | found
        self._day_orders: dict[int, set[bool | None]] = {}
        self._texts: dict[int, set[str]] = {}
        self._totals: Collection[int] = ()
        if not isinstance(path, Sheet):
            self._totals = self._find_totals(found)

    def heading(self, column: str) -> str:
        """The column's heading as the file spells it."""
        place = self._places.get(column, self._width)
        return (place < self._width and self._headings[place]) or column

    def texts(self, column: str) -> set[str]:
        """What the column's cells hold, as far as the file can be read."""
        place = self._places[column]
        if place not in self._texts:
            self._texts[place] = {cell.strip() for cell in self._cells(place)} - {""}
        return self._texts[place]

    def _cells(self, place: int) -> Iterator[str]:
        with suppress(InputError):
            yield from (cells[place] for _, cells in self.records() if place < len(cells))

    def _open(self, path: str, encoding: str | None, title: str | None) -> Sheet | Delimited:
        if is_workbook(path):
            return Workbook(path).chosen_sheet(title, self._find_header)
        text = Delimited(path, encoding)
        if title is not None:
            raise InputError(f"{path} is not a workbook, so it has no sheet {title!r}", "Leave --sheet out.")
        return text

    def _find_totals(self, found: Mapping[str, int]) -> Collection[int]:
        required = [[found[name] for name in names] for names in self._required if found.keys() >= set(names)]
        summing = self._source.summing if isinstance(self._source, Sheet) else {}
        totals = Totals(self.records, self._width, required, summing, "," if self.separator == ";" else ".").lines()
        lines = list(totals)
        for line in lines[:_TOTALS_QUOTED]:
            doubt(f"{self.path}, line {line}: passed over a row of totals, which begins {totals[line][:60]!r}")
        if rest := lines[_TOTALS_QUOTED:]:
            doubt(f"{self.path}: passed over more rows of totals, on lines {', '.join(map(str, rest))}")
        return totals

    def _find_header(self, source: Sheet | Delimited) -> _Header:
        readings: Iterable[tuple[int, Mapping[str, list[str]]]]
        if isinstance(source, Sheet):
            readings = ((line, {source.separator: cells}) for line, cells in source.rows[:_HEADER_WITHIN_LINES])
        else:
            readings = source.first_lines(_HEADER_WITHIN_LINES)
        candidates = []
        for line, by_separator in readings:
            headers = (_Header(line, separator, cells, self._match(cells)) for separator, cells in by_separator.items())
            candidates.append(best := max(headers, key=lambda header: len(header.found)))
            if any(best.found.keys() >= set(names) for names in self._required):
                return best
        best = max(candidates, key=lambda header: len(header.found))
        headings = ", ".join(cell.strip() for cell in best.cells)
        raise InputError(
            f"{source.name} has no header with the columns needed; line {best.line} has {headings[:200]!r}",
            f"Name the columns {'; or '.join(', '.join(names) for names in self._required)}.",
        )

    def _match(self, headings: list[str]) -> dict[str, int]:
        keys = [heading_key(heading) for heading in headings]
        return {
            name: places[0]
            for name, spellings in self._wanted.items()
            if (places := [keys.index(key) for key in spellings if key in keys])
        }

    def records(self) -> Iterator[tuple[int, list[str]]]:
        """The line and cells of each row below the header. A file's blank rows and totals are left out."""
        if isinstance(self._source, Sheet):
            rows: Iterator[tuple[int, list[str]]] = (row for row in self._source.rows if row[0] > self.header_line)
        else:
            rows = self._source.records(self.header_line, self.separator)
        return (row for row in rows if row[0] not in self._totals) if self._totals else rows

    def __iter__(self) -> Iterator["Row"]:
        if isinstance(self._source, Sheet):
            yield from (Row(self, line, cells, None) for line, cells in self.records())
            return
        width = self._width
        widest, narrowest, unended_line = 0, width, self._source.unended_line()
        for line, cells in self.records():
            count, fault = len(cells), None
            # Some programs end every row with a separator, so the first row may set a greater width.
            widest = widest or max(count, len(self._headings))
            if count > widest or (count > width and "".join(cells[width:]).strip()):
                fault = f"Put quotes round any cell that holds {self.separator!r}."
            elif count < narrowest and line == unended_line:
                fault = "The file seems to have been cut short. If it is whole, end it with a line break."
            narrowest = min(narrowest, count)
            yield Row(self, line, cells, fault)

    @cached_property
    def _marks_shown(self) -> dict[int, set[str]]:
        """For each column, the decimal marks of the typed numbers that can be read only one way."""
        shown: dict[int, set[str]] = {}
        for _, cells in self.records():
            for place, cell in enumerate(cells):
                typed = ("." in cell or "," in cell) and not isinstance(cell, Value)
                if typed and len(marks := decimal_marks(_normalised(cell))) == 1:
                    shown.setdefault(place, set()).update(marks)
        return shown

    @cached_property
    def _commas_only_separate(self) -> bool:
        return self.separator == "," and isinstance(self._source, Delimited) and not self._source.has_quotes()

    def _decimal_mark(self, place: int, text: str) -> str | None:
        if self._commas_only_separate:
            return "."
        marks = self._marks_shown.get(place) or set().union(*self._marks_shown.values())
        if not marks and "." in text and self.separator != ";":
            # Semicolons are the sign of a locale in which 1.234 is over a thousand.
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    def _day_first(self, place: int) -> bool | None:
        if place not in self._day_orders:
            self._day_orders[place] = {shows_day_first(_normalised(text)) for text in set(self._cells(place))} - {None}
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

    def cell(self, column: str) -> str:
        """The cell as it stands, which may be `Unreadable`. Empty where the row or the file lacks it."""
        if self._fault:
            raise self.error(f"the row has {len(self._cells)} cells and the header {self._table._width}", self._fault)
        place = self._table._places.get(column)
        return "" if place is None or place >= len(self._cells) else self._cells[place]

    def text(self, column: str) -> str:
        """The cell, trimmed."""
        cell, table = self.cell(column), self._table
        if isinstance(cell, Unreadable):
            raise self.error(f"{table.heading(column)} {f'{cell[:60]!r} ' * bool(cell)}{cell.cause}", cell.hint)
        if cell and (place := table._places[column]) < table._width:
            heading = table._header[place]
            if heading and isinstance(heading, Unreadable):
                message = f"{table.path}, line {table.header_line}: the heading {heading[:60]!r} {heading.cause}"
                raise InputError(message, heading.hint)
        return unicodedata.normalize("NFC", cell.strip())

    def value(self, column: str) -> Any:
        """What a workbook or a frame holds there, or else the text."""
        text, cell = self.text(column), self.cell(column)
        return cell.value if isinstance(cell, Value) else text

    def _parsed(self, column: str, parse: Callable[[str], Cell]) -> Cell:
        text = _normalised(self.text(column))
        if not text:
            raise self.error(f"{self._table.heading(column)} is empty", "Fill it in, or remove the row.")
        try:
            return parse(text)
        except InputError as error:
            raise self.error(f"{self._table.heading(column)} {text[:60]!r} {error.message}", error.hint) from None

    def _mark(self, column: str, text: str) -> str | None:
        if isinstance(self.cell(column), Value):
            return "."
        return self._table._decimal_mark(self._table._places[column], text)

    def number(self, column: str, unit: str = "") -> float:
        """A finite number, less any `unit` after it. An empty cell is an error, so test `text` first if allowed."""
        return self._parsed(
            column, lambda text: parse_number(text.removesuffix(unit).rstrip(), lambda: self._mark(column, text))
        )

    def shown_unit(self, column: str) -> str:
        """What a workbook's format puts after the number."""
        return getattr(self.cell(column), "unit", "")

    def share(self, column: str, in_percent: bool = False) -> float:
        """0.9 for `0.9` and `90%`, or `in_percent` for `90`."""
        number = self.number(column, "%")
        in_percent |= _normalised(self.text(column)).endswith("%")
        return float(Decimal(repr(number)).scaleb(-2)) if in_percent else number

    def integer(self, column: str) -> int:
        """A whole number that fits a bigint."""
        if isinstance(cell := self.cell(column), Value) and re.fullmatch(r"-?[\d.]+e\+\d+", cell):
            raise self.error(
                f"{self._table.heading(column)} {float(cell):.0f} is a float too long to be exact, and may be rounded",
                "Keep such ids as text, or in a frame as Int64.",
            )
        return self._parsed(column, lambda text: parse_integer(text, lambda: self._mark(column, text)))

    def time(self, column: str, clock_column: str | None = None) -> datetime:
        """A date and time, naive where it has no offset. With `clock_column`, the first gives only the date."""
        table, when = self._table, self.value(column)
        if not isinstance(when, datetime):
            when = self._parsed(
                column,
                lambda text: parse_time(text, lambda: table._day_first(table._places[column]), table._date_order),
            )
        if clock_column is not None:
            bare_hours = bool(re.search("(hour|hr)(utc|gmt|local)?$", heading_key(table.heading(clock_column))))
            clock = self._parsed(clock_column, lambda text: parse_clock(text, bare_hours))
            return datetime.combine(when.date(), clock, clock.tzinfo or when.tzinfo)
        return when
