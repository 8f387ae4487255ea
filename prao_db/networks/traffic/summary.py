"""What a load of traffic did."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrafficSummary:
    """`held` counts the speeds that were above their edge's own, by edge, direction and hour."""

    profiles: int
    edges: int
    keywords: tuple[str, ...]
    time_zones: tuple[str, ...]
    held: int = 0

    def __str__(self) -> str:
        lines = [
            f"Stored traffic in {', '.join(self.time_zones)} time. Profiles: {self.profiles:,}.",
            f"Edges with their own: {self.edges:,}. Keywords: {', '.join(self.keywords) or 'none'}.",
        ]
        held = f"Speeds above their edge's own, by edge, direction and hour, and so held to it: {self.held:,}."
        return "\n".join(lines + [held] * bool(self.held))
