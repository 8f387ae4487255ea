"""A large OpenStreetMap file with a real city's roads, for timing imports."""

from pathlib import Path

import osmium

_STEP_DEG = 0.3
_IDS_PER_COPY = 10**10


def write_tiled(extract: Path, path: Path, side: int) -> None:
    """Copies of the extract, `side` by `side`."""
    with osmium.SimpleWriter(path) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for copy in range(side * side):
                shift, (east, north) = copy * _IDS_PER_COPY, divmod(copy, side)
                for item in osmium.FileProcessor(extract, kind):
                    if isinstance(item, osmium.osm.Node):
                        moved = item.lon + east * _STEP_DEG, item.lat + north * _STEP_DEG
                        writer.add_node(item.replace(id=item.id + shift, location=moved))
                    elif isinstance(item, osmium.osm.Way):
                        writer.add_way(
                            item.replace(id=item.id + shift, nodes=[each.ref + shift for each in item.nodes])
                        )
                    elif isinstance(item, osmium.osm.Relation):
                        members = [(each.type, each.ref + shift, each.role) for each in item.members]
                        writer.add_relation(item.replace(id=item.id + shift, members=members))
