import pytest

from tests.support.dispatch import Desk, SqlDesk, load_highway


@pytest.fixture
def highway(db, sql):
    load_highway(db, sql)


@pytest.fixture(params=["api", "sql"])
def desk(request, db, sql, highway):
    """The dispatcher's work through Python, and through SQL on the Python engine."""
    return Desk(db) if request.param == "api" else SqlDesk(sql)


@pytest.fixture(params=["api", "sql", "plpgsql"])
def any_desk(request, db, sql, highway):
    """The same, and on the PL/pgSQL engine."""
    if request.param == "plpgsql":
        sql("SET prao.engine = plpgsql")
    return Desk(db) if request.param == "api" else SqlDesk(sql)
