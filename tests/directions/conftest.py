import math
from xml.sax.saxutils import quoteattr

import pytest


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


@pytest.fixture
def draw(db, tmp_path):
    """Import `(nodes, tags)` ways, whose nodes are placed in metres east and north. A mirror image keeps left."""

    def load(places, *ways, node_tags=None, mirrored=False, **options):
        lines = ['<osm version="0.6">']
        for node, (east_m, north_m) in sorted(places.items()):
            lon, lat = (-east_m if mirrored else east_m) / 111_200 / math.cos(math.radians(51)), 51 + north_m / 111_200
            lines.append(
                f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">{_tags((node_tags or {}).get(node, {}))}</node>'
            )
        for way, (nodes, tags) in enumerate(ways, 1):
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            lines.append(f'<way id="{way}">{refs}{_tags(tags)}</way>')
        (path := tmp_path / "map.osm").write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
        db.import_network(path, replace=True, **options)

    return load


@pytest.fixture
def crossroads(draw):
    """High Street runs north, 1-2-3. Mill Lane crosses it at 2, from 4 in the west to 5."""
    places = {1: (0, -400), 2: (0, 0), 3: (0, 400), 4: (-300, 0), 5: (300, 0)}
    high_street = {"highway": "primary", "name": "High Street", "ref": "A 4;B 12"}

    def load(**options):
        draw(places, ([1, 2, 3], high_street), ([4, 2, 5], {"highway": "residential", "name": "Mill Lane"}), **options)

    load()
    return load
