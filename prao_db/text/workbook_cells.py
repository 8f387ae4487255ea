"""What a workbook's cell holds, as its format shows it."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from .sheet import Unreadable, Value, as_cell
from .workbook_parts import Parts, string_of, unescaped

# Excel keeps 15 digits of a number.
_EXACT_BELOW = 10**15
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


class _Format(NamedTuple):
    shown: str
    is_date: bool
    is_duration: bool
    unit: str


@lru_cache(maxsize=1024)
def _format(code: str) -> _Format:
    unit = re.sub(r'["\\]|_.', "", re.split(r"[0#?]", code.partition(";")[0].removeprefix("General"))[-1]).strip()
    return _Format(_FORMAT_LITERALS.sub("", code).lower(), is_date_format(code), is_timedelta_format(code), unit)


class CellReader:
    """`linked` names the workbook's parts by their kind."""

    def __init__(self, parts: Parts, linked: dict[str, str], counts_from_1904: bool, is_uncalculated: bool) -> None:
        self._epoch, self._is_uncalculated = MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH, is_uncalculated
        self._strings: list[str] = []
        self._formats: list[_Format] = []
        strings, styles = (linked.get(kind, f"xl/{kind}.xml") for kind in ("sharedStrings", "styles"))
        if strings in parts:
            self._strings = list(map(string_of, parts.elements(strings, "si")))
        if styles in parts:
            codes = dict(BUILTIN_FORMATS)
            for group in parts.elements(styles, "numFmts", "cellXfs"):
                if group.tag == "numFmts":
                    codes |= {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in group}
                else:
                    self._formats = [_format(codes.get(int(each.get("numFmtId", 0)), "")) for each in group]

    def lacks_result(self, formula_cell: Element) -> bool:
        """Programs that cannot calculate store nothing, or else 0 and a mark on the workbook."""
        saved, kind = formula_cell.findtext("v"), formula_cell.get("t", "n")
        if self._is_uncalculated:
            return not saved or (kind in ("n", "b") and float(saved) == 0)
        # A result of "" has no value either, but has a type.
        return not saved and kind not in ("str", "inlineStr")

    def text(self, cell: Element) -> str:
        kind, saved = cell.get("t", "n"), cell.findtext("v")
        if kind == "inlineStr":
            return "".join(map(string_of, cell.findall("is")))
        if not saved:
            return ""
        if kind == "s":
            return self._strings[int(saved)]
        if kind == "b":
            return as_cell(saved in ("1", "true"))
        if kind == "e":
            return _error(saved)
        if kind not in ("n", "d"):
            return unescaped(saved)
        style = int(cell.get("s") or 0)
        form = self._formats[style] if style < len(self._formats) else _format("")
        if kind == "d":
            return _shown(from_ISO8601(saved), form.shown)
        number = int(saved) if saved.lstrip("-").isdecimal() else float(saved)
        try:
            value = from_excel(number, self._epoch, form.is_duration) if form.is_date else number
            text = _shown(value, form.shown)
            return Value(text, text.value, form.unit) if form.unit and isinstance(text, Value) else text
        except (OverflowError, ValueError):
            return _error("#VALUE!")


def _error(text: str) -> Unreadable:
    return Unreadable(text, "is a spreadsheet's error", "Correct the formula, or empty the cell.")


def _shown(value: Any, shown: str) -> str:
    # Times are fractions of a day, and a series that is dragged down drifts by milliseconds.
    if isinstance(value, date):
        value = _to_the_second(value) if isinstance(value, datetime) else datetime.combine(value, time(0))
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
