"""Choosing the reader for a set of files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.extras import require
from ...text.times import named_zone
from ..network import Network
from .osm.map_file import refuse_overpass_json
from .rows.columns import Options, check_range

_OSM, _CNODE, _CSV, _LINES = "OpenStreetMap files", ".cnode and .cedge files", "CSV files", "line files"
_ENDINGS = {
    _OSM: (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".osm.xml"),
    _CNODE: (".cnode", ".cedge"),
    _CSV: (".csv", ".tsv", ".txt", ".xlsx"),
    _LINES: (
        ".gpkg",
        ".geojson",
        ".json",
        ".geojsonl",
        ".geojsons",
        ".shp",
        ".zip",
        ".fgb",
        ".gml",
        ".kml",
        ".gdb",
    ),
}
_ROW_OPTIONS = {"columns", "speed_kmh", "cost_unit", "two_way", "crs", "snap_m"}
# For each option that is a size: a truck's default, which is the EU's most for an articulated one, and its range.
_SIZES = {
    "height_m": (4.0, 0.5, 10),
    "width_m": (2.55, 0.5, 20),
    "length_m": (16.5, 1, 200),
    "weight_t": (40.0, 0.1, 1000),
    "axle_load_t": (11.5, 0.1, 200),
}
_OPTIONS = {
    _OSM: {"profile", "timezone", "region", *_SIZES},
    _CNODE: {"speed_kmh", "crs"},
    _CSV: _ROW_OPTIONS | {"encoding"},
    _LINES: _ROW_OPTIONS | {"encoding", "layer"},
}
_FLAGS = {
    "columns": "column",
    "speed_kmh": "speed",
    "snap_m": "snap",
    **{option: option[:-2] for option in _SIZES},
}


def existing_path(name: str | os.PathLike[str]) -> Path:
    path = Path(name)
    if not os.path.exists(path):
        raise InputError(f"there is no file {path}", "Check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} cannot be read", "Check its permissions.")
    return path


def read_files(
    names: Sequence[str | os.PathLike[str]], progress: bool = False, free_flow: bool = False, **options: Any
) -> Network:
    """`options` are those of `Database.import_network`, with None for one that is not given."""
    paths = [existing_path(name) for name in names]
    kinds = {_kind(path) for path in paths}
    if len(kinds) != 1 or (kinds == {_LINES} and len(paths) > 1):
        raise InputError(
            f"cannot make one network of {len(paths)} files" + (f": {', '.join(map(str, paths))}" if paths else ""),
            "Give OSM extracts, one line file, an edge list and its vertices, or a .cnode and a .cedge.",
        )
    (kind,) = kinds
    given = {name: value for name, value in options.items() if value is not None}
    for name in sorted(given.keys() - _OPTIONS[kind]):
        raise InputError(f"--{_FLAGS.get(name, name).replace('_', '-')} does not apply to {kind}", "Leave it out.")
    row_options = Options(**{name: given[name] for name in given.keys() & _ROW_OPTIONS})

    if kind == _OSM:
        zone = str(named_zone(given.pop("timezone"))) if "timezone" in given else None
        code = given.pop("region", None)
        vehicle, sizes = _vehicle(**given)
        require("osm", "osmium", "opening_hours")
        from .osm.extract import read_osm
        from .osm.profile import Profile
        from .osm.public_holidays import named_region

        region = None if code is None else named_region(code)
        return read_osm(paths, Profile(vehicle, sizes), progress, zone, region, free_flow)
    if kind == _CNODE:
        from .cnode_cedge import read_cnode_cedge

        return read_cnode_cedge(paths, row_options)
    if kind == _CSV:
        from .edge_csv import read_edge_csv

        return read_edge_csv(paths, row_options, given.get("encoding"))
    require("gis", "pyogrio", "shapely")
    from .layers import read_lines

    return read_lines(paths[0], row_options, given.get("layer"), given.get("encoding"))


def _kind(path: Path) -> str:
    if path.suffix.lower() in (".json", ".geojson") and path.is_file():
        refuse_overpass_json(path)
    for kind, endings in _ENDINGS.items():
        if path.name.lower().endswith(endings) and (kind == _LINES or not path.is_dir()):
            return kind
    raise InputError(
        f"{path} is not named like a network file",
        f"prao import reads {' '.join(ending for endings in _ENDINGS.values() for ending in endings)}. "
        "For weather, run `prao forecast load`.",
    )


def _vehicle(profile: str = "car", **given: float) -> tuple[str, dict[str, float]]:
    if profile not in ("car", "truck"):
        raise InputError(f"there is no profile called {profile!r}", "Choose car or truck.")
    sizes = {}
    for option, (default, least, most) in _SIZES.items():
        quantity, _, unit = option.rpartition("_")
        check_range(f"the {quantity.replace('_', ' ')}", given.get(option), least, most, unit)
        if option in given:
            sizes[quantity] = float(given[option])
        elif profile == "truck":
            sizes[quantity] = min(default, sizes["weight"]) if quantity == "axle_load" else default
    return profile, sizes
