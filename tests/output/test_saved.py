"""Routes and tours that are loaded back from JSON."""

import json
import os
import subprocess
from types import MappingProxyType

import pytest

from prao_db import InputError, Route, Tour, connect
from prao_db.output import FORMATS
from tests.support.reading import CHECKOUT
from tests.support.servers import PRAO
from tests.support.worlds import at, put

pytestmark = pytest.mark.usefixtures("valley")

STORM = {"avoid_weather": ["wind > 40 mph"], "depart_at": at(), "wait": True}


def test_a_route_comes_back_equal_from_text_bytes_a_mapping_or_a_file(db, tmp_path):
    route = db.route((9.001, 47), 4, vehicle={"height": "4 m", "top_speed": "4 km/h"}, **STORM)
    text = db.export(route, "json")
    (path := tmp_path / "trip.json").write_text(text, "utf-16")
    for saved in (text, f"\ufeff {text}", text.encode(), path.read_bytes(), json.loads(text), path, str(path)):
        assert Route.from_json(saved) == route
    assert Route.from_json(MappingProxyType(json.loads(text))).directions == route.directions


@pytest.mark.parametrize("stops", [[1, 4], [1, 1], [1, 9], [1, 3, 4], [1, 3, 9, 4]])
def test_what_is_loaded_exports_as_the_original_does(db, stops):
    trip = db.route(*stops, **STORM) if len(stops) == 2 else db.tour(stops, "5 min", **STORM)
    loaded = type(trip).from_json(db.export(trip, "json"))
    assert loaded == trip
    for format in FORMATS:
        assert db.export(loaded, format) == db.export(trip, format)


def test_what_is_loaded_is_checked_under_its_own_limits(db, sql):
    route = Route.from_json(db.export(db.route(1, 4, **STORM), "json"))
    tour = Tour.from_json(db.export(db.tour([1, 2, 4], **STORM), "json"))
    assert db.check_route(route) == db.check_route(tour) == []
    put(sql, "wind", 1, {4: (90, 1)})
    assert [met.edge for met in db.check_route(route)] == [34]
    assert [(met.leg, met.edge) for met in db.check_route(tour)] == [(2, 34)]


def test_a_batch_is_loaded_item_by_item(db):
    trips = db.route_many([(1, 4), (1, 404)])
    routed, failed = json.loads(text := db.export(trips, "json"))
    assert Route.from_json(routed) == trips[0]
    with pytest.raises(InputError, match="holds a list"):
        Route.from_json(text)
    with pytest.raises(InputError, match=r"that failed: .*404"):
        Route.from_json(failed)


@pytest.mark.parametrize(
    ("saved", "said"),
    [
        ("", "neither a JSON object nor a file"),
        ("absent.json", "neither a JSON object nor a file"),
        (CHECKOUT / "absent.json", "cannot read"),
        ('{"status": ', "cannot be read"),
        (b"\xff{}", "cannot be read"),
        (b"7", "not an object"),
        ("[" * 100_000, "nested more than"),
        ({"status": object()}, "cannot be read"),
        ({}, "status is missing"),
        ({"legs": []}, "Tour.from_json"),
        (None, "cannot load a NoneType"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else type(value).__name__,
)
def test_what_is_no_saved_route_is_refused(saved, said):
    with pytest.raises(InputError, match=said):
        Route.from_json(saved)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"travel_s": "long"}, 'travel_s is "long", and should be a number'),
        ({"length_m": float("nan")}, "length_m is NaN"),
        ({"depart_at": "2019-01-05T08:00"}, "should be a time with its offset"),
        ({"edges": [12, True, 34]}, r"edges\[1\] is true"),
        ({"edges": [12]}, "do not fit each other"),
        ({"status": "no_route"}, "do not fit each other"),
        ({"status": "fine"}, "status is 'fine'"),
        ({"geom": {"type": "LineString", "coordinates": [[9], [9, 47]]}}, "geom is not in GeoJSON"),
        ({"stats": {"stops": [{"seq": 1}]}}, r"stats.stops\[0\].why is missing"),
        ({"directions": [7]}, r"directions\[0\] is 7"),
    ],
)
def test_a_damaged_route_is_refused_with_the_place_of_the_damage(db, change, said):
    saved = json.loads(db.export(db.route(1, 4), "json"))
    with pytest.raises(InputError, match=said):
        Route.from_json(saved | change)
    with pytest.raises(InputError, match=r"not a saved tour: legs\[0\]"):
        Tour.from_json({"legs": [saved | change | {"service_s": 0}], "warnings": []})
    with pytest.raises(InputError, match=r"Route\.from_json"):
        Tour.from_json(saved)


@pytest.mark.parametrize(
    ("commit", "kinds"), [("80d4106", [Route]), ("d9f51f1", [Route, Tour])], ids=["0.1.0", "0.2.0"]
)
def test_what_a_release_saved_is_loaded_checked_and_exported(new_database, tmp_path, commit, kinds):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("the released commits are in the git history, and this is not a clone")
    archive = subprocess.run(["git", "archive", commit], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    with new_database("template0") as dsn:

        def released(*words):
            environment = os.environ | {"PYTHONPATH": str(tmp_path), "PRAO_DSN": dsn}
            return subprocess.run(
                [*PRAO, *words], cwd=tmp_path, env=environment, capture_output=True, check=True
            ).stdout

        released("generate", "roads", "--vertices", "200")
        asked = {Route: (), Tour: ("--via", "7", "--service", "10min")}
        saved = {kind: released("route", "0", "150", *asked[kind], "--format", "json") for kind in kinds}
        with connect(dsn) as db:
            db.init()
            for kind, text in saved.items():
                trip = kind.from_json(text)
                assert trip.travel_s == json.loads(text)["travel_s"]
                assert db.check_route(trip, avoid=["ferry"]) == []
                assert "no directions: this route was saved" in db.export(trip, "table")
                for route in trip if kind is Tour else [trip]:
                    assert db.directions(route)[-1].at == route.arrive_at
                assert all(db.export(trip, format) for format in FORMATS)
                assert kind.from_json(db.export(trip, "json")) == trip
