"""Watching stored plans as the data changes and the server comes and goes."""

import json
import queue
import signal
import subprocess
import threading
from contextlib import closing, contextmanager
from datetime import timedelta

import pytest

import prao_db
from prao_db import DatabaseError, InputError, PraoWarning
from tests.support.dispatch import WINDY, along, blow, close, load_highway, soon
from tests.support.servers import PRAO, execute, standby_of
from tests.support.town import client

NEVER = timedelta(days=1)


def plan_two(user):
    load_highway(user.db, user.sql)
    user.db.plans.save("far", 1, 7, depart_at=soon(), wait=True, arrive_by=soon(6, 5), **WINDY)
    user.db.plans.save("near", 1, 2, depart_at=soon(), **WINDY)


@contextmanager
def watcher(dsn, *flags):
    """Gives a function for the next line that the command prints."""
    lines, command = queue.Queue(), [*PRAO, "plans", "watch", "--dsn", dsn, "--every", "1d", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        threading.Thread(target=lambda: list(map(lines.put, process.stdout)), daemon=True).start()
        try:
            yield lambda: lines.get(timeout=30)
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130


def test_each_kind_of_commit_is_heard_and_only_a_change_is_told(dsn, user):
    def told():
        change = json.loads(next_line())
        return change["name"], change["was"], change["verdict"]

    plan_two(user)
    with watcher(dsn, "--format", "json") as next_line:
        assert [told(), told()] == [("far", None, "allowed"), ("near", None, "allowed")]
        with user.connection.transaction(force_rollback=True):
            close(user.sql, 12)
        blow(user.sql, [20], [4])
        blow(user.sql, [2], [4])
        assert told() == ("far", "allowed", "broken")
        blow(user.sql, [2], [4], 10)
        assert told() == ("far", "broken", "allowed")
        close(user.sql, 56)
        assert told() == ("far", "allowed", "broken")
        user.sql("TRUNCATE prao.closure")
        assert told() == ("far", "broken", "allowed")
        user.sql("UPDATE prao.edge SET cost = 4000 WHERE id = 67")
        assert told() == ("far", "allowed", "late")
        user.db.plans.report_position("far", along(2.5), soon(1))
        assert told() == ("far", "late", "allowed")
        user.sql("INSERT INTO prao_internal.feed VALUES ('nws', true, now() - interval '2 days')")
        assert [told(), told()] == [("far", "allowed", "doubtful"), ("near", "allowed", "doubtful")]
        user.db.plans.end("near")
        assert told() == ("near", "doubtful", "ended")


def test_it_outlasts_a_restart_and_misses_nothing_from_meanwhile(spare, spare_dsn):
    with client(spare_dsn) as user:
        plan_two(user)
    with prao_db.connect(spare_dsn) as db, closing(db.plans.watch(NEVER)) as changes:
        assert [next(changes).verdict for _ in range(2)] == ["allowed"] * 2
        spare.stop()
        execute(spare.start("copy"), "INSERT INTO prao.closure (edge) VALUES (56)")
        with pytest.warns(PraoWarning, match="the plans are not being watched"):
            assert next(changes).verdict == "broken"
        spare.stop()
        starter = threading.Timer(0.5, lambda: execute(spare.start("copy"), "DELETE FROM prao.closure"))
        starter.start()
        assert next(changes).verdict == "allowed"
        starter.join()


def test_time_alone_makes_a_plan_overdue(db, user):
    user.sql("SELECT prao_plan('short', 0, 1, depart_at => now() - interval '59.5 s')")
    with closing(db.plans.watch(timedelta(seconds=0.1), {"short": "allowed"})) as changes:
        assert next(changes).reason.startswith("it is overdue")


def test_from_cron_each_run_tells_what_has_changed_since_the_last(cli, user, tmp_path):
    def once():
        return cli("plans", "watch", "--once", "--state", tmp_path / "told.json")

    assert (once().status, once().out) == (0, "")
    plan_two(user)
    assert [line.split()[2:] for line in once().out.splitlines()] == [
        [name, "is", "allowed"] for name in ("far", "near")
    ]
    assert once().out == ""
    close(user.sql, 56)
    assert " far is broken (was allowed): works closes A1, edge 56" in once().out
    (tmp_path / "told.json").write_text('{"my": "notes"}')
    assert (once().status, "is not a file that --state wrote" in once().err) == (1, True)
    assert (tmp_path / "told.json").read_text() == '{"my": "notes"}'


def test_where_it_could_not_listen_is_an_error(spare, spare_dsn, user):
    with pytest.raises(InputError, match="a lent connection"):
        user.db.plans.watch()
    with standby_of(spare) as standby, prao_db.connect(standby.url("copy")) as db:
        assert db.plans.check() == []
        with pytest.raises(DatabaseError, match="a standby cannot be watched"):
            next(db.plans.watch())
