"""Many trips, from a file or from memory, and the result for each."""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import UTC, datetime
from typing import Any, TypeVar

from ..base.doubts import holding_doubts
from ..base.errors import InputError, PraoError
from ..base.progress import progress_bar
from ..engine import Engine
from ..output.records import BatchTrip, named_remarks, trip_label
from ..output.results import Route
from ..server.session import Session
from .directions import guided
from .frame_results import TripResults
from .frames import frame_trips, is_frame, listed_trips
from .jobs import check_jobs, search_in_jobs
from .options import gathered, words
from .remarks import pass_on
from .request import Request, one_of_many
from .searching import ClientRows, route_of, search_one_of_many
from .trip_rows import Reading, TripRows

Done = TypeVar("Done")


class Batch:
    def __init__(self, session: Session, engine: Engine, jobs: int, progress: bool) -> None:
        check_jobs(jobs)
        self._session, self._engine, self._jobs, self._progress = session, engine, int(jobs), progress

    def route_many(self, trips: Any, reading: Reading, shared: Mapping[str, Any]) -> TripResults[Route | PraoError]:
        if isinstance(trips, str | os.PathLike):
            raise InputError(f"the trips are {trips!r:.80}", "Give a list or a frame. For a file, call route_batch.")
        if not is_frame(trips):
            given = list(trips)
            return TripResults(self._route_each(listed_trips(given, reading, shared), _numbered(given), shared))
        shared = _for_a_table(shared)
        labels = [f"row {label}" for label in trips.index]
        with holding_doubts() as doubts:
            rows = list(frame_trips(trips, reading, shared))
        pass_on(doubts, shared.get("options"), 3)
        return TripResults(self._route_each(rows, labels, _timed(shared)), trips.index)

    def route_file(
        self, path: str | os.PathLike[str], reading: Reading, shared: Mapping[str, Any]
    ) -> TripResults[BatchTrip]:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"the path is a {type(path).__name__}", "Name a file. For a frame, call route_many.")
        shared = _for_a_table(shared)
        with holding_doubts() as doubts:
            trips = TripRows(path, reading, shared)
            rows = list(_read(trips))
        pass_on(doubts, shared.get("options"), 3)
        if not rows:
            raise InputError(f"{trips.table.path} has a header and no trips", "Check the export that made it.")
        labels = [trip_label(number, line, id) for number, (line, id, _) in enumerate(rows, 1)]
        results = self._route_each([trip for _, _, trip in rows], labels, _timed(shared))
        return TripResults(
            BatchTrip(result, line, label) for result, (line, label, _) in zip(results, rows, strict=True)
        )

    def _route_each(
        self, trips: Iterable[Any], labels: list[str], shared: Mapping[str, Any]
    ) -> list[Route | PraoError]:
        requests = [_or_error(one_of_many, trip, shared) for trip in trips]
        results: list[Route | PraoError] = []
        warnings: list[str] = []
        searches = self._searches([each.json() for each in requests if isinstance(each, Request)], warnings)
        with progress_bar(self._progress, "routing", "trips", len(requests)) as bar, closing(searches):
            for request in requests:
                result = _or_error(route_of, request, next(searches)) if isinstance(request, Request) else request
                results.append(guided(result, self._session) if isinstance(result, Route) else result)
                bar.update()
            # Lets the jobs end of themselves.
            next(searches, None)
        pass_on(warnings + named_remarks(zip(labels, results, strict=True), "warnings"), None, 4)
        return results

    def _searches(self, requests: list[str], warnings: list[str]) -> Generator[ClientRows | PraoError, None, None]:
        if self._jobs > 1:
            return search_in_jobs(self._session, requests, self._jobs, warnings)
        return (search_one_of_many(self._session, self._engine, request) for request in requests)


def _or_error(step: Callable[..., Done], *given: Any) -> Done | PraoError:
    """A trip's error, from this step or an earlier one, takes the place of its result."""
    try:
        return next((each for each in given if isinstance(each, PraoError)), None) or step(*given)
    except InputError as error:
        return error


def _numbered(trips: list[Any]) -> list[str]:
    ids = (trip.get("id") if isinstance(trip, Mapping) else None for trip in trips)
    return [trip_label(number, None, None if id is None else str(id)) for number, id in enumerate(ids, 1)]


def _for_a_table(shared: Mapping[str, Any]) -> dict[str, Any]:
    return gathered(shared) | {name: words(shared.get(name), name) for name in ("avoid", "avoid_weather")}


def _timed(shared: Mapping[str, Any]) -> dict[str, Any]:
    """The rows that have no departure all leave at one moment."""
    return {**shared, "depart_at": shared.get("depart_at") or datetime.now(UTC)}


def _read(trips: TripRows) -> Iterator[tuple[int | None, str | None, dict[str, Any] | InputError]]:
    """The line, id and arguments of each row, or its error."""
    try:
        for row in trips.table:
            yield row.line, trips.label(row), trips.arguments(row)
    except InputError as error:
        yield None, None, InputError(f"{error.message}; no later row was read", error.hint)
