"""Progress bars, on standard error."""

import sys
import time
from typing import NoReturn, Self

from tqdm import tqdm

from .quiet import QUIET

_LONG_S = 1.0


def _is_watched() -> bool:
    """A notebook shows standard error as it comes, though it is no terminal."""
    stream = sys.stderr
    return stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))


def progress_bar(shown: bool, what: str, unit: str, total: int | None = None) -> "tqdm[NoReturn]":
    """A bar to `update`. A log or a pipe gets none."""
    shown = shown and _is_watched() and not QUIET.is_set()
    return tqdm(desc=what, unit=f" {unit}", total=total, disable=not shown, leave=False)


class Progress:
    """Call it with what is counted, how many are done and of how many. It shows a bar once the work has proved long."""

    def __init__(self, shown: bool) -> None:
        self._shown, self._long_at = shown, time.monotonic() + _LONG_S
        self._what = ""
        self._bar: tqdm[NoReturn] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._bar is not None:
            if kind is None:
                self._bar.update((self._bar.total or 0) - self._bar.n)
            self._bar.close()

    def __call__(self, what: str, done: int, total: int) -> None:
        if not self._shown or time.monotonic() < self._long_at:
            return
        if self._bar is None or what != self._what:
            self.__exit__(None)
            self._what, self._bar = what, progress_bar(True, what, what.split()[0], total)
        self._bar.update(max(0, done - self._bar.n))
