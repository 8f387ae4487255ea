"""Units, as the database defines them."""

from dataclasses import dataclass
from typing import Any

from ..server.session import Connection


@dataclass(frozen=True)
class Unit:
    """`name` is None for a plain number, and `quantity` for any unit that converts only to itself."""

    name: str | None
    quantity: str | None = None
    scale: float = 1
    offset: float = 0

    def converts_to(self, other: "Unit") -> bool:
        return self.name == other.name or (self.quantity is not None and self.quantity == other.quantity)

    def convert(self, values: Any, to: "Unit") -> Any:
        """In floating point, for checks and for values that are averaged anyway. SQL does the exact one."""
        return values if self == to else (values * self.scale + self.offset - to.offset) / to.scale


class Units:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._seen: dict[str | None, Unit] = {}

    def __getitem__(self, spelling: str | None) -> Unit:
        if spelling not in self._seen:
            query = "SELECT name, prao_internal.unit_scale(name) FROM prao_internal.unit_name(%s) name"
            ((name, scale),) = self._connection.execute(query, [spelling])
            self._seen[spelling] = Unit(name, *(scale or ()))
        return self._seen[spelling]
