"""Matrices and reach as users meet them: results, remarks, limits, progress and cancelling."""

import json
import random
from datetime import timedelta

import geopandas
import numpy as np
import pytest
import shapely

from prao_db import DatabaseError, InputError, PraoWarning
from tests.support.faces import FACES
from tests.support.fleets import ask_matrix, ask_reach
from tests.support.worlds import World, at, grid, put, wind

GALE = {"avoid_weather": ["wind > 40 mph"], "depart_at": at()}
each_face = pytest.mark.parametrize("face", FACES)


@each_face
def test_a_matrix_has_a_row_for_every_pair(db, sql, valley, face):
    cells, said = ask_matrix(face, db, sql, [1, 8], [4, 1, 9], avoid=["tunnel"])
    assert [cell[:4] for cell in cells] == [
        *[(1, 1, "optimal", 3000), (1, 2, "optimal", 0), (1, 3, "no_route", None)],
        *[(2, 1, "no_route", None), (2, 2, "no_route", None), (2, 3, "optimal", 60)],
    ]
    assert cells[0].length_m == pytest.approx(db.route(1, 4, avoid=["tunnel"]).length_m)
    assert said == []
    assert ask_matrix(face, db, sql, [], [1])[0] == ask_matrix(face, db, sql, [1], [])[0] == []


def test_a_matrix_is_an_array_in_which_no_route_is_never_cheap(db, valley):
    matrix = db.matrix([1, 4, 8])
    assert np.asarray(matrix).tolist() == [[0, 1800, np.inf], [1800, 0, np.inf], [np.inf, np.inf, 0]]
    assert (matrix.shape, matrix[1, -1].status, matrix.status[0, 1]) == ((3, 3), "no_route", "optimal")
    assert np.isinf(matrix.length_m).sum() == 4
    with pytest.raises(ValueError, match="no route"):
        np.asarray(matrix, int)
    assert np.asarray(db.matrix(np.array([1, 4])), int).tolist() == [[0, 1800], [1800, 0]]


def test_places_may_be_a_frame_in_any_projection(db, valley):
    frame = geopandas.GeoDataFrame({"name": ["a", "b"]}, geometry=shapely.points([(9, 47), (9.03, 47)]), crs=4326)
    assert np.asarray(db.matrix(frame.to_crs(3857), [4])) == pytest.approx(np.array([[1800], [0]]), abs=1e-3)
    with pytest.raises(InputError, match="sources is"):
        db.matrix(frame[["name"]])


@each_face
def test_what_is_not_known_or_not_sure_is_told(db, sql, valley, face):
    def told(**arguments):
        arguments = GALE | arguments
        return ask_matrix(face, db, sql, [1], [2, 4], **arguments)[1], ask_reach(face, db, sql, 1, "2 h", **arguments)[
            1
        ]

    assert told(depart_at=at(1)) == ([], [])
    of_matrix, of_reach = told(depart_at=at(3, 45))
    assert "WARNING: source 1 to target 2: driven or stood in part with no forecast" in "".join(of_matrix)
    assert "WARNING: some of the routes: driven or stood in part with no forecast" in "".join(of_reach)
    put(sql, "wind", 1, {3: (70, 0.2)})
    assert all("the confidence is low" in "".join(said) for said in told(depart_at=at(1)))
    put(sql, "wind", 0, {1: (70, 1)})
    assert all("stands at its start in weather" in "".join(said) for said in told(wait=True))
    sql("UPDATE prao.edge SET keywords = '{unknown_limit}' WHERE id = 34")
    lorry = {"depart_at": at(2), "options": {"vehicle": {"height": 4}}}
    assert all("may be closed to the vehicle" in "".join(said) for said in told(**lorry))


def test_warnings_reach_python(db, valley):
    for ask in (lambda **late: db.matrix([1], [4], **late), lambda **late: db.reach(1, "1 h", **late)):
        with pytest.warns(PraoWarning, match="no forecast"):
            ask(**GALE | {"depart_at": at(3, 45)})


