"""Which hierarchies there are: one for each named set of avoided keywords and the empty set, at each top speed."""

from collections.abc import Iterable

from ..base.errors import InputError
from ..server.session import Connection

MOST_SETS, _MOST_SPEEDS = 16, 4
Keywords = tuple[str, ...]
Named = Iterable[str | Iterable[str]] | str
Speeds = Iterable[str | float] | str | float
_REMEMBERED = "SELECT keywords FROM prao_internal.hierarchy WHERE top_speed_kmh IS NULL ORDER BY id"


def sets_to_build(connection: Connection, added: Named, forgotten: Named) -> list[Keywords]:
    """Those that are remembered, with some added and some forgotten."""
    remembered = [tuple(words) for (words,) in connection.execute(_REMEMBERED)]
    for keywords in _read(connection, forgotten, strict=False):
        if keywords not in remembered:
            known = "; ".join(",".join(each) for each in remembered if each) or "none"
            raise InputError(f"there is no hierarchy for {','.join(keywords)}", f"The sets that have one: {known}.")
        remembered.remove(keywords)
    sets = list(dict.fromkeys([(), *remembered, *_read(connection, added, strict=True)]))
    if len(sets) > MOST_SETS + 1:
        raise InputError(
            f"that makes {len(sets) - 1} sets of keywords; the limit is {MOST_SETS}", "Drop one with --forget."
        )
    return sets


def speeds_to_build(connection: Connection, added: Speeds, forgotten: Speeds) -> list[float]:
    """The same for top speeds, in km/h."""

    def read(speeds: Speeds) -> set[float]:
        listed = list(map(str, [speeds] if isinstance(speeds, str | int | float) else speeds))
        statement = "SELECT prao_internal.top_speed_kmh(typed) FROM unnest(%s::text[]) typed"
        return {speed for (speed,) in connection.execute(statement, [listed], binary=True)}

    rows = connection.execute("SELECT top_speed_kmh FROM prao_internal.hierarchy", binary=True)
    remembered, dropped = {speed for (speed,) in rows if speed}, read(forgotten)
    for speed in dropped - remembered:
        known = ", ".join(f"{each:g}" for each in sorted(remembered)) or "none"
        raise InputError(f"there is no hierarchy for {speed:g} km/h", f"The top speeds that have one: {known}.")
    if len(speeds := remembered - dropped | read(added)) > _MOST_SPEEDS:
        message = f"that makes {len(speeds)} top speeds; the limit is {_MOST_SPEEDS}"
        raise InputError(message, "Drop one with --forget-top-speed.")
    return sorted(speeds)


def _read(connection: Connection, named: Named, strict: bool) -> list[Keywords]:
    """Folded and sorted, just as a query would read them."""
    sets = []
    for typed in [named] if isinstance(named, str) else named:
        words = [typed] if isinstance(typed, str) else list(typed)
        if not words or not all(isinstance(word, str) and word.strip() for word in words):
            raise InputError(f"{typed!r} is not a set of keywords", "Give one or more, such as toll,tunnel.")
        statement = "SELECT avoid, warnings FROM prao_internal.with_keywords(prao_internal.default_query(), %s::text[])"
        ((avoid, warnings),) = connection.execute(statement, [words])
        if strict and warnings:
            raise InputError(warnings[0], "Name keywords from `prao report network`.")
        sets.append(tuple(sorted(set(avoid))))
    return sets
