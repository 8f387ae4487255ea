"""Passwords never appear in messages."""

import traceback

import pytest
from psycopg.conninfo import make_conninfo
from sqlalchemy import create_engine

import prao_db
from prao_db.server.psql import psql_command
from tests.support.servers import OWNER_PASSWORD, run_program

SECRET = "hunter2"


def failure(source):
    with pytest.raises(prao_db.PraoError) as raised:
        prao_db.connect(source)
    return "".join(traceback.format_exception(raised.value))


@pytest.mark.parametrize(
    "dsn",
    [
        "postgresql://me:hunter2@/db?host={folder}",
        "postgresql://me:a@hunter2@/db?host={folder}",
        "postgresql://me:123/hunter2@/db?host={folder}",
        "postgresql://me:hunter2%zz@/db?host={folder}",
        "postgresql+psycopg://me:hunter2@/db?host={folder}",
        "postgresql:///db?host={folder}&password=hunter2&nonsense",
        "host={folder} password=a hunter2",
        "host={folder} password='hunter2",
        "host={folder} password=hunter2 connect_timeout=soon",
    ],
)
def test_a_dsn_that_fails_does_not_show_its_password(dsn, tmp_path):
    assert SECRET not in failure(dsn.format(folder=tmp_path))


def test_a_wrong_password_is_not_shown(hosted):
    dsn = make_conninfo(hosted.new_database(postgis=False), password=SECRET)
    assert "password authentication failed" in failure(dsn)
    assert SECRET not in failure(dsn)


def test_an_engines_password_is_not_shown(tmp_path):
    assert SECRET not in failure(create_engine(f"postgresql+psycopg://me:{SECRET}@/db?host={tmp_path}"))


def test_a_dsn_in_the_wrong_place_does_not_show_its_password(cli, tmp_path):
    dsn = f"postgresql://me:{SECRET}@/db?host={tmp_path}"
    for arguments in (["init", dsn], ["--dsn", dsn, "init"], ["db", "status", "--dsn", dsn]):
        refused = cli(*arguments)
        assert refused.status == 2
        assert SECRET not in refused.err


def test_psql_gets_the_password_where_ps_does_not_show_it(hosted):
    command, environment = psql_command(hosted.new_database(postgis=False), "-XwAtc", "SELECT current_user")
    assert OWNER_PASSWORD not in " ".join(command)
    assert run_program("psql", *command[1:], env=environment).stdout == "tenant\n"