@each_face
def test_a_reach_waits_out_the_gale_only_with_stops(db, sql, valley, face):
    def reached(within, source=1, **arguments):
        return [row[:3] for row in ask_reach(face, db, sql, source, within, **arguments)[0]]

    assert reached("20 min") == [(1, -1, 0), (2, 12, 600), (3, 23, 1200)]
    assert reached("0 s") == [(1, -1, 0)]
    assert [node for node, _, _ in reached("3 h", **GALE)] == [1, 2, 5]
    assert reached("3 h", **GALE, wait=True)[-1] == (4, 34, db.route(1, 4, **GALE, wait=True).travel_s)
    first, *ends = reached("6 min", (9.005, 47))
    assert (first, sorted(row[:2] for row in ends)) == ((-1, -1, 0), [(1, 12), (2, 12)])


@each_face
def test_an_avoided_area_holds_for_both(db, sql, valley, face):
    area = "SRID=4326;" + shapely.box(9.013, 46.999, 9.017, 47.001).wkt
    assert ask_matrix(face, db, sql, [1], [4], avoid_area=area)[0][0].travel_s == 3000
    assert ask_reach(face, db, sql, 1, "1 h", avoid_area=area)[0][-1][:3] == (4, 34, 3000)


@pytest.mark.parametrize("side", [1, 2, 15])
def test_the_outline_holds_the_vertices_reached_and_no_other(db, load, side):
    world = grid(15)
    world.weather = wind(world.positions, 2, {0: {15 * y + x: 70 for x in (4, 5) for y in (4, 5)}})
    world.unit = "mph"
    load(world, leaf_size=16)
    reach = db.reach(0, timedelta(minutes=side - 1), **GALE)
    outline = shapely.geometry.shape(reach.outline)
    inside = {vertex for vertex, place in world.positions.items() if outline.contains(shapely.Point(place))}
    assert inside == {row.node for row in reach}
    assert (outline.is_valid, outline.geom_type) == (True, "MultiPolygon")
    assert len(outline.geoms[0].interiors) == (side == 15)
    (feature,) = json.loads(db.export(reach, "geojson"))["features"]
    assert (feature["geometry"], feature["properties"]["vertices"]) == (reach.outline, len(reach))


@each_face
def test_too_much_is_refused_before_any_place_is_looked_up(db, sql, valley, face):
    for height, width in [(1001, 1000), (1, 10_001)]:
        with pytest.raises(DatabaseError, match=f"{height} by {width}; the limit") as refused:
            ask_matrix(face, db, sql, [77] * height, [77] * width)
        assert refused.value.sqlstate == "54000"
    with pytest.raises(DatabaseError, match="the limit is 31 days"):
        ask_reach(face, db, sql, 77, "32 days")


@each_face
def test_bad_places_and_times_are_named(db, sql, valley, face):
    with pytest.raises(InputError, match="target 2: vertex 77"):
        ask_matrix(face, db, sql, [1], [4, 77])
    with pytest.raises(InputError, match="source 2"):
        ask_matrix(face, db, sql, [(9, 47), (47, 9)], [(9, 47)])
    with pytest.raises(InputError, match="source 2"):
        ask_matrix(face, db, sql, [1, None], [4])
    with pytest.raises(InputError, match="within is"):
        ask_reach(face, db, sql, 1, "-5 min")


def test_a_time_needs_its_unit(db, valley):
    for within in (30, "30", None):
        with pytest.raises(InputError, match="within is"):
            db.reach(1, within)
    with pytest.raises(InputError, match="soon"):
        db.reach(1, "soon")


@pytest.mark.parametrize("engine", ["auto", "plpgsql"])
def test_long_work_shows_progress(db, sql, valley, monkeypatch, capfd, terminal, engine):
    def work():
        found = db.matrix([1, 2, 3], progress=True, options={"engine": engine})
        assert found.notices == []
        return capfd.readouterr().err

    assert work() == ""
    monkeypatch.setattr("prao_db.base.progress._LONG_S", 0)
    ((definition,),) = sql("SELECT pg_get_functiondef('prao_internal.tell_progress'::regproc)")
    sql(definition.replace("3 seconds", "0 seconds"))
    shown = work()
    assert "places: " in shown
    assert "cells: " in shown
    assert "NOTICE: cells: 4 of 9" in ask_matrix("plpgsql", db, sql, [1, 2, 3], [1, 2, 3])[1]


