import pytest


@pytest.fixture
def looking_ahead_at_once(sql, monkeypatch):
    """Makes these small worlds seem large, for the API and the plpgsql engine."""
    monkeypatch.setattr("prao_db.engine.lookahead._CHECKPOINTS", ((1, 2), (3, 4), (5, 6)))
    monkeypatch.setattr("prao_db.engine.planner.TRIAL", 2)
    monkeypatch.setattr("prao_db.engine.stopping.TRIAL", 2)
    monkeypatch.setattr("prao_db.engine.stopping.MOST_AIMED", 2)
    for function, changes in (("trial", {"4096": "2"}), ("probe_of", {"4096": "7", "256": "3"})):
        ((definition,),) = sql(f"SELECT pg_get_functiondef('prao_internal.{function}'::regproc)")
        for large, small in changes.items():
            assert large in definition
            definition = definition.replace(large, small)
        sql(definition)
