"""Turn restrictions from OpenStreetMap's relations, and from pgRouting's tables."""

import random
from collections import defaultdict
from itertools import groupby, pairwise

import osmium
import pytest

from prao_db import InputError
from prao_db.networks.readers.files import read_files

STREET = {"highway": "residential"}
# Way 1 leads into node 2. From there ways 2 and 3 lead on to node 5, which way 6 leaves. Way 2 has two edges.
WAYS = [[1, 2], [2, 3, 4], [5, 4], [2, 7], [3, 8], [5, 6], [5, 9]]


@pytest.fixture
def restricted(osm_file):
    def read(members, tags, way_tags=None, **options):
        listed = "".join(
            f'<member type="{"node" if ref[0] == "n" else "way"}" ref="{ref[1:]}" role="{role}"/>'
            for role, refs in zip(("from", "via", "to"), members.split("|"), strict=True)
            for ref in refs.split()
        )
        listed += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in ({"type": "restriction"} | tags).items())
        ways = [(nodes, STREET | (way_tags or {}).get(number, {})) for number, nodes in enumerate(WAYS, 1)]
        network = read_files([osm_file(*ways, more=f'<relation id="1">{listed}</relation>')], **options)
        names = [f"{source}{target}" for source, target in zip(network.sources, network.targets, strict=True)]
        network.rows = {(" ".join(names[edge] for edge in path), *rest) for path, *rest, _ in network.restrictions}
        return network

    return read


@pytest.mark.parametrize(
    ("members", "kind", "paths"),
    [
        ("w1|n2|w4", "no_left_turn", ["12 27"]),
        ("w1|n2|w1", "no_u_turn", ["12 12"]),
        ("w1 w4|n2|w2", "no_entry", ["12 23", "27 23"]),
        ("w1|n2|w2", "only_straight_on", ["12 12", "12 27"]),
        ("w1|w3 w2|w6", "no_u_turn", ["12 23 34 54 56"]),
        ("w1|w2|w3", "only_straight_on", ["12 12", "12 27", "12 23 23", "12 23 38", "12 23 34 34"]),
    ],
)
def test_a_relation_becomes_the_paths_that_it_forbids(restricted, members, kind, paths):
    network = restricted(members, {"restriction": kind})
    assert network.rows == {(path, 2, None) for path in paths}
    assert (network.turn_restrictions, network.notes[-1]) == (1, "turn restrictions applied: 1")


@pytest.mark.parametrize(
    ("tags", "car", "truck"),
    [
        ({"restriction": "no_left_turn", "except": "psv;hgv"}, [None], []),
        ({"restriction": "no_left_turn", "except": "motorcar"}, ["no_truck"], [None]),
        ({"restriction:hgv": "no_left_turn"}, ["no_truck"], [None]),
        ({"type": "restriction:hgv", "restriction": "no_left_turn"}, ["no_truck"], [None]),
        ({"restriction:hazmat": "no_left_turn"}, ["hazmat_ban", "no_hazmat"], ["hazmat_ban", "no_hazmat"]),
        ({"restriction:bicycle": "no_left_turn"}, [], []),
        ({"restriction": "no_right_turn_on_red"}, [], []),
    ],
)
def test_a_relation_binds_the_vehicles_that_it_names(restricted, tags, car, truck):
    for profile, keywords in (("car", car), ("truck", truck)):
        assert restricted("w1|n2|w4", tags, profile=profile).rows == {("12 27", 2, word) for word in keywords}


def test_a_conditional_one_has_its_hours_and_is_counted(restricted):
    network = restricted("w1|n2|w4", {"restriction:conditional": "no_left_turn @ (Mo-Fr 07:00-09:00; Sa)"})
    assert (len(network.rows), network.notes[-1]) == (1, "turn restrictions by the hour or the season: 1")
    assert network.restrictions[0].times


@pytest.mark.parametrize("members", ["||", "w1||w4", "w1|n2|w99", "w1|n5|w6", "w1|w3|w6", "w1|n2|w6", "w2|n3|w5"])
@pytest.mark.parametrize("kind", ["no_left_turn", "only_left_turn"])
def test_a_broken_or_clipped_one_is_counted_and_skipped(restricted, members, kind):
    network = restricted(members, {"restriction": kind})
    assert (network.rows, network.skipped) == (set(), {"turn restrictions that are broken or clipped": 1})


def test_a_one_way_that_runs_past_the_junction_tells_which_edge_is_meant(restricted):
    assert restricted("w2|n3|w5", {"restriction": "no_left_turn"}, {2: {"oneway": "-1"}}).rows == {("34 38", 3, None)}


def test_a_truck_that_may_only_turn_where_it_cannot_go_has_no_way_on(restricted):
    rows = restricted("w1|n2|w4", {"restriction": "only_left_turn"}, {4: {"hgv": "no"}}, profile="truck").rows
    assert rows == {("12 12", 2, None), ("12 23", 2, None)}