def test_the_commands_read_files_of_places_and_write_each_format(cli, valley, tmp_path):
    depots = tmp_path / "depots.csv"
    depots.write_text('Name;Lng;Lat\n"=West";9,0;47,0\nOst;9,03;47,0\n', encoding="utf-16")
    done = cli("matrix", depots, "--to", 4, 9, "--avoid", "tunnel")
    assert (done.status, done.err) == (3, "cells: 2 optimal, 2 no_route\n")
    assert done.out.splitlines()[-2].split() == ["=West", "50", "min", "no", "route"]
    assert ",'=West,Ost" in cli("matrix", depots, "--format", "csv").out
    assert json.loads(cli("matrix", 1, "9.03,47", "--format", "json").out)[1]["travel_s"] == 1800
    depots.write_text("name,lon,lat\nWest,9,47\nOst,,47\n")
    assert "line 3: lon is empty" in cli("matrix", depots).err
    assert "missing.csv" in cli("matrix", "missing.csv").err

    assert cli("reach", 1, "10min", "--format", "csv").out.splitlines()[-1].startswith("2,12,600")
    assert cli("reach", 1, "--within", "10min").out == cli("reach", 1, "10min").out != ""
    (feature,) = json.loads(cli("reach", "9,47", "1h", "--format", "geojson").out)["features"]
    assert (feature["geometry"]["type"], feature["properties"]["vertices"]) == ("MultiPolygon", 5)
    assert cli("reach", 1).status == cli("reach", 1, "10").status == 2


@each_face
def test_the_next_matrix_after_an_edit_has_the_new_time_and_length(db, sql, valley, face):
    bent = "geom = 'SRID=4326;LINESTRING(9 47, 9.005 47.01, 9.01 47)'"
    for edit in ("name = NULL", bent, "cost = cost + 1e-9"):
        sql(f"UPDATE prao.edge SET {edit} WHERE id = 12")
        ((cell,), _), trip = ask_matrix(face, db, sql, [1], [2]), db.route(1, 2)
        assert (cell.travel_s, cell.length_m) == (trip.travel_s, pytest.approx(trip.length_m))


@pytest.mark.parametrize("shape", ["a line", "a pair", "scattered", "clustered"])
def test_any_vertices_have_an_outline_that_holds_no_other(sql, load, shape):
    rng = random.Random(1)
    positions = {
        "a line": [(9 + n / 1e4, 47) for n in range(12)],
        "a pair": [(9, 47), (9.0001, 47.0001)],
        "scattered": [(9 + rng.random(), 47 + rng.random()) for _ in range(400)],
        "clustered": [(9 + rng.gauss(n % 3, 0.01), 47 + rng.gauss(n % 2, 0.01)) for n in range(900)],
    }[shape]
    load(World([(0, 0, 1, 60)], positions=dict(enumerate(positions))), leaf_size=64)
    west_to_east = sorted(range(len(positions)), key=positions.__getitem__)
    for nodes in (west_to_east[::2], west_to_east[: len(positions) // 2], west_to_east, []):
        inside = "SELECT id FROM prao.vertex, prao_outline(%s::bigint[]) outline WHERE ST_Contains(outline, geom)"
        assert {vertex for (vertex,) in sql(inside, [nodes])} == set(nodes)


def test_an_outline_of_so_many_vertices_that_they_are_thinned_still_holds_no_other(sql, load):
    rng = random.Random(1)
    positions = {n: (9 + rng.gauss(n % 3, 0.02), 47 + rng.gauss(n % 2, 0.02)) for n in range(21000)}
    load(World([(0, 0, 1, 60)], positions=positions), leaf_size=64)
    nodes = [n for n, (lon, _) in positions.items() if abs(lon - 10) > 0.005]
    inside = "SELECT id FROM prao.vertex, prao_outline(%s::bigint[]) outline WHERE ST_Contains(outline, geom)"
    assert {vertex for (vertex,) in sql(inside, [nodes])} == set(nodes)


@each_face
def test_a_reach_past_the_ceiling_on_labels_is_refused_and_not_cut_short(db, sql, load, face):
    load(grid(15), leaf_size=16)
    sql("UPDATE prao.ceiling SET max_labels = 100")
    assert len(ask_reach(face, db, sql, 0, "2 min")[0]) == 6
    with pytest.raises(DatabaseError, match="more than 100 labels"):
        ask_reach(face, db, sql, 0, "1 h")
