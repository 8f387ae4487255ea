"""What a search has found, and what it has proved."""

from math import inf
from typing import NamedTuple

from ..rules.roads import Passage, driving_us


class Outcome(NamedTuple):
    """arrive_us is infinite if no route was found. None arrives before floor_us, as far as the search can tell.

    Under weights the route weighs `extra_us` more than it takes, and floor_us is of the two together.
    """

    passages: list[Passage]
    arrive_us: float
    floor_us: float
    finished: bool = True
    extra_us: float = 0

    @property
    def weight_us(self) -> float:
        return self.arrive_us + self.extra_us

    def drives_through(self, start_us: float) -> bool:
        """Whether there is a route, and it never stands from this time on."""
        return self.arrive_us - start_us <= driving_us(self.passages)

    def stands_on_the_way(self) -> bool:
        return bool(self.passages) and not self.drives_through(self.passages[0].enter_us)

    def status(self) -> str:
        if self.arrive_us == inf:
            return "no_route" if self.floor_us == inf else "undecided"
        return "optimal" if self.floor_us >= self.weight_us else "feasible"

    def or_better(self, other: "Outcome") -> "Outcome":
        return other if other.weight_us < self.weight_us else self


NO_ROUTE = Outcome([], inf, inf)
