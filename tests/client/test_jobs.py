"""A batch that is shared among processes."""

import os
import signal
import subprocess
import sys

import psycopg
import pytest

import prao_db
from prao_db import InputError, PraoError
from prao_db.client import batch
from tests.support.town import CAREFUL, DETOUR_S, DIRECT_S, TUNNEL, town

TRIPS = [(source, target) for source in range(6) for target in (3, 5, 999, (9.012, 47.0001))]


@pytest.fixture
def user(dsn):
    with town(dsn) as user:
        yield user


def told(results):
    return [str(each) if isinstance(each, PraoError) else (each.travel_s, each.steps, each.geom) for each in results]


def children():
    return subprocess.run(["pgrep", "-P", str(os.getpid()), "-f", "client.job"], capture_output=True).stdout.split()


def test_jobs_give_the_results_of_one_in_the_same_order(db, user):
    alone, shared = (db.route_many(TRIPS, jobs=jobs, **CAREFUL) for jobs in (1, 3))
    assert told(shared) == told(alone)
    assert [isinstance(each, InputError) for each in shared] == [target == 999 for _, target in TRIPS]
    assert (db.route_many([], jobs=2), children()) == ([], [])


def test_the_command_has_one_bar_and_the_same_rows(cli, user, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    (path := tmp_path / "trips.csv").write_text("source,target\n" + "".join(f"0,{n % 9}\n" for n in range(20)))
    asked = "route", "--batch", path, "--format", "csv", "--depart-at", "2027-01-05T08:00Z"
    shared = cli(*asked, "--jobs", 2)
    assert (shared.status, shared.out) == (0, cli(*asked).out)
    assert shared.err.count(" 0/20 [00:00<?") == 1
    assert "jobs is 0" in cli(*asked, "--jobs", 0).err
    assert "--jobs shares out the trips of a --batch" in cli("route", 0, 3, "--jobs", 2).err


@pytest.mark.parametrize("jobs", [0, -1, 257, 1.5, "2", True, None])
def test_a_bad_number_of_jobs_is_refused(db, jobs):
    with pytest.raises(InputError, match="from 1 to 256"):
        db.route_many(TRIPS, jobs=jobs)


def test_a_script_needs_no_guard_and_is_run_once(dsn, user, tmp_path):
    routing = f"prao_db.connect({dsn!r}).route_many([(0, 3)] * 20, jobs=2)"
    (script := tmp_path / "plan.py").write_text(f"import prao_db\nprint({routing}[19].travel_s)")
    assert subprocess.check_output([sys.executable, script], text=True) == f"{DIRECT_S:.1f}\n"


def test_jobs_take_a_lent_connections_settings_and_never_ignore_what_it_has_not_committed(dsn, user):
    with psycopg.connect(dsn) as connection:
        db = prao_db.connect(connection)
        connection.execute("SET prao.engine = plpgsql")
        assert db.route_many([(0, 3)], jobs=2)[0].engine == "plpgsql"
        connection.execute(TUNNEL)
        with pytest.raises(InputError, match="Commit first"):
            db.route_many([(0, 3)], jobs=2, **CAREFUL)
        connection.commit()
        assert db.route_many([(0, 3)], jobs=2, **CAREFUL)[0].travel_s == DETOUR_S


@pytest.mark.parametrize("stop", [KeyboardInterrupt, PraoError])
def test_no_job_outlives_an_interruption_or_the_death_of_another(db, user, monkeypatch, stop):
    def first_result(request, rows):
        if stop is KeyboardInterrupt:
            raise stop
        monkeypatch.undo()
        os.kill(int(children()[0]), signal.SIGKILL)

    monkeypatch.setattr(batch, "route_of", first_result)
    with pytest.raises(stop):
        db.route_many([(0, 3)] * 5000, jobs=2)
    assert children() == []
    assert db.route(0, 3).travel_s == DIRECT_S
