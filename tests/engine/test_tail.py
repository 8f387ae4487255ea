"""Targets that cannot be reached, or only late, are settled without flooding the network."""

from math import inf

import pytest
from shapely import Point

import prao_db
from tests.support.faces import FACES, ask
from tests.support.town import client
from tests.support.worlds import at, grid, put, wind

SIDE = 150
SOURCE, TARGET = 5 * SIDE + 5, 140 * SIDE + 140
AROUND = [TARGET + north * SIDE + east for north in range(-2, 3) for east in range(-2, 3)]
WINDY = {"avoid_weather": ["wind > 40"], "depart_at": at()}
# The fastest way takes 270 roads of 10 s.
FREE_S = 2700


@pytest.fixture(scope="module")
def plain(new_database):
    with new_database() as dsn, client(dsn) as user:
        world = grid(SIDE, cost=10)
        world.weather = wind(world.positions, 6, {})
        world.load(user.db, user.sql, leaf_size=64, fanout=16)
        yield user


@pytest.fixture(params=FACES)
def trip(request, plain):
    """Its writes are taken back."""
    with plain.connection.transaction(force_rollback=True):

        def trip(most_labels=SIDE**2 / 2, **arguments):
            found = ask(request.param, prao_db.connect(plain.connection), plain.sql, SOURCE, TARGET, **arguments)
            assert found.stats["labels"] < most_labels
            return found

        yield trip


def test_ties_go_toward_the_target(trip):
    found = trip()
    assert (found.travel_s, found.stats["labels"] < 1000) == (FREE_S, True)


def test_a_target_sealed_by_an_area_a_keyword_or_closed_roads(trip, plain):
    ring = Point(10.4, 48.4).buffer(0.035).difference(Point(10.4, 48.4).buffer(0.03))
    assert trip(avoid_area=ring.wkt).reason == "cut off by the avoided area"
    crossing = "(source = ANY (%s)) <> (target = ANY (%s))"
    plain.sql(f"UPDATE prao.edge SET keywords = '{{ford}}' WHERE {crossing}", [AROUND, AROUND])
    assert trip(avoid=["ford"]).reason == "cut off by the keywords 'ford'"
    plain.sql(f"UPDATE prao.edge SET cost = -1, reverse_cost = -1 WHERE {crossing}", [AROUND, AROUND])
    assert "the target is cut off by" in trip().reason


def test_a_target_in_a_storm_that_never_ends(trip, plain):
    for hour in range(6):
        put(plain.sql, "wind", hour, dict.fromkeys(AROUND, (90, 1)))
    assert trip(**WINDY).status == trip(**WINDY, wait=True).status == "no_route"


def test_a_target_in_a_storm_that_ends_hours_later(trip, plain):
    for hour in range(4):
        put(plain.sql, "wind", hour, dict.fromkeys(AROUND, (90, 1)))
    # It may be three eighths of the way into the storm's first road when the wind drops.
    travel_s = 4 * 3600 + 30 - 3.75
    stopping = trip(**WINDY, wait=True)
    assert (stopping.status, stopping.travel_s) == ("optimal", travel_s)
    # Dawdling is tried too, but a flood would still pass this.
    direct = trip(SIDE**2, **WINDY, options={"max_labels": 100})
    assert (direct.status, direct.lower_bound_s) == ("undecided", travel_s)
    assert direct.reason.startswith(
        "leave at 2019-01-05 11:15:27Z and arrive at 2019-01-05 12:00:27Z; as asked, no way"
    )


def test_a_large_storm_that_ends_soon_is_outlasted_on_the_road(trip, plain):
    storm = [north * SIDE + east for north in range(110, SIDE) for east in range(110, SIDE)]
    # The fastest way to any side of it is too early, so one label for each vertex would find nothing.
    put(plain.sql, "wind", 0, dict.fromkeys(storm, (90, 1)))
    with_stops = trip(inf, **WINDY, wait=True)
    direct = trip(inf, **WINDY, options={"max_labels": 100})
    assert (direct.status, direct.lower_bound_s) == ("feasible", with_stops.travel_s)
    assert direct.travel_s < 1.01 * with_stops.travel_s
    assert prao_db.connect(plain.connection).check_route([step.edge for step in direct.steps], **WINDY) == []
