"""The fields that a gridded source holds, and the choice among them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...text.table import heading_key
from ..options import Options
from ..samples import Floats, Integers
from .space import Points
from .timeline import Statistic, Step

_EASTWARD = re.compile(r"u(\d*m?)|(eastward|x)_wind", re.IGNORECASE)
_NORTHWARD = re.compile(r"v(\d*m?)|(northward|y)_wind", re.IGNORECASE)
_CHOICES_LISTED = 60


@dataclass(frozen=True)
class Level:
    """`label` is as in 850hpa, or empty. A field that is not near the ground has it added to its name."""

    label: str = ""
    near_ground: bool = True

    @classmethod
    def height(cls, metres: float) -> "Level":
        return cls(f"{metres:g}m", metres <= 10)

    def matches(self, typed: str) -> bool:
        typed = typed.lower().replace(" ", "")
        numbers = re.findall(r"\d+(?:\.\d+)?", self.label)
        return typed == self.label.lower() or numbers == [typed]


@dataclass(frozen=True)
class Field:
    """One thing at one level. `quantity` is its friendly name, where it is a common kind of weather."""

    name: str
    quantity: str | None
    unit: str | None
    statistic: Statistic
    points: Callable[[], Points]
    steps: list[Step]
    level: Level = Level()
    title: str = ""
    standard_name: str = ""
    confidence: "Field | None" = None
    parts: tuple["Field", ...] = ()

    @property
    def variable(self) -> str:
        return (self.quantity or self.name) + ("" if self.level.near_ground else f"_{self.level.label}")

    def answers_to(self, typed: str) -> bool:
        names = (self.name, self.quantity, self.variable, self.standard_name, f"{self.name}:{self.statistic}")
        return heading_key(typed) in {heading_key(name) for name in names if name}

    def component(self, pattern: re.Pattern[str] = _EASTWARD) -> str | None:
        """For a component of the wind, what its name shares with the other one's."""
        match = pattern.fullmatch(self.name) or pattern.fullmatch(self.standard_name)
        return (match[1] or "") if match else None

    @property
    def is_component(self) -> bool:
        return self.component(_EASTWARD) is not None or self.component(_NORTHWARD) is not None


def _speed(east: Field, north: Field) -> Field:
    """Speed is taken before any interpolation, so that a wind that turns does not cancel itself."""
    partners = {(step.issued_s, step.end_s, step.member): step for step in north.steps}

    def combined(step: Step, partner: Step) -> Step:
        def read(points: Integers) -> Floats:
            return np.hypot(step.read(points), partner.read(points))

        return replace(step, read=read)

    steps = [
        combined(step, partner)
        for step in east.steps
        if (partner := partners.get((step.issued_s, step.end_s, step.member)))
    ]
    # NetCDF files from ECMWF give the height only in the name, as in u100.
    height = (east.component() or "").rstrip("mM")
    return replace(
        east,
        name=f"{east.name}+{north.name}",
        quantity="wind",
        title="wind speed",
        standard_name="",
        steps=steps,
        level=Level.height(int(height)) if height and not east.level.label else east.level,
        parts=(east, north),
    )


def with_wind_speeds(fields: list[Field]) -> list[Field]:
    """Replace each pair of wind components by its speed."""
    northward = [field for field in fields if field.component(_NORTHWARD) is not None]
    speeds = [
        speed
        for east in fields
        for north in northward
        if east.component(_EASTWARD) == north.component(_NORTHWARD)
        and (east.level, east.unit, east.statistic, east.points)
        == (north.level, north.unit, north.statistic, north.points)
        and (speed := _speed(east, north)).steps
    ]
    used = {id(part) for speed in speeds for part in speed.parts}
    return [field for field in fields if id(field) not in used] + speeds


def _choices(fields: list[Field]) -> str:
    lines = []
    for field in fields[:_CHOICES_LISTED]:
        statistics = {other.statistic for other in fields if other.name == field.name}
        name = f"{field.name}:{field.statistic}" if len(statistics) > 1 else field.name
        level = f" --level {field.level.label}" if field.level.label else ""
        about = ", ".join(filter(None, (field.title, field.unit, f"loads as {field.variable}")))
        lines.append(f"\n  --field {name}{level}  ({about})")
    if len(fields) > _CHOICES_LISTED:
        lines.append(f"\n  and {len(fields) - _CHOICES_LISTED} more, which a --field or --level narrows")
    return "".join(lines)


def choose_fields(fields: list[Field], options: Options, source: str, all_by_default: bool = False) -> list[Field]:
    if not fields:
        raise InputError(
            f"{source} has no field with longitudes, latitudes and times",
            "Use a file of weather on a grid or at stations, with its coordinates.",
        )
    fields = with_wind_speeds(fields)
    if all_by_default and not options.fields:
        return fields
    chosen = []
    for typed in options.fields or (None,):
        candidates = fields if typed is None else [*fields, *(part for field in fields for part in field.parts)]
        found = [
            field
            for field in candidates
            if (typed is None or field.answers_to(typed))
            and (options.level is None or field.level.matches(options.level))
        ]
        # A field's own name beats a friendly one, and a friendly name alone means near the ground.
        found = [field for field in found if field.name == typed] or found
        if typed and options.level is None:
            found = [field for field in found if field.variable == typed] or found
        if not found:
            asked = f"{typed or 'field'}{f' at level {options.level}' if options.level else ''}"
            raise InputError(f"{source} has no {asked}. It has:{_choices(fields)}", "Choose one of these.")
        if len(found) > 1:
            raise InputError(
                f"{source} has {len(found)} fields that could be meant:{_choices(found)}",
                "Choose with --field and --level. --field can be repeated.",
            )
        chosen += found
    return chosen
