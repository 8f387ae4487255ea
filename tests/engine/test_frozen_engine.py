"""The PL/pgSQL engine refuses by name any rule that it was not written for."""

import json

import psycopg
import pytest

from prao_db.client.request import QUERY, trip_request

# `prepare` would refuse an option that this release lacks, so it is added afterwards.
LATER = f"jsonb_populate_record({QUERY}, jsonb_build_object('options', %s::jsonb))"
WAYS_IN = [
    f"prao_internal.search({LATER})",
    f"prao_internal.replay({LATER}, ROW('{{12}}', '{{t}}', NULL, 0, 1, NULL, NULL, NULL, NULL, NULL))",
    f"prao_internal.search_matrix(prao_internal.plan_matrix({LATER}, NULL, '{{1}}', NULL, '{{4}}', NULL))",
    f"prao_internal.search_reach(prao_internal.plan_reach({LATER}, NULL, 1, NULL, '1 hour'))",
]
REQUEST = trip_request(1, 4, options={"engine": "plpgsql"}).json()


@pytest.mark.parametrize("way_in", WAYS_IN, ids=["search", "replay", "matrix", "reach"])
def test_a_rule_that_it_lacks_is_named_and_never_ignored(sql, valley, way_in):
    options = {"margin": "5 min", "driver": "eu", "vehicle": {"height": 4, "top_speed": 80}}
    with pytest.raises(psycopg.errors.FeatureNotSupported, match=r"not have driver, vehicle\.top_speed") as refusal:
        sql(f"SELECT {way_in}", [REQUEST, json.dumps(options)])
    assert "the Python API" in refusal.value.diag.message_hint
    assert sql(f"SELECT {way_in}", [REQUEST, json.dumps({"margin": "5 min", "vehicle": {"height": 4}})])
