"""Progress bars, on standard error."""

import sys
from typing import NoReturn

from tqdm import tqdm


def progress_bar(shown: bool, what: str, unit: str, total: int | None = None) -> "tqdm[NoReturn]":
    """A bar to `update`. A log or pipe gets a line now and then, not an animation."""
    terminal = sys.stderr.isatty()
    return tqdm(
        desc=what,
        unit=f" {unit}",
        total=total,
        disable=not shown,
        leave=not terminal,
        mininterval=0.1 if terminal else 10,
    )
