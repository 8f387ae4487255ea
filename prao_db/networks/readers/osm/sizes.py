"""The limits on size and weight in the tags of a way or a node."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...limits import is_over, read_limit
from .access import MODES, Access, Tags, clauses, conditional_bans

LIMIT_KEYS = {
    "maxheight": "height",
    "maxwidth": "width",
    "maxlength": "length",
    "maxaxleload": "axle_load",
    **dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"), "weight"),
}
# A key with any other ending is a limit, and binds.
_NOT_OURS = {
    *("signed", "source", "note", "check_date", "date", "type", "reason", "description", "fixme"),
    *("bus", "psv", "coach", "tourist_bus", "taxi", "agricultural", "forestry", "emergency"),
    *("foot", "bicycle", "horse", "moped", "motorcycle", "caravan", "motorhome", "boat"),
}
_FOR_TRUCKS = {"hgv", "hgv_articulated", "goods", "trailer"}
_OVER = re.compile(
    r"(?:max)?(height|width|length|axleload|(?:gc)?weight(?:rating)?)\s*(>=?|≥)\s*(.*?)\s*(?:\band\b|[);]|$)", re.I
)
# Below a size that is itself banned.
_JUST_UNDER = 0.001


@dataclass
class Limits:
    """`is_local` says that the vehicle is over a size from which the road is for local access."""

    mosts: dict[str, float] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)
    is_local: bool = False

    def lower(self, quantity: str, most: float | None) -> None:
        if most is not None:
            self.mosts[quantity] = min(most, self.mosts.get(quantity, most))

    def include(self, other: "Limits") -> None:
        for quantity, most in other.mosts.items():
            self.lower(quantity, most)
        self.unread |= other.unread
        self.is_local |= other.is_local

    def stop(self, sizes: Mapping[str, float]) -> bool:
        return any(is_over(sizes.get(quantity), most) for quantity, most in self.mosts.items())


def names_a_size(condition: str) -> bool:
    return bool(_OVER.search(condition))


def limits_of(tags: Tags, vehicle: str, sizes: Mapping[str, float], direction: str) -> Limits:
    """One that holds at some hours holds at all, and an exception, as for deliveries, is not made."""
    limits = Limits()
    for key in _binding_keys(tags, vehicle, direction):
        quantity = LIMIT_KEYS[key.partition(":")[0]]
        most, is_whole = read_limit(quantity, ";".join(value for value, _ in clauses(tags[key])))
        limits.lower(quantity, most)
        limits.unread |= set() if is_whole else {f"{key}={tags[key]}"}
    for key, access, condition in conditional_bans(tags, vehicle, direction):
        for name, sign, size in _OVER.findall(condition):
            quantity = LIMIT_KEYS[f"max{name.lower()}"]
            most = read_limit(quantity, size).most
            if most is None:
                limits.unread.add(f"{key}={tags[key]}")
                continue
            most = most if sign == ">" else round(most - _JUST_UNDER, 9)
            if access == Access.LOCAL and is_over(sizes.get(quantity), most):
                limits.is_local = True
            else:
                limits.lower(quantity, most)
    return limits


def _binding_keys(tags: Tags, vehicle: str, direction: str) -> list[str]:
    """Of keys that differ only by mode and direction, the most specific."""
    modes = [*MODES[vehicle], ""]
    ignored = _NOT_OURS | ({"forward", "backward"} - {direction[1:]}) | (_FOR_TRUCKS if vehicle == "car" else set())
    ranked: dict[tuple[str, ...], list[tuple[int, bool, str]]] = {}
    for key in tags:
        name, *endings = key.split(":")
        if name in LIMIT_KEYS and ignored.isdisjoint(endings):
            mode = next((ending for ending in endings if ending in modes), "")
            kind = (name, *(ending for ending in endings if ending not in (mode, direction[1:])))
            ranked.setdefault(kind, []).append((modes.index(mode), direction[1:] not in endings, key))
    return [min(keys)[2] for keys in ranked.values()]