@pytest.mark.parametrize(
    "table",
    [
        "SELECT * FROM (VALUES ('{10,20,30}'::int[], 100), ('{10,30}', 9), ('{10,99}', 9), ('{20,30}', 0))"
        " r (path, cost)",
        "SELECT * FROM (VALUES (100, 30, '20, 10'), (9, 30, '10'), (9, 30, NULL), (0, 30, '20'))"
        " r (to_cost, target_id, via_path)",
    ],
)
def test_a_pgrouting_table_is_read_in_either_form(db, sql, cli, table):
    sql(f"CREATE TABLE turns AS {table}")
    ways = "SELECT 10 * n AS id, n AS source, n + 1 AS target, 60 AS cost, n / 99.0 AS x1, 0 AS y1,"
    ways += " (n + 1) / 99.0 AS x2, 0 AS y2 FROM generate_series(1, 3) n"
    said = cli("import", "--table", ways, "--restrictions", "turns").out
    assert ("do not join: 2" in said, "cost nothing: 1" in said) == (True, True)
    assert (db.route(1, 4).status, db.route(2, 4).status) == ("no_route", "optimal")
    with pytest.raises(InputError, match="neither `path` nor"):
        db.import_table(ways, restrictions="SELECT 1 AS id", replace=True)
    assert sql("SELECT path FROM prao.turn_restriction") == [([10, 20, 30],)]


class Relations:
    """An extract's restrictions for a truck, read apart from the importer, and tested on a route's line."""

    def __init__(self, path):
        self.ways_of, lines, listed = defaultdict(set), {}, []
        for item in osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway", "type")):
            if item.is_way() and "highway" in item.tags and all(node.location.valid() for node in item.nodes):
                lines[item.id] = [(node.ref, (node.x, node.y)) for node in item.nodes]
                for (_, one), (_, other) in pairwise(lines[item.id]):
                    self.ways_of[frozenset((one, other))].add(item.id)
            elif item.is_relation() and item.tags.get("type", "").startswith("restriction"):
                members = [(member.role, member.type, member.ref) for member in item.members]
                kinds = [item.tags.get(f"restriction{end}", "") for end in ("", ":hgv", ":conditional")]
                if "hgv" not in item.tags.get("except", "") and "on_red" not in "".join(kinds):
                    listed.append((max(kinds).partition("_")[0], members))
        self.by_entry = defaultdict(list)
        for kind, members in listed:
            self._add(kind, members, lines)

    def _add(self, kind, members, lines):
        ways = [ref for role in ("from", "via", "to") for each, sort, ref in members if (each, sort) == (role, "w")]
        via = [ref for role, sort, ref in members if (role, sort) == ("via", "n")]
        if kind in ("no", "only") and len(ways) + len(via) == len(members) >= 3 and all(way in lines for way in ways):
            ends = [{lines[way][0], lines[way][-1]} for way in ways]
            joints = [{end for end in one & other if end[0] in via or not via} for one, other in pairwise(ends)]
            if all(len(joint) == 1 for joint in joints) and len(set(ways)) == len(ways) and (len(ways) == 2 or not via):
                self.by_entry[ways[0], min(joints[0])[1]].append((kind, ways[1:]))

    def broken_by(self, route):
        points = [(round(x * 1e7), round(y * 1e7)) for x, y in route.geom["coordinates"]]
        steps = [(self.ways_of[frozenset(step)], step[1]) for step in pairwise(points) if step[0] != step[1]]
        runs = [(ways, [*run][-1][1]) for ways, run in groupby(steps, lambda step: step[0])]
        for place, (ways, end) in enumerate(runs):
            for kind, wanted in (rule for way in ways for rule in self.by_entry[way, end]):
                follows = [way in driven for way, (driven, _) in zip(wanted, runs[place + 1 :], strict=False)]
                if not all(follows) if kind == "only" else follows == [True] * len(wanted):
                    return True
        return False


@pytest.mark.parametrize(
    ("name", "least_without"),
    [
        ("new-york-restrictions.osm.pbf", 10),
        ("harrisburg.osm.pbf", 1),
        *(
            (name, 0)
            for name in (
                "north-bayreuth.osm.gz",
                "krems.osm.gz",
                "bristol.osm.pbf",
                "andorra.osm.pbf",
                "liechtenstein.osm.pbf",
            )
        ),
    ],
)
def test_no_route_on_a_real_extract_breaks_one_of_its_relations(db, sql, shared_data, name, least_without):
    db.import_network(shared_data / name, profile="truck")
    # So that each holds at all hours, as `Relations` takes it to.
    sql("DELETE FROM prao.turn_schedule")
    relations, rng = Relations(shared_data / name), random.Random(1)
    vertices = [vertex for (vertex,) in sql("SELECT id FROM prao.vertex ORDER BY id")]
    routes = []
    while len(routes) < 200:
        route = db.route(*rng.sample(vertices, 2))
        assert route.status in ("optimal", "no_route")
        routes += [route] * route.found
    assert [route.edges for route in routes if relations.broken_by(route)] == []
    if least_without:
        sql("TRUNCATE prao.turn_restriction")
        assert sum(relations.broken_by(db.route(**route.request)) for route in routes) >= least_without
