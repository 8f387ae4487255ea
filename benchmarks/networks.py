"""The networks of a run, under drifting storms. Each is made once, when a part first asks for it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from prao_db.server.cluster import Cluster

from .processes import Load, in_own_process
from .sites import Site, announce, open_site, scratch_site, size_name

CALIFORNIA = "California"


def roads_name(vertices: int) -> str:
    return f"Roads {size_name(vertices)}"


class Networks:
    """The parts share these databases, so one that changes a network takes a copy."""

    def __init__(self, cluster: Cluster, data: Path, quick: bool) -> None:
        self.cluster, self.data, self.quick = cluster, data, quick
        self.large = 30_000 if quick else 1_200_000
        self._loads: dict[int, Load] = {}

    def generated(self, vertices: int) -> Load:
        """What it took to install the schema, and to generate, load and index the roads of this size."""
        if vertices not in self._loads:
            announce(f"generating {roads_name(vertices)}")
            with open_site(self.cluster, roads_name(vertices), f"roads_{vertices}") as site:
                site.rows("CREATE EXTENSION pgrouting CASCADE")
                site.rows("CHECKPOINT")
                self._loads[vertices] = in_own_process(site.dsn, f"generate_network('roads', {vertices})")
                site.blow("storms", 18)
            announce("generated")
        return self._loads[vertices]

    def roads(self, vertices: int) -> AbstractContextManager[Site]:
        self.generated(vertices)
        return open_site(self.cluster, roads_name(vertices), f"roads_{vertices}")

    def copy_of_roads(self, vertices: int) -> AbstractContextManager[Site]:
        """Take it before opening the original."""
        self.generated(vertices)
        return scratch_site(self.cluster, roads_name(vertices), f"roads_{vertices}")

    def california_and_roads(self) -> Iterator[Site]:
        """California, if its files are there, and then the large network."""
        if (self.data / "cal.cnode").exists():
            with open_site(self.cluster, CALIFORNIA, "california") as site:
                if not site.rows("SELECT FROM pg_extension WHERE extname = 'pgrouting'"):
                    site.rows("CREATE EXTENSION pgrouting CASCADE")
                    site.db.import_network(self.data / "cal.cnode", self.data / "cal.cedge")
                    site.blow("storms", 24)
                yield site
        with self.roads(self.large) as site:
            yield site
