"""A build packs its leaves with NumPy, and an edit packs them in SQL."""

import random

import pytest

from tests.support.worlds import random_closure, ruled_world

PACKED = """SELECT l::text, (vertex_count, least_us, greatest_us, shared_bitmap, links, mbr)::text
            FROM prao_internal.leaf l JOIN prao_internal.node ON (level, ordinal) = (0, id) ORDER BY id"""
MANY_KEYWORDS = """
    SELECT prao_internal.learn_keywords(ARRAY(SELECT 'k' || generate_series(100, 299)));
    UPDATE prao.edge SET keywords = keywords || ARRAY['k' || 100 + id * 61 % 200, 'k227'] WHERE id % 3 > 0"""


@pytest.mark.parametrize("seed", range(6))
def test_both_give_the_same_rows(db, sql, load, seed):
    world = ruled_world(seed)
    world.closures = [random_closure(random.Random(seed), world)]
    load(world)
    sql("INSERT INTO prao.vertex VALUES (99, 'POINT(20 20)'); UPDATE prao.edge SET cost = cost + 0.0000005")
    if seed % 2:
        sql(MANY_KEYWORDS)
    db.index(leaf_size=1 + seed, fanout=2)
    built = sql(PACKED)
    sql("SELECT prao_internal.refresh_tree(ARRAY(SELECT id FROM prao_internal.leaf))")
    assert sql(PACKED) == built != []
