"""What OpenStreetMap's tags mean for a car or a truck."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....text import quantities
from ...network import Keywords

Tags = Mapping[str, str]

_CLASS_SPEEDS_KMH = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 70,
    "primary_link": 45,
    "secondary": 60,
    "secondary_link": 40,
    "tertiary": 50,
    "tertiary_link": 35,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "service": 15,
    "track": 15,
    "living_street": 10,
    "ferry": 15,
    "shuttle_train": 50,
}
# Driven only where a tag lets motor vehicles in.
_PATHS = {"pedestrian", "footway", "path", "cycleway", "bridleway", "busway"}
_PATH_SPEED_KMH = 10
_CARRIERS = {"ferry", "shuttle_train"}
_UNPAVED_TOP_KMH = {
    **dict.fromkeys(("compacted", "fine_gravel"), 50),
    **dict.fromkeys(("unpaved", "gravel", "pebblestone"), 30),
    **dict.fromkeys(("dirt", "earth", "ground", "rock"), 20),
    **dict.fromkeys(("grass", "sand", "mud", "clay", "ice", "snow"), 10),
}
_SURFACE_TOP_KMH = _UNPAVED_TOP_KMH | dict.fromkeys(("cobblestone", "unhewn_cobblestone", "sett"), 30)
_TRUCK_TOP_KMH = 90

# The most specific key comes first, and wins.
_MODES = {
    "car": ("motorcar", "motor_vehicle", "vehicle"),
    "truck": ("hgv", "motorcar", "motor_vehicle", "vehicle"),
}
_OPEN = {"yes", "designated", "permissive", "official", "discouraged"}
_LOCAL = {"destination", "delivery", "customers", "local"}
_SHUT = {
    "no",
    "private",
    "permit",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "restricted",
}
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sally_port"}
_PASSABLE = _GATES | {
    "no",
    "entrance",
    "toll_booth",
    "border_control",
    "cattle_grid",
    "height_restrictor",
    "kerb",
}
_HEIGHT_KEYS = ("maxheight", "maxheight:physical")
_WEIGHT_KEYS = ("maxweight", "maxweightrating")
_FLAGS = ("tunnel", "bridge", "ford", "construction", "flood_prone")

NODE_KEYS = ("barrier", "ford", "flood_prone", "highway", "maxheight", "maxweight")
_DECIDING_KEYS = {
    *("highway", "route", "area", "service", "junction", "oneway", "access", "foot", "bicycle", "impassable"),
    *("smoothness", "surface", "tracktype", "maxspeed", "duration", "hazmat", "toll"),
    *_MODES["truck"],
    *_HEIGHT_KEYS,
    *_WEIGHT_KEYS,
    *_FLAGS,
}


def decides_road(key: str) -> bool:
    """Whether `Profile.road` may read this key. Ways that agree on all such keys share one answer."""
    return key.partition(":")[0] in _DECIDING_KEYS


@dataclass(frozen=True)
class Road:
    """A speed of 0 closes that direction. `doubts` names the tags that were not followed."""

    forward_kmh: float
    backward_kmh: float
    keywords: Keywords
    duration_s: float | None
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Refusal:
    """Why a way is left out. `road_is` completes "which is ...", for a way that others could drive."""

    counted_as: str
    road_is: str | None = None
    holds_points: bool = False


_TOO_BIG = Refusal("ways with too low a height or weight limit", "closed by a height or weight limit", True)


@dataclass(frozen=True)
class Profile:
    vehicle: str = "car"
    height_m: float | None = None
    weight_t: float | None = None

    def __str__(self) -> str:
        height = f", {self.height_m:.3g} m high" if self.height_m else ""
        return self.vehicle + height + (f", {self.weight_t:.3g} t" if self.weight_t else "")

    def road(self, tags: Tags) -> Road | Refusal:
        """How a way is driven, or the reason that it is not."""
        kind = tags["route"] if tags.get("route") in _CARRIERS else tags.get("highway", "")
        if refusal := self._not_a_road(kind, tags):
            return refusal
        oneway = next((tags[key] for key in self._keys("oneway", "") if key in tags), "")
        if oneway == "reversible":
            return Refusal("ways whose direction changes by the hour", "one-way by the hour")
        directions = _directions(oneway, kind, tags)
        refusals = {direction: self._refusal(tags, direction) for direction in directions}
        if (refusal := refusals[directions[0]]) and all(refusals.values()):
            return refusal

        doubts: set[str] = set()
        forward_kmh, backward_kmh = (
            self._speed_kmh(kind, tags, direction, doubts) if direction in refusals and not refusals[direction] else 0.0
            for direction in (":forward", ":backward")
        )
        if any(key.endswith(":conditional") for key in tags):
            doubts.add("a conditional rule, which is not applied")
        if any(None in self._size_limits(tags, direction) for direction in directions):
            doubts.add("an unreadable height or weight limit, which is not applied")
        duration_s = quantities.duration_s(tags.get("duration", "")) if kind in _CARRIERS else None
        return Road(forward_kmh, backward_kmh, self._keywords(kind, tags), duration_s, tuple(sorted(doubts)))

    def blocks(self, tags: Tags) -> bool:
        """Whether a node stops this vehicle."""
        if self._too_big(tags, ""):
            return True
        if "barrier" not in tags:
            return False
        if access := _access(tags, (*_MODES[self.vehicle], "access")):
            return access in _SHUT
        return tags["barrier"] not in _PASSABLE or tags.get("locked") == "yes"

    def _keys(self, key: str, direction: str) -> list[str]:
        """The spellings of a key that bind this vehicle, most specific first."""
        modes = [f":{mode}" for mode in _MODES[self.vehicle]]
        return [key + mode + suffix for mode in (*modes, "") for suffix in (direction, "")]

    def _not_a_road(self, kind: str, tags: Tags) -> Refusal | None:
        invited = _access(tags, _MODES[self.vehicle]) in _OPEN | _LOCAL
        if kind in ("construction", "proposed"):
            return Refusal("ways not yet built", "under construction" if kind == "construction" else None)
        if kind in _CARRIERS:
            for_people = "foot" in tags or "bicycle" in tags
            named = _access(tags, _MODES[self.vehicle])
            return Refusal("ferries for people only") if for_people and not named else None
        if kind not in _CLASS_SPEEDS_KMH and not (kind in _PATHS and invited):
            return Refusal("paths and other ways that are not roads")
        if tags.get("area") == "yes":
            return Refusal("ways that outline an area")
        if tags.get("impassable") == "yes" or tags.get("smoothness") == "impassable":
            return Refusal("impassable ways", "impassable")
        if not invited and (tags.get("service") == "emergency_access" or (kind == "track" and self.vehicle == "truck")):
            return self._no_access()
        return None

    def _no_access(self) -> Refusal:
        return Refusal(f"ways closed to a {self.vehicle}", f"closed to a {self.vehicle}")

    def _refusal(self, tags: Tags, direction: str) -> Refusal | None:
        keys = [mode + suffix for mode in (*_MODES[self.vehicle], "access") for suffix in (direction, "")]
        if _access(tags, tuple(keys)) in _SHUT:
            return self._no_access()
        return _TOO_BIG if self._too_big(tags, direction) else None

    def _size_limits(self, tags: Tags, direction: str) -> list[float | None]:
        """Each limit that applies, as a multiple of this vehicle's size."""
        limits: list[float | None] = []
        for size, names, read in (
            (self.height_m, _HEIGHT_KEYS, quantities.height_m),
            (self.weight_t, _WEIGHT_KEYS, quantities.weight_t),
        ):
            for name in names if size else ():
                text = next((tags[key] for key in self._keys(name, direction) if key in tags), "none")
                if text == "below_default":
                    # Too low for an ordinary truck, by an amount that nobody has measured.
                    limits.append(0.0)
                elif size and text not in ("none", "default", "no", "unsigned"):
                    limits += (limit / size if limit else None for limit in map(read, text.split(";")))
        return limits

    def _too_big(self, tags: Tags, direction: str) -> bool:
        return any(limit is not None and limit < 1 - 1e-9 for limit in self._size_limits(tags, direction))

    def _speed_kmh(self, kind: str, tags: Tags, direction: str, doubts: set[str]) -> float:
        posted = [tags[key] for key in self._keys("maxspeed", direction) if key in tags]
        limit = next(filter(None, map(quantities.speed_limit_kmh, posted)), None)
        if posted and not limit:
            doubts.add("an unusable maxspeed, replaced by the default for the class")
        speed = limit or _CLASS_SPEEDS_KMH.get(kind, _PATH_SPEED_KMH)
        speed = min(speed, _SURFACE_TOP_KMH.get(tags.get("surface", ""), speed))
        return min(speed, _TRUCK_TOP_KMH) if self.vehicle == "truck" else speed

    def _keywords(self, kind: str, tags: Tags) -> Keywords:
        keywords = {
            kind,
            kind.removesuffix("_link"),
            *(flag for flag in _FLAGS if tags.get(flag, "no") != "no"),
        }
        if next((tags[key] for key in self._keys("toll", "") if key in tags), "no") != "no":
            keywords.add("toll")
        if _is_unpaved(kind, tags):
            keywords.add("unpaved")
        if _access(tags, (*_MODES[self.vehicle], "access")) in _LOCAL:
            keywords.add("destination")
        if _access(tags, ("hgv", "hgv:forward", "hgv:backward")) in _SHUT | _LOCAL:
            keywords.add("no_truck")
        if _bans_hazmat(tags):
            keywords.add("no_hazmat")
        return tuple(sorted(keywords))


