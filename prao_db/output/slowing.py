"""The time that a vehicle loses, in words."""

from collections.abc import Iterable, Sequence

from .results import Route, Slowdown, Step
from .wording import duration

# Less than this would be shown as no time.
_LEAST_SHOWN_S = 0.5


def lost_words(slowdowns: Iterable[Slowdown]) -> str:
    """Such as "4 min to traffic, 30 s to top speed", with the greatest first."""
    lost_s: dict[str, float] = {}
    for slowdown in slowdowns:
        lost_s[slowdown.cause] = lost_s.get(slowdown.cause, 0) + slowdown.lost_s
    causes = sorted((cause for cause in lost_s if lost_s[cause] > _LEAST_SHOWN_S), key=lambda cause: -lost_s[cause])
    return ", ".join(f"{duration(lost_s[cause])} to {cause}" for cause in causes)


def lost_on(slowdowns: Iterable[Slowdown], run: Sequence[Step]) -> str:
    """The same for a run of steps on one road."""
    return lost_words(slowdown for slowdown in slowdowns if run[0].seq <= slowdown.first_seq <= run[-1].seq)


def lost_facts(routes: Iterable[Route]) -> list[tuple[str, str]]:
    words = lost_words(slowdown for route in routes for slowdown in route.slowed)
    return [("loses", words)] * bool(words)
