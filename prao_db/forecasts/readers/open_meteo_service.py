"""Asking Open-Meteo for a network's weather, within its quota."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import sleep
from typing import Any
from urllib.parse import quote, quote_plus

import httpx
import numpy as np

from ...base.errors import ConnectionFailed, InputError
from ...base.progress import progress_bar
from ..hours import HOUR_S, hour_start
from ..options import Options
from ..samples import Floats, Forecast, Integers, Target
from ..steps.fields import Field
from ..steps.space import Points, on_sphere
from .open_meteo import SERVICE_NAMES, as_forecast, read_fields

_DEFAULT_ENSEMBLE = "dwd_icon_seamless_eps"
_FINEST_CELL_KM = 2
# The service takes 1,000, but their coordinates make a URL that proxies refuse.
_LOCATIONS_PER_REQUEST = 100
_RETRY_WAITS_S = (2, 10)
_MINUTE_S = 60
_TIMEOUT_S = 60


@dataclass(frozen=True)
class Download:
    """Every vertex is within `reach_km` of one of the locations."""

    fields: list[Field]
    locations: int
    reach_km: float
    calls: float

    def __str__(self) -> str:
        return (
            f"locations asked for: {self.locations:,}, one within {self.reach_km:.1f} km of every vertex; "
            f"calls spent: {math.ceil(self.calls):,}"
        )

    def as_forecast(self, options: Options, target: Target) -> Forecast:
        first_hour = hour_start(self.fields[0].steps[0].end_s // HOUR_S)
        # Twice the reach, so that a vertex between locations draws on both sides.
        options = replace(options, start=first_hour, max_distance_km=2 * self.reach_km + 1)
        forecast = as_forecast(self.fields, target, options, "Open-Meteo")
        series = [replace(each, gap_reason="Open-Meteo has null for them") for each in forecast.series]
        return replace(forecast, series=series, notes=[str(self), *forecast.notes])


def sample_vertices(lon: Floats, lat: Floats, most: int) -> tuple[Integers, float]:
    """One vertex from each occupied cell of the finest grid that has at most so many, and their reach.

    Asking at vertices spends no quota on sea or desert, and gets the weather at the road's own height.
    """
    positions = on_sphere(lon, lat)
    corner = positions.min(axis=0)
    cell_km = float(_FINEST_CELL_KM)
    while True:
        keys = np.floor((positions - corner) / cell_km).astype(np.int64) @ np.array([1 << 32, 1 << 16, 1])
        occupied = len(np.unique(keys))
        if occupied <= most:
            break
        cell_km *= max(1.05, (occupied / most) ** 0.4)
    _, cells, counts = np.unique(keys, return_inverse=True, return_counts=True)
    centres = np.stack([np.bincount(cells, axis) / counts for axis in positions.T], axis=1)
    by_cell = np.lexsort((np.linalg.norm(positions - centres[cells], axis=1), cells))
    chosen = by_cell[np.cumsum(counts) - counts]
    return chosen, float(np.linalg.norm(positions - positions[chosen[cells]], axis=1).max())


class _Service:
    def __init__(self, client: httpx.Client, url: str, parameters: dict[str, Any], api_key: str | None) -> None:
        self._client, self._url, self._parameters, self._key = client, url, parameters, api_key

    def without_key(self, text: str) -> str:
        if self._key:
            for spelling in (self._key, quote(self._key, safe=""), quote_plus(self._key), quote(self._key)):
                text = text.replace(spelling, "***")
        return text

    def filter(self, record: logging.LogRecord) -> bool:
        """For httpx's logger, which records each URL whole."""
        record.msg, record.args = self.without_key(record.getMessage()), ()
        return True

    def ask(self, lon: Floats, lat: Floats) -> list[Any]:
        parameters = self._parameters | {
            name: ",".join(f"{degrees:.4f}" for degrees in values)
            for name, values in (("latitude", lat), ("longitude", lon))
        }
        if self._key:
            parameters["apikey"] = self._key
        for wait_s in (*_RETRY_WAITS_S, None):
            answer = self._attempt(parameters, len(lon))
            if isinstance(answer, list):
                return answer
            if wait_s:
                sleep(_MINUTE_S if "Minutely" in answer else wait_s)
        raise ConnectionFailed(
            f"Open-Meteo failed {len(_RETRY_WAITS_S) + 1} times: {answer}",
            "Check the network and try again. The forecasts already held are unchanged.",
        )

    def _attempt(self, parameters: dict[str, Any], count: int) -> list[Any] | str:
        """The locations' answers, or the reason for a failure that may pass."""
        try:
            response = self._client.get(self._url, params=parameters)
        except (httpx.InvalidURL, httpx.UnsupportedProtocol):
            raise InputError("the service's URL cannot be read", "Write it as https://HOST/v1/forecast.") from None
        except httpx.HTTPError as error:
            return self.without_key(f"{type(error).__name__}: {error}")
        try:
            body = response.json()
        except ValueError:
            body = None
        status = response.status_code
        refused = isinstance(body, dict) and body.get("error")
        if status == 200 and not refused:
            answers = [body] if isinstance(body, dict) else body
            # A failure in mid-stream keeps status 200.
            return answers if isinstance(answers, list) and len(answers) == count else "the answer was cut short"
        reason = self.without_key(f"{status} {body.get('reason') if refused else response.reason_phrase}")[:300]
        if status == 429 and any(period in reason for period in ("Hourly", "Daily", "Monthly")):
            raise ConnectionFailed(
                f"Open-Meteo's quota is spent: {reason}",
                "Fetch less often, lower --quota, or use an API key.",
            )
        if status in (200, 408, 429) or status >= 500:
            return reason
        raise InputError(f"Open-Meteo refused the request: {reason}", "Check the fields, model, URL and API key.")


