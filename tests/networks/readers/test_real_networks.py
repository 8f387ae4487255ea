import shutil
import subprocess
from itertools import pairwise

import numpy as np
import osmium
import psycopg
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from benchmarks.imports import osm2pgrouting_command
from prao_db.networks.readers.files import read_files
from prao_db.networks.readers.pgrouting import read_table
from prao_db.networks.readers.rows.columns import Options


@pytest.mark.parametrize("name", ["andorra.osm.pbf", "bristol.osm.pbf", "harrisburg.osm.pbf", "krems.osm.gz"])
def test_a_real_extract_is_mostly_one_network_and_a_truck_gets_less_of_it(shared_data, name):
    car, truck = (read_files([shared_data / name], profile=profile) for profile in ("car", "truck"))
    assert car.part_sizes().max() > 0.9 * len(car.vertex_ids)
    assert 0.5 < truck.lines.lengths_m().sum() / car.lines.lengths_m().sum() <= 1


def test_california_is_timed_by_the_lengths_that_postgis_measures(db, sql, shared_data):
    summary = db.import_network(
        shared_data / "cal.cedge", shared_data / "cal.cnode", speed_kmh=90, random_keywords=True
    )
    assert (summary.vertices, summary.edges, summary.parts, len(summary.keywords)) == (21_048, 21_693, 1, 16)
    assert sql("SELECT max(abs(25 * cost - ST_Length(geom::geography))) < 0.01 FROM prao.edge") == [(True,)]


def _place(longitude, latitude):
    return round(longitude * 1e7), round(latitude * 1e7)


def _segments(network):
    """Every step between two points of a line, in both directions, and whether it may be driven."""
    places = [_place(*point) for point in network.lines.points.tolist()]
    segments = {}
    for edge, (start, end) in enumerate(pairwise(network.lines.offsets)):
        for step in pairwise(places[start:end]):
            for arc, cost in ((step, network.costs[edge]), (step[::-1], network.reverse_costs[edge])):
                segments[arc] = segments.get(arc, False) or cost >= 0
    return segments


def _reached(network, arcs, start):
    """The places that the network's own vertices and edges lead to, over the arcs given."""
    places = [_place(*point) for point in network.lines.points.tolist()]
    numbers, pairs = {}, []
    for edge, (first, past) in enumerate(pairwise(network.lines.offsets)):
        stops = [(places[at], edge, at) for at in range(first, past)]
        stops[0], stops[-1] = (
            (places[first], network.sources[edge]),
            (places[past - 1], network.targets[edge]),
        )
        for one, other in pairwise(stops):
            for tail, head, cost in (
                (one, other, network.costs[edge]),
                (other, one, network.reverse_costs[edge]),
            ):
                if cost >= 0 and (tail[0], head[0]) in arcs:
                    pairs.append([numbers.setdefault(stop, len(numbers)) for stop in (tail, head)])
    graph = coo_array((np.ones(len(pairs)), np.array(pairs, np.int32).T), shape=(len(numbers),) * 2).tocsr()
    stops = list(numbers)
    origin = next(number for stop, number in numbers.items() if stop[0] == start)
    return [
        {stops[number][0] for number in breadth_first_order(arcs_of, origin, return_predecessors=False)}
        for arcs_of in (graph, graph.T)
    ]


@pytest.mark.skipif(not shutil.which("osm2pgrouting"), reason="osm2pgrouting is not installed")
def test_one_way_rules_and_reachability_agree_with_osm2pgrouting(dsn, shared_data, tmp_path):
    extract, xml = shared_data / "liechtenstein.osm.pbf", tmp_path / "liechtenstein.osm"
    with osmium.SimpleWriter(xml) as writer:
        osmium.apply(extract, writer)
    subprocess.run(osm2pgrouting_command(xml, dsn), check=True, capture_output=True)
    with psycopg.connect(dsn) as connection:
        theirs = read_table(connection, "ways", Options())
    ours = read_files([extract])
    our_arcs, their_arcs = _segments(ours), _segments(theirs)
    shared = our_arcs.keys() & their_arcs.keys()
    assert len(shared) > 0.9 * len(their_arcs)
    assert sum(not their_arcs[arc] for arc in shared) > 500

    # osm2pgrouting drives through barriers.
    barriers = osmium.FileProcessor(extract, osmium.osm.NODE).with_filter(osmium.filter.KeyFilter("barrier"))
    barred = {_place(node.lon, node.lat) for node in barriers}
    differing = {arc for arc in shared if our_arcs[arc] != their_arcs[arc]}
    assert [arc for arc in differing if our_arcs[arc] or not barred & set(arc)] == []

    vaduz = min((arc[0] for arc in shared), key=lambda place: np.hypot(*np.subtract(place, _place(9.52, 47.14))))
    reached = _reached(ours, shared - differing, vaduz)
    assert reached == _reached(theirs, shared - differing, vaduz)
    assert len(reached[0]) > 0.4 * len(shared)
