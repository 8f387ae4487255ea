"""Bans by the hour or the season, as closures."""

from collections import Counter
from functools import cache, partial, reduce
from itertools import combinations
from operator import and_, or_
from typing import NamedTuple

from ...closures.closure import Closure
from ...closures.schedules import Calendar, Minutes, Place, Spell, read_rules, zone_at
from ...network import Network
from .cases import Times
from .public_holidays import PublicHolidays, Region

_MOST_LISTED = 20
ALL_HOURS = Spell(None, None, None)


class Ban(NamedTuple):
    """`tag` is as the map has it. The rest are as in a `Closure`, or else in a `Case`."""

    tag: str
    during: Times = ()
    outside: tuple[Times, ...] = ()
    limits: tuple[tuple[str, float], ...] = ()
    forward: bool | None = None
    keyword: str | None = None
    is_guess: bool = False


class _Selectors(NamedTuple):
    """What some opening hours name."""

    hours: bool
    weekdays: bool
    dates: bool

    def finest(self) -> "_Selectors":
        return _Selectors(self.hours, self.weekdays and not self.hours, not (self.hours or self.weekdays))


class Schedules:
    """Works out opening hours on a network's edges. With no `zone`, each is in that of its own place."""

    def __init__(self, network: Network, zone: str | None, region: Region | None) -> None:
        self._lines, self._zone, self.holidays = network.lines, zone, PublicHolidays(region)
        # One place stands for all in its zone, which are in one country.
        self._places: dict[str, Place] = {}
        self._spells_of = cache(self._worked_out)

    def on(self, edge: int, during: Times, outside: tuple[Times, ...]) -> tuple[list[Spell], str, bool]:
        """The spells, their zone, and whether they lack public holidays that they name."""
        lon, lat = self._lines.points[self._lines.offsets[edge]].tolist()
        own_zone = zone_at(lon, lat)
        self._places.setdefault(own_zone, (lon, lat))
        return self._spells_of(during, outside, own_zone)

    def _worked_out(self, during: Times, outside: tuple[Times, ...], own_zone: str) -> tuple[list[Spell], str, bool]:
        texts, zone = [*during, *(text for each in outside for text in each)], self._zone or own_zone
        calendar = Calendar(texts, partial(self.holidays.at, self._places[own_zone]))
        closed = _in_all(calendar, during, wide=True) if during else ~calendar.never()
        for exception in outside:
            closed &= ~_in_all(calendar, exception, wide=False)
        return calendar.spells(closed, zone), zone, calendar.lacks_holidays


def add_closures(network: Network, bans: list[tuple[int, Ban]], schedules: Schedules) -> None:
    """Each ban comes with its edge."""
    closures: list[Closure] = []
    unread: Counter[str] = Counter()
    zones: Counter[str] = Counter()
    for edge, ban in bans:
        spells, named, is_guess = [ALL_HOURS], None, ban.is_guess
        if ban.during or ban.outside:
            spells, named, lacks_holidays = schedules.on(edge, ban.during, ban.outside)
            # An exception that never holds has been misread.
            is_guess |= lacks_holidays or bool(ban.outside)
        if is_guess and spells == [ALL_HOURS]:
            unread[ban.tag] += 1
        elif named:
            zones[named] += 1
        closures += [
            Closure(edge, None, starts, ends, ban.keyword, ban.tag, weekly, named, ban.forward, limits=ban.limits)
            for starts, ends, weekly in spells
        ]
    network.closures = closures
    network.notes += [f"bans of an edge by the hour or the season, in {name} time: {n:,}" for name, n in zones.items()]
    network.notes += tags_note("bans of an edge that cannot be read, and so hold at all hours", unread)


def tags_note(what: str, tags: Counter[str]) -> list[str]:
    listed = ", ".join(repr(tag[:80]) for tag, _ in tags.most_common(_MOST_LISTED))
    return [f"{what}: {tags.total():,} ({listed})"] * bool(tags)


def _in_all(calendar: Calendar, texts: Times, wide: bool) -> Minutes:
    """Where two never overlap, as in `07:00-09:00 and 16:00-18:00`, the mapper's AND makes a list of like times."""
    minutes = {text: calendar.minutes(text, wide) for text in texts}
    apart = [pair for pair in combinations(minutes, 2) if _are_apart(calendar, *pair, wide)]
    if not apart:
        return reduce(and_, minutes.values())
    kinds = {text: _selectors(text).finest() if wide else _selectors(text) for text in minutes}
    if wide and any(kinds[one] != kinds[other] for one, other in apart):
        return reduce(or_, minutes.values())
    lists = ([minutes[text] for text in minutes if kinds[text] == kind] for kind in set(kinds.values()))
    return reduce(and_, (reduce(or_, listed) for listed in lists))


def _are_apart(calendar: Calendar, one: str, other: str, wide: bool) -> bool:
    """In a ban `Su and PH` counts too, though a holiday may fall on a Sunday."""
    rules = [rule for text in (one, other) for rule in read_rules(text) or ()]
    has_holidays = any(rule.holiday_offsets and not rule.is_off for rule in rules)
    if wide and has_holidays and _selectors(one).weekdays and _selectors(other).weekdays:
        return True
    return not (calendar.minutes(one, True) & calendar.minutes(other, True)).any()


def _selectors(text: str) -> _Selectors:
    named = [(rule.has_hours(), rule.weekdays or rule.holiday_offsets, rule.dates) for rule in read_rules(text) or ()]
    return _Selectors(*map(any, zip(*named, strict=True)))
