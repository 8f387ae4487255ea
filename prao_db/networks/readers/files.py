"""Choosing the reader for a set of files."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.extras import require
from ..network import Network
from .osm.profile import Profile
from .rows.columns import Options, check_range

_OSM, _CNODE, _CSV, _LINES = "OpenStreetMap files", ".cnode and .cedge files", "CSV files", "line files"
_ENDINGS = {
    _OSM: (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".osm.xml"),
    _CNODE: (".cnode", ".cedge"),
    _CSV: (".csv", ".tsv", ".txt"),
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
_OPTIONS = {
    _OSM: {"profile", "height_m", "weight_t"},
    _CNODE: {"speed_kmh", "crs"},
    _CSV: _ROW_OPTIONS | {"encoding"},
    _LINES: _ROW_OPTIONS | {"encoding", "layer"},
}
_FLAGS = {
    "columns": "column",
    "speed_kmh": "speed",
    "snap_m": "snap",
    "height_m": "height",
    "weight_t": "weight",
}
_TRUCK_HEIGHT_M, _TRUCK_WEIGHT_T = 4.0, 40.0


def existing_path(name: str | os.PathLike[str]) -> Path:
    path = Path(name)
    if not os.path.exists(path):
        raise InputError(f"there is no file {path}", "Check the path.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{path} cannot be read", "Check its permissions.")
    return path


def read_files(names: Sequence[str | os.PathLike[str]], progress: bool = False, **options: Any) -> Network:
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
        profile = _profile(**given)
        require("osm", "osmium")
        from .osm.extract import read_osm

        return read_osm(paths, profile, progress)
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
    for kind, endings in _ENDINGS.items():
        if path.name.lower().endswith(endings) and (kind == _LINES or not path.is_dir()):
            return kind
    raise InputError(
        f"{path} is not named like a network file",
        f"prao import reads {' '.join(ending for endings in _ENDINGS.values() for ending in endings)}. "
        "For weather, run `prao forecast load`.",
    )


def _profile(profile: str = "car", height_m: float | None = None, weight_t: float | None = None) -> Profile:
    check_range("the height", height_m, 0.5, 10, "m")
    check_range("the weight", weight_t, 0.1, 1000, "t")
    if profile == "truck":
        return Profile(profile, height_m or _TRUCK_HEIGHT_M, weight_t or _TRUCK_WEIGHT_T)
    if profile != "car":
        raise InputError(f"there is no profile called {profile!r}", "Choose car or truck.")
    return Profile(profile, height_m, weight_t)
