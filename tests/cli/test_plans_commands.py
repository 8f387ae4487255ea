"""`prao route --save` and `prao plans`."""

import csv
import json

import pytest

from prao_db import Route
from tests.support.dispatch import blow, close, load_highway, soon

ASKED = ("--depart-at", soon().isoformat(), "--avoid-weather", "wind > 40 mph")


@pytest.fixture(autouse=True)
def highway(db, sql):
    load_highway(db, sql)


def test_a_day_from_the_plan_to_the_arrival(cli, sql, tmp_path):
    saved = cli("route", 1, 7, *ASKED, "--save", "truck 7", "--map", tmp_path / "trip.html")
    assert (saved.status, saved.err.splitlines()[-1]) == (0, "stored truck 7 as revision 1")
    assert (cli("plans", "check").status, cli("plans", "replan").out) == (0, "No plan is broken.\n")
    blow(sql, [4, 5], [6])
    seen = cli("plans", "position", "truck 7", "9.25,47", "--at", soon(1, 40).isoformat())
    assert seen.out.endswith(": 10 min behind the plan\n")
    checked = cli("plans", "check")
    assert (checked.status, "broken" in checked.out, "wind > 40 mph closes A1" in checked.out) == (3, True, True)
    remedy = cli("plans", "replan", "--miles")
    assert (remedy.status, remedy.out.splitlines()[0]) == (0, "plan     truck 7, revision 2")
    assert "remedy   keep to the same roads; wait " in remedy.out
    assert cli("plans", "check", "--strict").status == 0
    shown = cli("plans", "show", "truck 7", "--revision", 1).out
    assert all(words in shown for words in ("revision 1, no longer checked", "forecast wind, written", "A1"))
    assert "<trkpt" in cli("plans", "show", "truck 7", "--format", "gpx").out
    saved = cli("plans", "show", "truck 7", "--format", "json").out
    assert (Route.from_json(saved).edges[-1], json.loads(saved)["plan"]["revision"]) == (67, 2)
    (tmp_path / "plan.json").write_text(saved)
    assert cli("check", tmp_path / "plan.json").status == 0
    assert cli("plans", "position", "truck 7", 7, "--at", soon(9).isoformat()).out.endswith(": arrived\n")
    assert cli("plans", "list").out == "There are no such plans.\n"
    assert [line.split()[3] for line in cli("plans", "list", "--all").out.splitlines()[1:]] == ["replaced", "ended"]
    assert cli("plans", "clear", "--older-than", "0d").out == "Revisions deleted: 2.\n"


def test_a_tour_from_a_file_keeps_its_windows(cli, tmp_path):
    (tmp_path / "drops.csv").write_text(f"name,lon,lat,close,service\nMill,9.5,47,,30 min\nShop,10,47,{soon(4)},\n")
    assert cli("route", 1, "--stops", tmp_path / "drops.csv", *ASKED, "--save", "round").status == 0
    cli("plans", "position", "round", 2, "--at", soon(2).isoformat())
    (found,) = json.loads(cli("plans", "check", "--format", "json").out)
    assert (found["verdict"], found["reason"][:36]) == ("late", "stop 3 (Shop) is reached 30 min late")
    assert (cli("plans", "check").status, cli("plans", "check", "--strict").status) == (0, 1)
    cli("plans", "position", "round", "9,48", "--at", soon(3).isoformat())
    assert cli("plans", "check").status == 4


@pytest.mark.parametrize("more", [(), ("--via", 3, "--service", "20min")])
def test_a_stored_plan_is_drawn_unless_it_is_broken(cli, sql, tmp_path, more):
    page = tmp_path / "sheet.html"
    cli("route", 1, 7, *ASKED, *more, "--wait", "--driver", "eu", "--save", "truck 7")
    cli("plans", "position", "truck 7", "8.75,47", "--at", soon(0, 30).isoformat())
    close(sql, 34)
    refused = cli("plans", "show", "truck 7", "--map", page)
    assert (refused.status, "is broken: " in refused.err, page.exists()) == (1, True, False)
    cli("plans", "replan")
    blow(sql, range(12), [7], confidence=0.1)
    assert cli("plans", "show", "truck 7", "--map", page).status == 0
    assert all(words in page.read_text() for words in ("Bypass", "the plan is now doubtful: "))


def test_a_state_that_cannot_be_written_is_named(cli, tmp_path):
    done = cli("plans", "watch", "--once", "--state", tmp_path / "none" / "told.json")
    assert (done.status, "cannot write " in done.err, "Errno" in done.err) == (1, True, False)


def test_a_name_stays_text(cli, hostile_name):
    cli("route", 1, 2, *ASKED, "--save", hostile_name)
    for words in (["list"], ["check"], ["show", hostile_name], ["replan", hostile_name], ["watch", "--once"]):
        done = cli("plans", *words)
        assert (done.status, "Straße" in done.out, "\x1b" in done.out + done.err) == (0, True, False)
    assert next(csv.DictReader(cli("plans", "check", "--format", "csv").out.splitlines()))["name"].startswith("'=1+1")


def test_what_cannot_be_stored_is_refused_before_it_is_routed(cli):
    assert cli("route", 1, 2, "--save", "a", "--alternatives", 2).status == 2
    assert (cli("route", 1, 2, "--save", "").out, cli("plans", "show", "a").status) == ("", 1)
