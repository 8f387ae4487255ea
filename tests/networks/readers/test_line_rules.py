"""Which lines are roads, where they meet, and the limits in their columns."""

import json

import pytest

from prao_db import InputError
from prao_db.networks.readers.files import read_files

EAST, NORTH = [[0, 0], [1, 0], [2, 0]], [[1, -1], [1, 0], [1, 1]]


@pytest.fixture
def lines(text_file):
    def write(*features):
        listed = [
            {"type": "Feature", "properties": fields, "geometry": {"type": "LineString", "coordinates": points}}
            for points, fields in features
        ]
        return text_file(json.dumps({"type": "FeatureCollection", "features": listed}), "roads.geojson")

    return write


def raised(points, height):
    return [[*point, height] for point in points]


@pytest.mark.parametrize(
    ("features", "parts"),
    [
        ([(raised(EAST, 400), {}), (raised(NORTH, 408), {})], 2),
        ([(raised(EAST, 400), {}), (raised(NORTH, 400.6), {})], 1),
        ([(raised(EAST, 400), {}), (NORTH, {})], 1),
        ([(EAST, {"layer": 0}), (NORTH, {"layer": 1})], 2),
        ([(EAST, {"bridge": "F"}), (NORTH, {"bridge": "T"})], 2),
        ([(EAST, {"layer": 0}), (NORTH[1:], {"layer": 1})], 1),
        ([(EAST, {"layer": "main"}), (NORTH, {"layer": "side"})], 1),
        (
            [
                *((points, {"F_ZLEV": 0, "T_ZLEV": 0}) for points in (EAST[:2], EAST[1:])),
                (NORTH[:2], {"F_ZLEV": 0, "T_ZLEV": 1}),
                (NORTH[1:], {"F_ZLEV": 1, "T_ZLEV": 0}),
            ],
            2,
        ),
    ],
)
def test_lines_meet_only_at_one_level(lines, features, parts):
    network = read_files([lines(*features)])
    assert len(network.part_sizes()) == parts
    assert any("different heights" in note for note in network.notes) == (parts == 2)


def test_heights_part_the_lines_of_a_table_too(db):
    shapes = "'LINESTRING Z (0 0 0, 1 0 0, 2 0 0)', 'LINESTRING Z (1 -1 0, 1 0 8, 1 1 0)'"
    assert db.import_table(f"SELECT unnest(ARRAY[{shapes}])::geometry AS geom").parts == 2


@pytest.mark.parametrize(
    ("road", "other"),
    [
        ({"fclass": "motorway_link"}, {"fclass": "steps", "oneway": "sometimes"}),
        ({"highway": "motorway_link"}, {"railway": "preserved"}),
        ({"keywords": "motorway,motorway_link", "class": "road"}, {"class": "Rail"}),
    ],
)
def test_footways_and_railways_are_left_out_and_counted(lines, road, other):
    network = read_files([lines((NORTH, other), (EAST, road))])
    assert [set(words) for words in network.keywords] == [{"motorway", "motorway_link"}]
    assert network.skipped == {"footways, railways and other lines that are not roads": 1}


def test_columns_give_limits_and_tunnel_categories(lines, read_edges):
    path = lines(
        (EAST, {"maxheight": "12'6\"", "load_lbs": 20000, "tunnel_cat": "D"}),
        (NORTH, {"maxheight": "low", "load_lbs": 0}),
    )
    edges = read_edges(path, columns={"weight": "load_lbs"})
    assert [edge.limits for edge in edges] == [{("height", 3.81, None), ("weight", 9.0718474, None)}] * 2 + [set()] * 2
    assert [edge.keywords for edge in edges[1:3]] == [{"no_hazmat", "tunnel_category_d"}, {"unknown_limit"}]


@pytest.mark.parametrize(
    "fields", [{"other_tags": '"oneway"=>"yes","maxheight"=>"3"'}, {"tags": {"oneway": "yes", "maxheight": "3"}}]
)
def test_tags_that_are_packed_in_one_field_are_read(lines, read_edges, fields):
    (edge,) = read_edges(lines((EAST, fields)))
    assert (edge.opens, edge.limits) == ((True, False), {("height", 3, None)})


def test_overture_is_refused_by_name(lines):
    with pytest.raises(InputError, match="Overture"):
        read_files([lines((EAST, {"subtype": "road", "access_restrictions": [{"access_type": "denied"}]}))])
