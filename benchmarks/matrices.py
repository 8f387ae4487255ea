"""Matrices of far places under storms, beside pgr_dijkstraCostMatrix with no weather."""

import math
import random
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .networks import CALIFORNIA, Networks
from .report import STATUSES, Findings, Target, median, spread, table
from .sites import Site, check, timed
from .workloads import STORMS, WINDY, Roads

_MATRIX = "SELECT * FROM prao_matrix(%(places)s::bigint[], %(places)s::bigint[], {})"
_PEER = "SELECT * FROM pgr_dijkstraCostMatrix('SELECT * FROM plain_edge', %(places)s::bigint[])"
_CELLS_CHECKED = 100


class MatrixTimes(NamedTuple):
    """For each run."""

    our_ms: Any
    their_ms: Any
    statuses: Counter[str]

    def ratios(self) -> Any:
        return self.their_ms / self.our_ms


def timed_matrix(
    site: Site, vertices: list[int], ours: Callable[[], list[Any]], places: list[Any], options: Any, runs: int
) -> MatrixTimes:
    """`ours` is between the `places`, which are at or near the vertices. The peer reads the table plain_edge."""
    theirs = partial(site.rows, _PEER, {"places": vertices})
    # These warm the caches.
    theirs()
    _check_against_trips(site, places, options, cells := ours())
    our_ms, their_ms = np.array([[timed(ours)[0], timed(theirs)[0]] for _ in range(runs)]).T
    return MatrixTimes(our_ms, their_ms, Counter(cell[2] for cell in cells))


def matrix_table(title: str, matrices: dict[str, MatrixTimes]) -> str:
    header = ["Matrix", "pgRouting, ms", "`prao_matrix`, ms", "Times faster", "Runs"]
    rows = [
        [work, median(each.their_ms), median(each.our_ms), median(each.ratios()), spread(each.ratios())]
        + [each.statuses[status] for status in STATUSES]
        for work, each in matrices.items()
    ]
    return table(title, [*header, *(f"`{status}`" for status in STATUSES)], rows)


def run_matrices(networks: Networks, runs: int) -> Findings:
    targets, matrices = [], {}
    for site in networks.california_and_roads():
        side = 100 if site.name == CALIFORNIA else 10
        places = list(dict.fromkeys(source for source, _ in Roads(site).far_pairs(2 * side)))[:side]
        site.rows("CREATE TABLE plain_edge AS SELECT id, source, target, cost, reverse_cost FROM prao.edge")
        site.rows("VACUUM ANALYZE plain_edge")
        _check_against_peer(site, places, site.rows(_PEER, {"places": places}))
        work, ours = f"{site.name}, {side} by {side}", partial(site.rows, _MATRIX.format(WINDY), {"places": places})
        matrices[work] = timed_matrix(site, places, ours, places, None, runs)
        site.rows("DROP TABLE plain_edge")
        if site.name != CALIFORNIA:
            targets.append(Target(f"{work} matrix: times faster than pgRouting", matrices[work].ratios(), 10))
    return Findings(targets, [matrix_table("Matrices between vertices", matrices)])


def _check_against_peer(site: Site, places: list[int], peer_cells: list[Any]) -> None:
    theirs = {(source, target): cost for source, target, cost in peer_cells}
    for source_n, target_n, _, travel_s, _ in site.rows(_MATRIX.format("alpha => 0.5"), {"places": places}):
        pair = places[source_n - 1], places[target_n - 1]
        check(math.isclose(travel_s, theirs.get(pair, 0), rel_tol=1e-8), f"the cell of {pair} with no weather")


def _check_against_trips(site: Site, places: list[Any], options: Any, cells: list[Any]) -> None:
    for source_n, target_n, status, travel_s, _ in random.Random(1).sample(cells, _CELLS_CHECKED):
        pair = places[source_n - 1], places[target_n - 1]
        trip = site.db.route(*pair, **STORMS.arguments(), options=options)
        ours_s, trip_s = (math.inf if time_s is None else time_s for time_s in (travel_s, trip.travel_s))
        # Each side that claims a proof must be no slower than the other.
        check(status in ("feasible", "undecided") or ours_s <= trip_s + 1e-3, f"the cell of {pair}")
        check(trip.status in ("feasible", "undecided") or trip_s <= ours_s + 1e-3, f"the trip of {pair}")
