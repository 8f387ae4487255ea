"""The sets of avoided keywords that have a hierarchy of their own. The empty set always has one."""

from collections.abc import Iterable

from ..base.errors import InputError
from ..server.session import Connection

MOST_SETS = 16
Keywords = tuple[str, ...]
Named = Iterable[str | Iterable[str]] | str


def sets_to_build(connection: Connection, added: Named, forgotten: Named) -> list[Keywords]:
    """Those that are remembered, with some added and some forgotten."""
    remembered = [
        tuple(words) for (words,) in connection.execute("SELECT keywords FROM prao_internal.hierarchy ORDER BY id")
    ]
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
