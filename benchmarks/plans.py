"""Checking a thousand stored plans, beside routing them."""

import json
from collections import Counter
from itertools import islice
from typing import Any

from .hauls import park_along_the_roads
from .networks import CALIFORNIA, Networks
from .report import Findings, Target, table
from .sites import FIRST_HOUR, Site, check, empty_site, timed
from .workloads import STORMS, WINDY, Roads

_VERDICTS = ("allowed", "doubtful", "late", "broken", "unchecked")
_TRIPS = "unnest(%s::bigint[], %s::bigint[]) WITH ORDINALITY AS trips (source, target, n)"


def run_plans(networks: Networks, runs: int) -> Findings:
    findings, rows, count = Findings([], []), list[list[object]](), 100 if networks.quick else 1000
    if (networks.data / "cal.cnode").exists():
        with empty_site(networks.cluster, CALIFORNIA) as site:
            site.db.import_network(networks.data / "cal.cnode", networks.data / "cal.cedge")
            park_along_the_roads(site)
            measure(site, count, {}, findings, rows)
            measure(site, count, {"driver": "eu"}, findings, rows)
    with networks.copy_of_roads(networks.large) as site:
        measure(site, count, {}, findings, rows)
    header = ["Roads", "Plans", "Through", "Routing", "First check", "Next check", *(f"`{name}`" for name in _VERDICTS)]
    return Findings(findings.targets, [table(f"{count:,} stored plans under a new forecast, in s", header, rows)])


def measure(site: Site, count: int, options: dict[str, Any], findings: Findings, rows: list[list[object]]) -> None:
    """Both are timed on the forecast that the plans were not made on, and each first has to read it."""
    site.blow("storms", 48 if options else 18)
    pairs = _routable(site, count, asked := f"{WINDY}, wait => {bool(options)}, options => '{json.dumps(options)}'")
    ends = [list(end) for end in zip(*pairs, strict=True)]
    site.rows("SET client_min_messages = error")
    site.rows(f"SELECT count(plan.status) FROM {_TRIPS}, prao_plan(n::text, source, target, {asked}) plan", ends)
    before = site.rows("SELECT verdict FROM prao_check_plans()")
    check(not {("broken",), ("unchecked",)} & set(before), "a plan is not allowed as soon as it is made")
    trips = f"SELECT count(trip.status) FROM {_TRIPS}, prao_trip(source, target, {asked}) trip"
    ways: dict[str, Any] = {
        "SQL": (
            lambda: site.rows(trips, ends),
            lambda: [verdict for (verdict,) in site.rows("SELECT verdict FROM prao_check_plans()")],
        ),
        "Python": (
            lambda: site.db.route_many(pairs, **STORMS.arguments(), wait=bool(options), options=options),
            lambda: [found.verdict for found in site.db.plans.check()],
        ),
    }
    kind, seen = "hauls with `driver`" if options else "far trips", []
    for way, (route, verdicts) in ways.items():
        route()
        _new_forecast(site, options)
        routing_ms = timed(route)[0]
        _new_forecast(site, options)
        (first_ms, found), next_ms = timed(verdicts), timed(verdicts)[0]
        seen.append(found)
        counts, times_s = Counter(found), [ms / 1000 for ms in (routing_ms, first_ms, next_ms)]
        rows.append([site.name, kind, way, *times_s, *(counts[name] for name in _VERDICTS)])
        work = f"{site.name}, checking stored {kind} in {way}: time over routing them"
        findings.targets.append(Target(work, first_ms / routing_ms, most=0.33))
    check(seen[0] == seen[1], "SQL and Python give other verdicts")
    site.rows("DELETE FROM prao.plan")


def _routable(site: Site, count: int, asked: str) -> list[tuple[int, int]]:
    """A plan with no route would take no time to check."""
    statement = f"SELECT arrive_at FROM prao_trip(%s::bigint, %s::bigint, {asked})"
    found = (pair for pair in Roads(site).far_pairs(4 * count) if site.rows(statement, pair)[0][0])
    return list(islice(found, count))


def _new_forecast(site: Site, options: dict[str, Any]) -> None:
    site.db.generate_weather("storms", start=FIRST_HOUR, hours=48 if options else 18, seed=1)
    site.rows("VACUUM ANALYZE")
