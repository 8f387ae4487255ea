"""Writing, loading, fetching and generating forecasts."""

import os
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...base.errors import InputError
from ...forecasts.hours import LONGEST_WINDOW_HOURS, hour_of
from ...forecasts.options import DEFAULT_FIELDS, DEFAULT_QUOTA, FETCH_DISTANCE_KM, Options, check_count, name_list
from ...forecasts.summary import ForecastSummary
from ...text.times import instant
from ..calls import listening
from ..remarks import pass_on
from .connected import Connected

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ...forecasts.loader import Reader


class Forecasts(Connected):
    def put_forecast(
        self,
        variable: str,
        valid_at: datetime | str,
        vertices: "ArrayLike",
        readings: "ArrayLike",
        confidences: "ArrayLike",
        unit: str | None = None,
    ) -> None:
        """Set one hour for the vertices named, as `prao_put_forecast` does.

        With a `unit`, the readings are converted from it, and a variable that does not exist is created.
        """
        from ...forecasts import arrays
        from ...forecasts.arrays import as_array
        from ...forecasts.writer import create_variable

        when = instant(valid_at, "valid_at")
        ids = as_array(vertices, "vertices", "int64")
        values, trust = (
            as_array(readings, "readings", "float64"),
            as_array(confidences, "confidences", "float64"),
        )
        with self._session.transaction() as connection, listening(connection) as heard:
            if unit:
                create_variable(connection, variable, unit)
            arrays.call(connection, "public.prao_put_forecast", variable, when, ids, values, trust, unit)
        pass_on(heard.warnings, None, 2)

    def load_forecast(
        self,
        path: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
        *,
        fields: str | Sequence[str] | None = None,
        level: str | float | None = None,
        variable: str | None = None,
        source_unit: str | None = None,
        start: datetime | str | None = None,
        hours: int | None = None,
        confidence: float | None = None,
        accumulation: str | None = None,
        max_distance_km: float = Options.max_distance_km,
        timezone: str | None = None,
        encoding: str | None = None,
        progress: bool = False,
        force: bool = False,
        leave_out: float = Options.leave_out,
        max_unpacked_gb: float = Options.max_unpacked_gb,
        sheet: str | None = None,
        date_order: str | None = None,
    ) -> ForecastSummary:
        """Load tables, GRIB, NetCDF or saved Open-Meteo files, folders or archives as one source: all of it or none.

        The arguments are the options of `prao forecast load`, described in docs/forecasts.md and docs/weather-files.md.
        """
        from ...forecasts.readers.files import open_forecast

        options = Options(
            fields=name_list(fields),
            level=None if level is None else str(level).removesuffix(".0"),
            variable=variable,
            source_unit=source_unit,
            start=start,
            hours=hours,
            confidence=confidence,
            accumulation=accumulation,
            max_distance_km=max_distance_km,
            timezone=timezone,
            encoding=encoding,
            leave_out=leave_out,
            max_unpacked_gb=max_unpacked_gb,
            sheet=sheet,
            date_order=date_order,
        )
        paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
        with open_forecast(paths, options, progress) as read:
            return self._load_samples(read, progress, force)

    def fetch_forecast(
        self,
        fields: str | Sequence[str] | None = None,
        *,
        hours: int = 48,
        ensemble: bool = False,
        model: str | None = None,
        variable: str | None = None,
        confidence: float | None = None,
        quota: int = DEFAULT_QUOTA,
        url: str | None = None,
        api_key: str | None = None,
        progress: bool = False,
        leave_out: float = Options.leave_out,
        max_distance_km: float = FETCH_DISTANCE_KM,
    ) -> ForecastSummary:
        """Load the coming hours from Open-Meteo, spending at most `quota` of its calls.

        `fields` defaults to wind, gust, temperature and precipitation, and `api_key` to the
        environment's PRAO_OPEN_METEO_KEY. No lock is held during the download.
        """
        from ...forecasts.readers.open_meteo_service import Sites, download
        from ...forecasts.target import read_target

        check_count(hours, "hours", 1, LONGEST_WINDOW_HOURS)
        check_count(quota, "quota", 1, 1_000_000)
        options = Options(
            name_list(fields) or DEFAULT_FIELDS,
            variable=variable,
            hours=hours,
            confidence=confidence,
            leave_out=leave_out,
            max_distance_km=max_distance_km,
        )
        answer = download(
            self._session.read(lambda connection: Sites.of(read_target(connection))),
            fields=options.fields,
            hours=hours,
            ensemble=ensemble,
            model=model,
            quota=quota,
            url=url,
            api_key=api_key or os.environ.get("PRAO_OPEN_METEO_KEY"),
            progress=progress,
        )
        return self._load_samples(partial(answer.as_forecast, options), progress)

    def generate_weather(
        self,
        kind: str = "random",
        variable: str = "wind",
        start: datetime | str | None = None,
        hours: int = 24,
        seed: int = 0,
        progress: bool = False,
    ) -> ForecastSummary:
        """Load seeded wind in mph, from the hour that holds `start` (default: now).

        `random` is the paper's: uniform from 0 to 100 at each vertex. `storms` drift over a calm
        background, and put a tenth of the vertices above 40 mph in every hour.
        """
        from ...forecasts.generators import GENERATORS

        if kind not in GENERATORS:
            raise InputError(f"there is no weather generator {kind!r}", f"Use {' or '.join(GENERATORS)}.")
        check_count(hours, "hours", 1, LONGEST_WINDOW_HOURS)
        check_count(seed, "seed", 0, 2**64 - 1)
        first = hour_of(datetime.now(UTC) if start is None else instant(start, "start"))
        span = list(range(first, first + hours))
        return self._load_samples(lambda target: GENERATORS[kind](target, variable, span, seed), progress)

    def _load_samples(self, read: "Reader", progress: bool, force: bool = False) -> ForecastSummary:
        from ...forecasts.loader import load

        with self._session.transaction() as connection:
            return load(connection, read, progress, force)
