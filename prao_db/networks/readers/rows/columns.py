"""Which column of a table, CSV file or layer plays which role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from ....base.errors import InputError
from ....text.table import heading_key
from ...limits import QUANTITIES, WEIGHTS

FLAG_ROLES = ("toll", "tunnel", "bridge")
END_ROLES = ("x1", "y1", "x2", "y2")
HEADINGS: dict[str, tuple[str, ...]] = {
    "id": ("id", "gid", "edge_id", "edge"),
    "source": ("source", "from", "source_id", "from_id", "from_node", "u"),
    "target": ("target", "to", "target_id", "to_id", "to_node", "v"),
    "cost": ("cost_s", "cost", "travel_s", "seconds"),
    "reverse_cost": ("reverse_cost_s", "reverse_cost", "reverse_travel_s", "reverse_seconds"),
    "speed": ("speed_kmh", "speed_kph", "kmh", "speed", "maxspeed"),
    "oneway": ("oneway",),
    "name": ("name", "osm_name", "road_name", "street"),
    "keywords": ("keywords", "highway", "fclass"),
    **{role: (role,) for role in FLAG_ROLES},
    **{name: (f"max_{name}", f"{name}_limit", f"max_{name}_{'t' if name in WEIGHTS else 'm'}") for name in QUANTITIES},
    "tunnel_category": (
        "tunnel_category",
        "tunnel_cat",
        "adr_tunnel_cat",
        "hazmat:adr_tunnel_cat",
        "hazmat:tunnel_cat",
    ),
    "class": ("highway", "fclass", "class", "type"),
    "railway": ("railway", "waterway"),
    "layer": ("layer",),
    "source_level": ("f_zlev", "f_elev", "from_level"),
    "target_level": ("t_zlev", "t_elev", "to_level"),
    "geom": ("geom", "the_geom", "geom_way", "geometry", "wkb_geometry", "wkt"),
    "x1": ("x1", "lon1", "source_lon", "from_lon"),
    "y1": ("y1", "lat1", "source_lat", "from_lat"),
    "x2": ("x2", "lon2", "target_lon", "to_lon"),
    "y2": ("y2", "lat2", "target_lat", "to_lat"),
}
# With "none", a cost is not a time, and only its sign is read.
SECONDS_PER = {"s": 1.0, "min": 60.0, "h": 3600.0, "none": None}
DEFAULT_SPEED_KMH = 60.0


@dataclass(frozen=True)
class Options:
    """How to read edges that come in rows. `columns` maps a role to a heading, or to "" for no column."""

    columns: Mapping[str, str] = field(default_factory=dict)
    speed_kmh: float | None = None
    cost_unit: str | None = None
    two_way: bool = False
    crs: str | None = None
    snap_m: float | None = None

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in HEADINGS:
                raise InputError(f"a column cannot play the role {role!r}", f"The roles are {', '.join(HEADINGS)}.")
        if self.cost_unit is not None and self.cost_unit not in SECONDS_PER:
            raise InputError(f"{self.cost_unit!r} is not a cost unit", f"Choose from {', '.join(SECONDS_PER)}.")
        check_range("the speed", self.speed_kmh, 0.1, 1000, "km/h")
        check_range("the snapping distance", self.snap_m, 0, 100, "m")


def check_range(name: str, value: object, least: float, most: float, unit: str) -> None:
    if value is not None and not (isinstance(value, Real) and least <= float(value) <= most):
        raise InputError(f"{name} cannot be {value!r}", f"Give a number from {least:g} to {most:g} {unit}.")


def match_columns(headings: Sequence[str], chosen: Mapping[str, str], origin: str) -> dict[str, str]:
    """The heading of each role that has one."""

    def find(name: str) -> str | None:
        # osm2pgrouting has both one_way and oneway, so an exact spelling comes first.
        alike = [name] if name in headings else [h for h in headings if heading_key(h) == heading_key(name)]
        if len(alike) > 1 or headings.count(name) > 1:
            raise InputError(f"{origin} has two columns named {name!r}", "Rename or remove one.")
        return alike[0] if alike else None

    roles: dict[str, str] = {}
    for role, name in chosen.items():
        if name and (heading := find(name)):
            roles[role] = heading
        elif name:
            raise InputError(f"{origin} has no column {name!r}", f"It has {', '.join(headings)}.")
    for role, names in HEADINGS.items():
        if role not in chosen and (heading := next(filter(None, map(find, names)), None)):
            roles |= {} if heading in roles.values() else {role: heading}

    if "reverse_cost" not in chosen:
        partner = find(f"reverse_{roles['cost']}") if "cost" in roles else None
        if partner:
            roles["reverse_cost"] = partner
        elif chosen.get("cost") == "":
            roles.pop("reverse_cost", None)
        elif "reverse_cost" in roles:
            raise InputError(
                f"{origin}: {roles['reverse_cost']!r} may not be in the unit of the cost column",
                "Name both, with --column cost=NAME --column reverse_cost=NAME. An empty NAME means none.",
            )
    if ("source" in roles) != ("target" in roles):
        if "source" in chosen or "target" in chosen:
            raise InputError(
                f"{origin} has a column for only one end of its edges",
                "Name both, with --column source=NAME --column target=NAME.",
            )
        # Alone, `source` usually says where the data came from.
        roles.pop("source", None)
        roles.pop("target", None)
    return roles
