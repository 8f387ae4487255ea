"""Importing a map again: which roads keep their ids, and what becomes of saved plans."""

import json

import pytest

from prao_db import InputError

ROAD = {"highway": "primary"}
PLACES = {5: (0.002, 0.001), 6: (0.003, 0.001)}
FIRST, SECOND, THIRD, ROUND = ([1, 2], ROAD), ([2, 3], ROAD), ([3, 4], ROAD), ([2, 5, 3], ROAD)


def ids(sql):
    return {(source, target, points): edge for edge, source, target, points in sql(
        "SELECT id, source, target, ST_NPoints(geom) FROM prao.edge"
    )}  # fmt: skip


def test_an_unchanged_road_keeps_its_id_and_no_id_passes_to_another(db, sql, osm_file):
    db.import_network(osm_file(FIRST, SECOND, THIRD, ROUND, places=PLACES))
    assert ids(sql) == {(1, 2, 2): 1, (2, 3, 2): 2, (3, 4, 2): 3, (2, 3, 3): 4}
    planned, untouched = db.route(1, 4), db.route(3, 4)

    retagged = ([3, 4], {"highway": "secondary", "name": "New Name"})
    summary = db.import_network(osm_file(retagged, ROUND, FIRST, places=PLACES), replace=True)
    assert ids(sql) == {(1, 2, 2): 1, (3, 4, 2): 3, (2, 3, 3): 4}
    assert "edges that keep their ids: 3; new: 0; gone: 1" in summary.notes
    assert [(met.edge, met.detail) for met in db.check_route(planned)] == [(2, "no longer in prao.edge")]
    assert db.check_route(untouched) == []

    sql("INSERT INTO prao.edge VALUES (9, 1, 4, 60); DELETE FROM prao.edge WHERE id IN (4, 9)")
    db.import_network(osm_file(FIRST, ([2, 6, 3], ROAD), ([4, 3], ROAD), places=PLACES), replace=True)
    assert ids(sql) == {(1, 2, 2): 1, (2, 3, 3): 10, (4, 3, 2): 11}


def test_of_two_roads_drawn_over_each_other_only_the_same_one_keeps_its_id(db, sql, osm_file):
    upper, lower = (([1, 2], ROAD | {"name": name}) for name in ("Upper Deck", "Lower Deck"))
    db.import_network(osm_file(upper, lower))
    db.import_network(osm_file(lower), replace=True)
    assert sql("SELECT id, name FROM prao.edge") == [(2, "Lower Deck")]


def test_the_lines_of_a_file_keep_their_ids_though_its_vertices_are_renumbered(db, sql, text_file):
    def lines(*starts):
        shapes = [{"type": "LineString", "coordinates": [[n / 100, 47], [(n + 1) / 100, 47]]} for n in starts]
        features = [{"type": "Feature", "geometry": shape, "properties": {}} for shape in shapes]
        return text_file(json.dumps({"type": "FeatureCollection", "features": features}), "roads.geojson")

    db.import_network(lines(1, 2, 3))
    db.import_network(lines(0, 3, 2), replace=True)
    assert sql("SELECT id, ST_XMin(geom) FROM prao.edge ORDER BY id") == [(2, 0.02), (3, 0.03), (4, 0)]


def test_a_sources_own_ids_stay_and_those_that_change_roads_are_counted(db, sql, text_file):
    header = "id,source,target,cost,x1,y1,x2,y2\n"
    db.import_network(text_file(header + "7,1,2,60,9,47,9.01,47\n8,2,3,60,9.01,47,9.02,47\n"))
    summary = db.import_network(
        text_file(header + "7,1,2,60,9,47,9.01,47\n8,2,4,60,9.01,47,9.01,47.01\n"), replace=True
    )
    assert sql("SELECT id FROM prao.edge ORDER BY id") == [(7,), (8,)]
    assert "edge ids of the source that now name another road, so plan trips again: 1" in summary.notes


def test_running_out_of_ids_is_refused(db, sql, osm_file):
    db.import_network(osm_file(FIRST))
    sql("INSERT INTO prao.edge VALUES (%s, 2, 1, 60)", [2**63 - 1])
    with pytest.raises(InputError, match="leaves no room for 1 new"):
        db.import_network(osm_file(FIRST, SECOND), replace=True)
