"""What a load did."""

from dataclasses import dataclass
from datetime import datetime

from ..text.numbers import plain_number
from .hours import hour_of, hour_text, time_text


@dataclass(frozen=True)
class LoadedVariable:
    """`least` and `greatest` span all that limits are tested against, in `unit`, the variable's.

    `vertices` got a value in at least one hour. `issued_at` is the latest run's, where the source states one.
    """

    name: str
    unit: str | None
    origin: str
    created: bool
    first_hour: datetime
    last_hour: datetime
    hours: int
    vertices: int
    samples: int
    least: float
    greatest: float
    confidence_rule: str
    notes: tuple[str, ...]
    issued_at: datetime | None = None

    def __str__(self) -> str:
        span = " to ".join(dict.fromkeys(hour_text(hour_of(end)) for end in (self.first_hour, self.last_hour)))
        lines = (
            f"Loaded {self.name}{' (new)' if self.created else ''} from {self.origin}",
            *([f"run: {time_text(int(self.issued_at.timestamp()))}"] if self.issued_at else []),
            f"hours: {self.hours:,}, {span}",
            f"vertices: {self.vertices:,}",
            f"values: {self.samples:,}, from {plain_number(self.least, 6)} to {plain_number(self.greatest, 6)} "
            + (self.unit or "(no unit)"),
            f"confidence: {self.confidence_rule}",
            *self.notes,
        )
        return "\n  ".join(lines)


@dataclass(frozen=True)
class ForecastSummary:
    """The result of a load. Its `str` is the summary that the command prints."""

    variables: tuple[LoadedVariable, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return "\n".join(map(str, (*self.variables, *self.notes)))
