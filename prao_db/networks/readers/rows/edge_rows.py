"""Edges that come in rows, from a table, a CSV file or a layer, and the meaning of their cells."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ....base.errors import InputError
from ....text import quantities
from ....text.table import heading_key
from ...geometry import Flags, Floats, Integers, Lines, to_degrees
from ...network import Keywords
from .columns import END_ROLES, FLAG_ROLES

_YES = {"yes", "y", "true", "t", "1"}
_NO = {"", "no", "n", "false", "f", "0"}
_FORWARD, _BACKWARD, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)
_DIRECTIONS = {
    **dict.fromkeys((*_YES, "ft", "forward"), _FORWARD),
    **dict.fromkeys(("-1", "tf", "reverse", "backward"), _BACKWARD),
    **dict.fromkeys((*_NO, "b", "both", "alternating"), _BOTH),
    "reversible": _NEITHER,
}


@dataclass
class EdgeRows:
    """`cells` holds a column for each role in `roles`, with None where it is blank.

    A row may have several lines or none: `line_rows` gives the row of each line. `heights_m` has one for each of
    their points, or NaN.
    """

    origin: str
    count: int
    roles: dict[str, str]
    cells: dict[str, Sequence[Any]]
    locate: Callable[[int], str]
    lines: Lines | None = None
    line_rows: Integers = field(default_factory=lambda: np.empty(0, np.int64))
    heights_m: Floats | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def error(self, row: int, message: str, hint: str) -> InputError:
        return InputError(f"{self.origin}, {self.locate(int(row))}: {message}", hint)

    def note_columns(self, headings: Iterable[str]) -> None:
        used = [role if role == heading else f"{role}={heading}" for role, heading in self.roles.items()]
        self.notes.append(f"columns read: {', '.join(used) or 'none'}")
        if unused := [heading for heading in headings if heading not in self.roles.values()]:
            self.notes.append(f"columns not read: {', '.join(unused)}")

    def draw(self, points: Floats, sizes: Integers, line_rows: Integers, crs: str | None) -> None:
        """Give the rows their lines, each of `sizes[i]` points in the system `crs`. A third column is heights."""
        self.heights_m = points[:, 2] if points.shape[1] > 2 else None
        degrees = to_degrees(
            points[:, :2].copy(), crs, lambda point: f"{self.origin}, {self.locate(np.repeat(line_rows, sizes)[point])}"
        )
        self.lines, self.line_rows = Lines.of_sizes(degrees, sizes), line_rows

    def draw_between_ends(self, crs: str | None) -> None:
        """Straight lines, from the columns x1, y1, x2 and y2."""
        if not self.roles.keys() >= set(END_ROLES):
            raise InputError(
                f"{self.origin} does not say where its edges are",
                "Give it a geometry column, or x1, y1, x2 and y2. "
                "A CSV file can also come with a second one, of id, lon and lat.",
            )
        ends = np.column_stack([self.numbers(role) for role in END_ROLES])
        for row, column in np.argwhere(np.isnan(ends))[:1]:
            raise self.error(row, f"{self.roles[END_ROLES[column]]} is empty", "Fill it in, or remove the row.")
        self.draw(ends.reshape(-1, 2), np.full(self.count, 2), np.arange(self.count), crs)

    def keep(self, kept: Flags) -> None:
        """Forget the other rows."""
        rows, locate = np.flatnonzero(kept).tolist(), self.locate
        self.count, self.locate = len(rows), lambda row: locate(rows[row])
        self.cells = {role: [cells[row] for row in rows] for role, cells in self.cells.items()}
        if self.lines is not None:
            lines = kept[self.line_rows]
            points = lines[self.lines.owners()]
            self.heights_m = None if self.heights_m is None else self.heights_m[points]
            self.lines = Lines.of_sizes(self.lines.points[points], np.diff(self.lines.offsets)[lines])
            self.line_rows = (np.cumsum(kept) - 1)[self.line_rows[lines]]

    def texts(self, role: str) -> list[str]:
        return [_text(cell) for cell in self.cells.get(role, [None] * self.count)]

    def flags(self, role: str) -> Flags:
        return np.array([text.lower() not in _NO for text in self.texts(role)], bool)

    def has_classes_as_keywords(self) -> bool:
        return heading_key(self.roles.get("keywords", "")) in ("highway", "fclass")

    def ids(self, role: str) -> Integers:
        ids = np.empty(self.count, np.int64)
        for row, cell in enumerate(self.cells[role]):
            if not re.fullmatch(r"\d{1,19}", text := _text(cell)) or int(text) >= 2**63:
                raise self.error(
                    row,
                    f"{self.roles[role]} is {repr(text[:60]) if text else 'empty'}, which is not an id",
                    "Ids are whole numbers from 0. "
                    "To join lines by position instead, pass --column source= --column target=",
                )
            ids[row] = int(text)
        return ids

    def numbers(self, role: str) -> Floats:
        """NaN where the cell is blank."""
        numbers = np.full(self.count, np.nan)
        for row, cell in enumerate(self.cells.get(role, ())):
            if cell is None or cell == "":
                continue
            if not math.isfinite(number := _number(cell)):
                raise self.error(
                    row,
                    f"{self.roles[role]} is {_text(cell)[:60]!r}, not a finite number",
                    "Correct it. A negative cost closes a direction.",
                )
            numbers[row] = number
        return numbers

    def speeds_kmh(self) -> Floats:
        """NaN where there is no usable speed. Many exports write an unknown one as 0."""
        read = cache(quantities.speed_limit_kmh)
        cells = self.cells.get("speed", [None] * self.count)
        read_kmh = np.array([read(cell) if isinstance(cell, str) else _number(cell) for cell in cells], float)
        usable = np.isfinite(read_kmh) & (read_kmh > 0)
        if unusable := [_text(cells[row]) for row in np.flatnonzero(~usable).tolist() if _text(cells[row])]:
            self.notes.append(f"rows with an unusable speed, such as {unusable[0][:30]!r}: {len(unusable):,}")
        return np.where(usable, read_kmh, np.nan)

    def directions(self) -> tuple[Flags, Flags]:
        """Whether each row may be driven forward, and backward, by its `oneway` cell."""
        texts = [text.lower() for text in self.texts("oneway")]
        meanings = _DIRECTIONS
        if "b" in texts:
            # Geofabrik's letters: both, from the first point, to the first point.
            meanings = meanings | {"f": _FORWARD, "t": _BACKWARD}
        for row, text in enumerate(texts):
            if text not in meanings or (text in ("t", "f") and meanings is _DIRECTIONS):
                raise self.error(
                    row,
                    f"{self.roles['oneway']} is {text[:60]!r}, which names no single direction",
                    "Write yes, no, or -1 for one-way against the drawing.",
                )
        forward, backward = np.array([meanings[text] for text in texts]).T
        return forward, backward

    def keywords(self) -> list[Keywords]:
        split = cache(_split_keywords)
        cells = self.cells.get("keywords", [None] * self.count)
        keywords = [
            tuple(filter(None, map(_text, cell))) if isinstance(cell, list) else split(_text(cell)) for cell in cells
        ]
        if self.has_classes_as_keywords():
            keywords = [(*words, *(word[:-5] for word in words if word.endswith("_link"))) for words in keywords]
        for role in filter(self.roles.__contains__, FLAG_ROLES):
            for row in np.flatnonzero(self.flags(role)).tolist():
                keywords[row] += (role,)
        return keywords

    def names(self) -> list[str | None]:
        return [text or None for text in self.texts("name")]


def _text(cell: object) -> str:
    """A whole number reads the same whichever type held it."""
    text = "" if cell is None else str(cell).strip().replace("\0", "")
    return text if isinstance(cell, str) else re.sub(r"\.0+$", "", text)


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return math.nan


def _split_keywords(text: str) -> Keywords:
    """`toll;bridge`, `{toll,bridge}` and `["toll", "bridge"]` are all the same."""
    words = (word.strip().strip("\"'") for word in re.split(r"[;,|]", text.strip("{}[]")))
    return tuple(filter(None, words))