def node_keywords(tags: Tags) -> Keywords:
    """What a node lends to the edges that touch it: a ford is often mapped as a single point."""
    keywords = {flag for flag in ("ford", "flood_prone") if tags.get(flag, "no") != "no"}
    if tags.get("highway") == "ford":
        keywords.add("ford")
    if tags.get("barrier") == "toll_booth" or tags.get("highway") == "toll_gantry":
        keywords.add("toll")
    return tuple(keywords)


def _access(tags: Tags, keys: tuple[str, ...]) -> str:
    """The first value that is understood. Of a list such as `agricultural;delivery`, the most open."""
    for key in keys:
        values = [value.strip() for value in tags.get(key, "").split(";")]
        for group in (_OPEN, _LOCAL, _SHUT):
            for value in values:
                if value in group:
                    return value
    return ""


def _directions(oneway: str, kind: str, tags: Tags) -> tuple[str, ...]:
    if oneway in ("-1", "reverse"):
        return (":backward",)
    implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
    if oneway in ("yes", "true", "1") or (implied and oneway not in ("no", "false", "0", "alternating")):
        return (":forward",)
    return (":forward", ":backward")


def _is_unpaved(kind: str, tags: Tags) -> bool:
    if "surface" in tags:
        return tags["surface"] in _UNPAVED_TOP_KMH
    return tags["tracktype"] != "grade1" if "tracktype" in tags else kind == "track"


def _bans_hazmat(tags: Tags) -> bool:
    """A ban on any class of dangerous goods, at any time, counts: the load is not known here."""
    for key, value in tags.items():
        if key == "hazmat:adr_tunnel_cat" and value.upper() != "A":
            return True
        if key.partition(":")[0] == "hazmat" and value.partition("@")[0].strip() in _SHUT | _LOCAL:
            return True
    return False
