"""Loading and making traffic."""

import os

from ...networks.traffic.summary import TrafficSummary
from ...text.times import named_zone
from .connected import Connected


class Traffic(Connected):
    def load_traffic(
        self,
        path: str | os.PathLike[str],
        *,
        timezone: str | None = None,
        unit: str | None = None,
        replace: bool = False,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> TrafficSummary:
        """Load a table of speeds or shares, by edge or keyword and hour, in place of what those roads had.

        Its hours are in `timezone`, or else in the network's own. `unit` (share, %, km/h, mph or m/s) is for figures
        that the table does not label. With `replace`, all other traffic goes. docs/clock.md gives the columns.
        """
        from ...networks.traffic.loader import load
        from ...networks.traffic.table import read_table

        roads, zone = read_table(path, unit, encoding, sheet), _zone(timezone)
        with self._session.transaction() as connection:
            return load(connection, roads, zone, replace)

    def generate_traffic(self, seed: int = 0, *, timezone: str | None = None, replace: bool = False) -> TrafficSummary:
        """Make up rush hours on the main roads, and on as many others as make a third of all."""
        from ...networks.traffic.generator import generate

        with self._session.transaction() as connection:
            return generate(connection, seed, _zone(timezone), replace)

    def clear_traffic(self) -> int:
        """Take all traffic off the roads. Returns the number of rows that prao.edge_traffic held."""
        from ...networks.traffic.loader import clear

        with self._session.transaction() as connection:
            return clear(connection)


def _zone(name: str | None) -> str | None:
    return None if name is None else str(named_zone(name))
