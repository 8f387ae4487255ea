"""OpenStreetMap's opening hours, as the weekly schedules of closures."""

import re
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]

Place = tuple[float, float]
_WEEK_MINUTES = 7 * 24 * 60
_WHOLE_WEEK = (1 << _WEEK_MINUTES) - 1
_YEARS_AHEAD, _MOST_YEARS = 3, 40
# The parser knows no school holidays, and would read them as never. The sun's times differ from week to week.
_UNKNOWN_TIMES = re.compile(r'(?i)\bSH\b|sunrise|sunset|dawn|dusk|"')


class Spell(NamedTuple):
    """`weekly` is as in prao.closure. None is unbounded, or all hours."""

    starts: datetime | None
    ends: datetime | None
    weekly: str | None


def zone_at(lon: float, lat: float) -> str:
    noon = OpeningHours("12:00-13:00", coords=(lat, lon)).next_change(datetime(2027, 1, 5))
    return str(noon and noon.tzinfo)


def read_schedule(text: str, zone: str, place: Place | None) -> list[Spell] | None:
    """None if it cannot be read. Public holidays are those of the country at `place`.

    One that differs from week to week is exact from this year for three. Outside those, it holds in every minute of the
    week in which it does at some time of the year.
    """
    first_year = datetime.now().year
    years = [first_year, first_year + _YEARS_AHEAD - 2, *map(int, re.findall(r"\b(?:19|2\d)\d\d\b", text))]
    # A year that it names has a plain one on each side, which shows what holds beyond.
    first_year, past_year = min(years) - (len(years) > 2), max(years) + 2
    has_holidays = re.search(r"(?i)\bPH\b", text)
    if _UNKNOWN_TIMES.search(text) or past_year - first_year > _MOST_YEARS:
        return None
    if has_holidays and not (place and any(_weeks("PH", years[0], years[0] + 1, place))):
        return None
    try:
        weeks = _weeks(text, first_year, past_year, place if has_holidays else None)
    except ParserError:
        return None
    if not any(weeks):
        return None
    always, before, after = _WHOLE_WEEK, 0, 0
    for number, week in enumerate(weeks):
        always &= week
        before |= week if number < 53 else 0
        after |= week if number >= len(weeks) - 53 else 0
    spells, monday = [Spell(None, None, _weekly(always))] * bool(always), _first_monday(first_year)
    number = -1
    for week, run in groupby([before, *weeks, after]):
        first, number = number, number + len(list(run))
        if week != always:
            starts, ends = ((monday + timedelta(weeks=n)).replace(tzinfo=ZoneInfo(zone)) for n in (first, number))
            spells.append(Spell(starts if first >= 0 else None, ends if number <= len(weeks) else None, _weekly(week)))
    return spells


def _first_monday(year: int) -> datetime:
    return datetime(year, 1, 1) - timedelta(days=datetime(year, 1, 1).weekday())


@lru_cache(maxsize=1024)
def _weeks(text: str, first_year: int, past_year: int, place: Place | None) -> tuple[int, ...]:
    """For each week, a bit for each minute of local time in which it holds."""
    start, end = _first_monday(first_year), _first_monday(past_year) + timedelta(weeks=1)
    weeks = [0] * ((end - start).days // 7)
    # In opening hours a later rule cuts short an earlier one that runs past midnight. A ban's rules add up.
    for rule in [text] if re.search(r"(?i)\b(off|closed)\b", text) else filter(str.strip, text.split(";")):
        hours = OpeningHours(rule.strip(), coords=place and (place[1], place[0]), auto_timezone=False)
        for begins, ends, state, _ in hours.intervals(start, end):
            first, past = ((time - start) // timedelta(minutes=1) for time in (begins, ends or end))
            for week in range(first // _WEEK_MINUTES, (past - 1) // _WEEK_MINUTES + 1) if state != State.CLOSED else ():
                low, high = max(first - week * _WEEK_MINUTES, 0), min(past - week * _WEEK_MINUTES, _WEEK_MINUTES)
                weeks[week] |= (1 << high) - (1 << low)
    return tuple(weeks)


def _weekly(week: int) -> str | None:
    runs = re.finditer("1+", f"{week:b}"[::-1])
    return None if week == _WHOLE_WEEK else "{" + ",".join(f"[{run.start()},{run.end()})" for run in runs) + "}"
