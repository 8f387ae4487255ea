import csv
import io
import json
from xml.etree import ElementTree

import pytest

from prao_db import InputError
from tests.support.worlds import at, put

pytestmark = pytest.mark.usefixtures("valley")

WINDY = ("--avoid-weather", "wind > 40 mph", "--depart-at", "2019-01-05T09:00Z")
TOUR = ("route", 1, 4, "--via", 2, "--via", 3, *WINDY)


def test_a_tour_has_one_itinerary_and_one_map(cli, tmp_path):
    done = cli(*TOUR, "--service", "20min", "--miles", "--map", tmp_path / "tour.html")
    assert (done.status, (tmp_path / "tour.html").exists()) == (0, True)
    assert "takes    1 h 10 min, with 40 min of service\nlength   1.4 mi\n" in done.out
    assert " km" not in done.out
    assert "\x1b" not in done.out
    itinerary = [" ".join(line.split()) for line in done.out.splitlines()[-6:]]
    assert itinerary[:3] == [
        "09:00:00+00:00 10 min 0.5 mi 0 Main Street",
        "09:10:00+00:00 20 min (service at stop 2)",
        "09:30:00+00:00 10 min 0.5 mi 0 Main Street",
    ]
    assert itinerary[-1] == "10:10:00+00:00 (reach stop 4)"


def test_service_is_given_once_for_all_or_once_for_each(cli):
    saved = json.loads(cli(*TOUR, "--service", "0", "--service", "1h", "--format", "json").out)
    assert ([leg["service_s"] for leg in saved["legs"]], saved["travel_s"]) == ([0, 3600, 0], 5400)
    for wrong in (["--service", "1m"] * 3, ["--service", "20"], ["--via", "nowhere"], ["--units", "yd"]):
        assert cli(*TOUR, *wrong).status == 2
    assert cli("route", 1, 4, "--service", "20min").status == 2


def test_every_format_holds_the_whole_tour(cli):
    def exported(format):
        return cli(*TOUR, "--service", "20min", "--format", format).out

    assert [feature["properties"]["leg"] for feature in json.loads(exported("geojson"))["features"]] == [1, 2, 3]
    rows = list(csv.DictReader(io.StringIO(exported("csv"))))
    assert [(row["leg"], row["edge"], row["service_s"]) for row in rows[:3]] == [
        ("1", "12", ""),
        ("1", "-1", "1200.0"),
        ("2", "23", ""),
    ]
    assert rows[4]["name"].startswith("'=1+1")
    gpx = ElementTree.fromstring(exported("gpx"))
    assert len(gpx.findall("{*}trk/{*}trkseg")) == 3
    stops = [(stop.get("lon")[:4], stop.findtext("{*}time")[11:16]) for stop in gpx.findall("{*}wpt")]
    assert stops == [("9.01", "09:10"), ("9.02", "09:40"), ("9.03", "10:10")]


def test_a_tour_that_is_cut_short_says_so_in_every_format(cli, tmp_path):
    for format in ("table", "geojson", "gpx", "csv", "json"):
        done = cli("route", 1, 4, "--via", 2, "--via", 9, "--format", format)
        assert (done.status, "no_route" in done.out) == (3, True)
    assert "leg 2: not connected" in done.err
    (tmp_path / "tour.json").write_text(done.out)
    checked = cli("check", tmp_path / "tour.json")
    assert (checked.status, "no whole tour to check: leg 2" in checked.err) == (1, True)


def test_check_carries_a_delay_on_to_the_later_legs(cli, sql, tmp_path):
    path = tmp_path / "tour.json"
    path.write_text(cli(*TOUR, "--service", "10min", "--format", "json").out)
    put(sql, "wind", 2, {4: (90, 1)})
    assert cli("check", path).out == "every leg is still allowed, avoiding wind > 40 mph\n"
    assert cli("check", path, "--depart-at", "2019-01-05T09:20Z").out.endswith("not allowed: 1 of 3 passages\n")
    sql("UPDATE prao.edge SET cost = 1800 WHERE id = 12")
    done = cli("check", path, "--format", "json")
    assert (done.status, [(met["leg"], met["edge"]) for met in json.loads(done.out)]) == (3, [(3, 34)])


def test_a_tour_is_checked_against_its_own_obstacles_or_those_given(db, sql):
    def met(**arguments):
        return [(obstacle.leg, obstacle.edge) for obstacle in db.check_route(tour, **arguments)]

    tour = db.tour([1, 3, 4], "45 min", avoid_weather=["wind > 40 mph"], depart_at=at(1))
    assert met() == []
    assert met(avoid=["tunnel"]) == [(1, 23)]
    put(sql, "wind", 2, {4: (90, 1)})
    assert met() == [(2, 34)]
    assert met(depart_at=at(2)) == met(avoid_weather=[]) == []
    with pytest.raises(InputError, match="no whole tour"):
        db.check_route(db.tour([1, 9]))


def test_check_warns_of_a_new_gale_at_a_stop_and_of_a_leg_past_the_forecast(db, sql, recwarn):
    tour = db.tour([1, 2, 2, 4], ["0", "4 h"], avoid_weather=["wind > 40 mph"], depart_at=at(1))
    put(sql, "wind", 2, {2: (90, 1)})
    with pytest.warns(UserWarning) as heard:
        assert db.check_route(tour) == []
    assert [str(warning.message)[:45] for warning in heard] == [
        "leg 2: the vehicle stands at stop 3 in wind >",
        "leg 2: the vehicle stands at stop 3 with no f",
        "leg 3: 1200 s of this route is driven with no",
    ]
