import pytest
from sqlalchemy import create_engine, func, select
from sqlalchemy.dialects.postgresql import Range
from sqlalchemy.orm import Session

from prao_db.models import Base, Closure, Edge, EdgeLimit, Forecast, Keyword, TurnRestriction, Variable, Vertex
from tests.support.servers import execute
from tests.support.town import DETOUR_S, DIRECT_S
from tests.support.worlds import at

TABLES = """
    SELECT c.oid::regclass::text, relpersistence,
           ARRAY(SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
                                  pg_get_expr(adbin, adrelid))
                 FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
                 WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum),
           ARRAY(SELECT pg_get_constraintdef(oid) FROM pg_constraint
                 WHERE conrelid = c.oid AND contype IN ('p', 'u', 'f') ORDER BY 1),
           ARRAY(SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = c.oid ORDER BY 1)
    FROM pg_class c
    WHERE relnamespace::regnamespace::text IN ('prao', 'prao_internal') AND relkind = 'r'
      AND relname NOT IN ('alembic_version', 'forecast')
    ORDER BY 1"""
FORECAST_COLUMNS = """
    SELECT attname, atttypid FROM pg_attribute WHERE attrelid = 'prao.forecast'::regclass AND attnum > 0
    ORDER BY attnum"""


@pytest.fixture
def engine(dsn):
    engine = create_engine(dsn.replace("postgresql:", "postgresql+psycopg:"))
    yield engine
    engine.dispose()


def test_the_models_describe_what_the_migrations_install(db, dsn, engine):
    installed = execute(dsn, TABLES), execute(dsn, FORECAST_COLUMNS)
    db.uninstall()
    execute(dsn, "CREATE SCHEMA prao", "CREATE SCHEMA prao_internal")
    Base.metadata.create_all(engine)
    assert len(installed[0]) == len(Base.metadata.tables) - 1
    assert (execute(dsn, TABLES), execute(dsn, FORECAST_COLUMNS)) == installed


def test_only_the_models_of_public_tables_have_public_names():
    for mapper in Base.registry.mappers:
        assert mapper.class_.__name__.startswith("_") == (mapper.local_table.schema == "prao_internal")


def test_roads_written_through_the_orm_are_routed(engine, user):
    with Session(engine) as session:
        bypass = [Edge(id=100, source=0, target=50, cost=10), Edge(id=101, source=50, target=3, cost=20)]
        session.add_all([*bypass, Vertex(id=50, geom="SRID=4326;POINT(9.015 46.99)")])
        session.commit()
        assert user.travel_s() == 30
        assert session.scalar(select(func.ST_AsText(bypass[0].geom))) == "LINESTRING(9 47,9.015 46.99)"

        bypass[1].keywords = [" Tunnel"]
        session.commit()
        assert bypass[1].keywords == session.scalars(select(Keyword.name)).all() == ["tunnel"]
        assert user.travel_s() == DIRECT_S

        for row in (bypass[0].target_vertex, *bypass):
            session.delete(row)
        session.commit()
    assert user.travel_s(avoid=[]) == DIRECT_S
    assert user.db.verify_index() == []


def test_rules_written_through_the_orm_are_obeyed(engine, user):
    with Session(engine) as session:
        rules = [EdgeLimit(edge=1, quantity="weight", most=7.5), TurnRestriction(path=[2, 1])]
        session.add_all(rules)
        session.commit()
        assert (user.travel_s(), user.travel_s(options={"vehicle": {"weight": 8}})) == (DIRECT_S, DETOUR_S)
        assert user.travel_s(3, 0) == DETOUR_S
        session.delete(rules[1])
        session.commit()
        assert user.travel_s(3, 0) == DIRECT_S


def test_forecasts_written_through_the_orm_are_avoided(engine, user):
    with Session(engine) as session:
        snow = [Forecast(variable="snow", vertex=v, valid_at=at(), value=9, confidence=1) for v in (1, 2)]
        session.add_all([*snow, Variable(name="snow", unit="cm")])
        session.commit()
        assert user.travel_s(avoid_weather=["snow > 5 cm"]) == DETOUR_S
        snow[0].value = 1
        session.delete(snow[1])
        session.commit()
        assert user.travel_s(avoid_weather=["snow > 5 cm"]) == DIRECT_S
        assert session.scalars(select(Forecast.value).filter_by(variable="snow")).all() == [1]


def test_a_closure_written_through_the_orm_applies(engine, user):
    with Session(engine) as session:
        session.add(Closure(area="SRID=4326;POLYGON((8 46, 10 46, 10 48, 8 48, 8 46))", during=Range(at(), None)))
        session.commit()
        assert user.travel_s() is None
        assert session.scalars(select(Closure.during)).one() == Range(at(), None)
