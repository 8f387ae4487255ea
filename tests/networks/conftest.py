from types import SimpleNamespace
from xml.sax.saxutils import quoteattr

import pytest

from prao_db.networks.readers.files import read_files


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


@pytest.fixture
def osm_file(tmp_path):
    """Write `(nodes, tags)` ways. Node n is on the equator at longitude n / 1000."""

    def write(*ways, node_tags=None, absent=(), places=None, more="", name="map.osm", first_way=1):
        nodes = sorted({node for way_nodes, _ in ways for node in way_nodes} - set(absent))
        lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for node in nodes:
            lon, lat = (places or {}).get(node, (node / 1000, 0))
            lines.append(f'<node id="{node}" lon="{lon}" lat="{lat}">{_tags((node_tags or {}).get(node, {}))}</node>')
        for way, (way_nodes, tags) in enumerate(ways, first_way):
            refs = "".join(f'<nd ref="{node}"/>' for node in way_nodes)
            lines.append(f'<way id="{way}">{refs}{_tags(tags)}</way>')
        path = tmp_path / name
        path.write_text("\n".join([*lines, more, "</osm>"]), encoding="utf-8")
        return path

    return write


@pytest.fixture
def text_file(tmp_path):
    def write(text, name="edges.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


@pytest.fixture
def read_edges():
    """Read files with no database, and give each edge as an object."""

    def read(*paths, **options):
        network = read_files(paths, **options)
        offsets = network.lines.offsets
        return [
            SimpleNamespace(
                id=network.edge_ids[edge],
                ends=(network.sources[edge], network.targets[edge]),
                costs=(network.costs[edge], network.reverse_costs[edge]),
                opens=(network.costs[edge] >= 0, network.reverse_costs[edge] >= 0),
                keywords=set(network.keywords[edge]),
                limits={limit[1:] for limit in network.limits if limit.edge == edge},
                name=network.names[edge],
                points=network.lines.points[offsets[edge] : offsets[edge + 1]].tolist(),
            )
            for edge in range(len(network.edge_ids))
        ]

    return read


@pytest.fixture
def road(osm_file, read_edges):
    """The edge that a way with these tags becomes, or None."""

    def read(tags, **options):
        street = {"highway": "residential"}
        edges = read_edges(osm_file(([1, 2], street | tags), ([8, 9], street)), **options)
        return edges[0] if len(edges) == 2 else None

    return read
