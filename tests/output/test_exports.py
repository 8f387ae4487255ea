import csv
import io
import json
from xml.etree import ElementTree

import pytest

from prao_db import InputError
from tests.support.worlds import World, at

GPX = {"": "http://www.topografix.com/GPX/1/1"}


@pytest.fixture
def stopping(db, valley):
    return db.route(1, 4, avoid_weather=["wind > 40 mph"], depart_at=at(), wait=True)


def test_gpx_times_each_point_and_marks_the_stop(db, stopping):
    root = ElementTree.fromstring(db.export(stopping, "gpx").encode())
    fixes = [(float(p.get("lon")), p.findtext("time", namespaces=GPX)) for p in root.iterfind(".//trkpt", GPX)]
    clock = [(9, "08:00"), (9, "08:45"), (9.01, "08:55"), (9.02, "09:05"), (9.03, "09:15")]
    assert fixes == [(lon, f"2019-01-05T{time}:00.000Z") for lon, time in clock]
    assert root.findtext("wpt/name", namespaces=GPX) == "Stop for 45 min"


def test_gpx_stays_well_formed_whatever_a_road_is_called(db, valley):
    route = db.route(4, 1, avoid_weather=["wind > 40 mph"], depart_at=at(), wait=True)
    name = ElementTree.fromstring(db.export(route, "gpx").encode()).findtext("wpt/desc", namespaces=GPX)
    assert "</script>" in name
    assert name.endswith("& \\x1b[2J Straße")


def test_csv_defuses_formulas_and_leaves_negative_numbers(db, sql, valley):
    sql("UPDATE prao.edge SET name = 'a;=cmd' WHERE id = 12")
    rows = list(csv.DictReader(io.StringIO(db.export(db.route(1, 4), "csv"))))
    assert [row["name"][:7] for row in rows] == ["a;'=cmd", "Main St", "'=1+1 <", ""]
    assert rows[-1]["edge"] == "-1"


def test_json_keeps_text_exactly(db, stopping, hostile_name):
    trip = json.loads(db.export(stopping, "json"))
    assert trip["steps"][2]["name"] == hostile_name
    assert trip["arrive_at"] == "2019-01-05T09:15:00+00:00"


def test_shapely_and_geopandas_read_routes(db, stopping, tmp_path):
    shapely, geopandas = pytest.importorskip("shapely"), pytest.importorskip("geopandas")
    assert shapely.geometry.shape(stopping).wkt == "LINESTRING (9 47, 9.01 47, 9.02 47, 9.03 47)"
    frame = geopandas.GeoDataFrame.from_features([stopping, db.route(1, 9)], crs=4326)
    assert list(frame.status) == ["optimal", "no_route"]
    assert list(frame.geometry.isna()) == [False, True]
    path = tmp_path / "trips.geojson"
    path.write_text(db.export(db.route_many([(1, 4), (1, 404)]), "geojson"))
    assert "crs" not in path.read_text()
    assert list(geopandas.read_file(path).status) == ["optimal", "error"]


def test_geojson_is_cut_at_the_antimeridian(db, sql):
    World([(1, 1, 2, 60)], positions={1: (179.5, -16), 2: (-179.5, -17)}).load(db, sql)
    (feature,) = json.loads(db.export(db.route(1, 2), "geojson"))["features"]
    assert feature["geometry"]["coordinates"] == [
        [[179.5, -16], [180, -16.5]],
        [[-180, -16.5], [-179.5, -17]],
    ]


def test_a_trip_with_no_steps_exports_in_every_format(db, valley):
    for route in (db.route(1, 1), db.route(1, 9)):
        for format in ("table", "json", "geojson", "gpx"):
            assert route.status in db.export(route, format)
        assert db.export(route, "csv").startswith("seq,node,edge")


def test_a_table_is_in_miles_on_request(db, stopping):
    assert "length   1.4 mi" in db.export(stopping, "table", units="mi")
    with pytest.raises(InputError, match="no units 'miles'"):
        db.export(stopping, "table", units="miles")


def test_what_cannot_be_exported_is_refused(db, stopping):
    for results, format in [(stopping, "kml"), (7, "json"), (db.explain(1, 4, avoid=["tunnel"]), "gpx")]:
        with pytest.raises(InputError):
            db.export(results, format)
