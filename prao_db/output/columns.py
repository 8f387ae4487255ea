"""Text in aligned columns."""

import unicodedata
from collections.abc import Iterable, Sequence

from .wording import printable

_RIGHT_ALIGNED = {"line", "leg", "seq", "edge", "edges", "takes", "stops", "length", "risk", "then"}


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(letter) else 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        for letter in text
    )


def aligned(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column with nothing in it is left out."""
    columns = []
    for heading, *cells in zip(headings, *rows, strict=True):
        if any(cells):
            texts = list(map(printable, (heading, *cells)))
            width = max(map(_width, texts))
            gaps = [(text, " " * (width - _width(text))) for text in texts]
            columns.append([gap + text if heading in _RIGHT_ALIGNED else text + gap for text, gap in gaps])
    return "".join("  ".join(cells).rstrip() + "\n" for cells in zip(*columns, strict=True))


def labelled(facts: Iterable[tuple[str, str]]) -> str:
    return "".join(f"{label:8} {printable(fact)}\n" for label, fact in facts)