@contextmanager
def _connected(url: str, parameters: dict[str, Any], api_key: str | None) -> Iterator[_Service]:
    logger = logging.getLogger("httpx")
    with httpx.Client(timeout=_TIMEOUT_S) as client:
        service = _Service(client, url, parameters, api_key)
        logger.addFilter(service)
        try:
            yield service
        finally:
            logger.removeFilter(service)


def service_url(ensemble: bool, has_key: bool) -> str:
    host = f"{'customer-' if has_key else ''}{'ensemble-' if ensemble else ''}api.open-meteo.com"
    return f"https://{host}/v1/{'ensemble' if ensemble else 'forecast'}"


def download(
    lon: Floats,
    lat: Floats,
    *,
    fields: Sequence[str],
    hours: int,
    ensemble: bool,
    model: str | None,
    quota: int,
    url: str | None,
    api_key: str | None,
    progress: bool,
) -> Download:
    names = list(dict.fromkeys(SERVICE_NAMES.get(name.lower(), name) for name in fields))
    # One more, since the last hour's gusts and rain come with the next timestamp.
    parameters = {
        "hourly": ",".join(names),
        "forecast_hours": hours + 1,
        "timezone": "GMT",
        "timeformat": "unixtime",
    }
    if model or ensemble:
        parameters["models"] = model or _DEFAULT_ENSEMBLE

    def calls_per_location(columns: int) -> float:
        return max(1, columns / 10 * max(1, (hours + 1) / 24 / 14))

    with _connected(url or service_url(ensemble, bool(api_key)), parameters, api_key) as service:
        cost, spent = calls_per_location(len(names)), 0.0
        if ensemble:
            # Only an answer tells how many members the model has, and each one counts.
            probed = read_fields(service.ask(lon[:1], lat[:1]), "Open-Meteo's answer")
            cost = spent = calls_per_location(sum(len({step.member for step in each.steps}) for each in probed))
        if spent + cost > quota:
            raise InputError(
                f"a quota of {quota} calls is too small: one location takes {math.ceil(spent + cost)}",
                "Raise --quota, or ask for fewer fields.",
            )
        chosen, reach_km = sample_vertices(lon, lat, int((quota - spent) / cost))
        answers = []
        with progress_bar(progress, "Asking Open-Meteo", "locations", len(chosen)) as bar:
            for first in range(0, len(chosen), _LOCATIONS_PER_REQUEST):
                batch = chosen[first : first + _LOCATIONS_PER_REQUEST]
                answers += service.ask(lon[batch], lat[batch])
                bar.update(len(batch))
    found = read_fields(answers, "Open-Meteo's answer", Points(lon[chosen], lat[chosen]))
    if len(found) < len(names):
        raise InputError(
            f"Open-Meteo's answer has {len(found)} of the {len(names)} fields asked for",
            "Check the fields and URL.",
        )
    return Download(found, len(chosen), reach_km, spent + cost * len(chosen))
