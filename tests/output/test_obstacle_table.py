import json
import re
from datetime import UTC

from prao_db import Database, Obstacle
from prao_db.output.exports import export
from prao_db.output.records import BatchObstacle
from prao_db.output.wording import distance
from tests.support.worlds import at

KILOMETRE = {"type": "LineString", "coordinates": [[9, 47], [9, 47.009]]}


def gale(seq, name="Pass Road", risk=0.6, until=1):
    return Obstacle(
        seq, seq, 100 + seq, name, at(0, seq), "weather", "wind > 40", risk, until and at(until), None, KILOMETRE
    )


def toll(seq):
    return Obstacle(seq, seq, 100 + seq, "Pass Road", at(0, seq), "keyword", "toll", None, None, None, KILOMETRE)


def rows(obstacles):
    return [re.split("  +", line.strip()) for line in export(obstacles, "table", UTC).splitlines()[1:]]


def test_passages_on_one_road_are_one_row_with_the_worst_of_them():
    met = [gale(1), gale(2, risk=0.9, until=3), gale(3)]
    first, last = "2019-01-05 08:01:00+00:00", "2019-01-05 11:00:00+00:00"
    assert rows(met) == [["1-3", "101", "Pass Road", first, "3", "3.0 km", "weather", "wind > 40", "0.9", last]]
    assert rows([gale(1), gale(2, until=None), gale(3)])[0][-1] == "the end of the forecast"
    assert len(json.loads(Database.export(met, "json"))) == 3


def test_a_row_ends_at_a_gap_another_road_or_another_trip_but_not_at_another_cause():
    met = [toll(1), gale(1), toll(2), gale(2), gale(3), gale(5), gale(6, None), gale(7, None), gale(8)]
    assert [row[0] for row in rows(met)] == ["1-2", "1-3", "5", "6-7", "8"]
    assert len(rows([BatchObstacle(gale(1), 2, "a"), BatchObstacle(gale(2), 3, "b")])) == 2


def test_short_distances_in_miles_are_in_feet():
    assert [distance(length_m, "mi") for length_m in (30.48, 304.7, 16093.44)] == ["100 ft", "0.2 mi", "10.0 mi"]
