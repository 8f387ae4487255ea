"""Valhalla as a peer. It needs Python 3.12, so it has an environment of its own, which is kept for the next run."""

import json
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import osmium
from osmium.osm.mutable import Node, Relation, Way

from .builds import CHECKOUT
from .sites import announce

NOT_INSTALLED = "Valhalla is left out: pyvalhalla needs Python 3.12 or micromamba, and could not be installed."
_HOME = CHECKOUT / "build" / "valhalla"
_PYTHON = _HOME / "bin" / "python"


@cache
def valhalla_version() -> str | None:
    """It installs it if need be. None if it cannot."""
    asking: list[Any] = [_PYTHON, "-c", "import valhalla; print(valhalla.__version__)"]
    own = sys.executable if sys.version_info >= (3, 12) else shutil.which("python3.12")
    conda = ["micromamba", "create", "-y", "-p", _HOME, "-c", "conda-forge", "python=3.12", "pip"]
    installing = [_PYTHON, "-m", "pip", "install", "pyvalhalla"]
    attempts: list[list[Any]] = [[], [[own, "-m", "venv", _HOME], installing], [conda, installing]]
    for commands in attempts:
        try:
            for command in commands:
                subprocess.run(list(map(str, command)), check=True, capture_output=True)
            return subprocess.run(asking, check=True, capture_output=True, text=True).stdout.strip()
        except (OSError, subprocess.CalledProcessError):
            shutil.rmtree(_HOME, ignore_errors=True)
    announce(NOT_INSTALLED)
    return None


def _write_country(path: Path) -> None:
    """One that covers every extract. In no country Valhalla keeps left, and counts a roundabout's exits so."""
    tags = {"type": "boundary", "boundary": "administrative", "admin_level": "2", "name": "Anywhere", "ISO3166-1": "ZZ"}
    with osmium.SimpleWriter(path) as writer:
        for node, corner in enumerate([(-170, -80), (170, -80), (170, 80), (-170, 80)], 1):
            writer.add_node(Node(id=node, location=corner))
        writer.add_way(Way(id=1, nodes=[1, 2, 3, 4, 1]))
        writer.add_relation(Relation(id=1, members=[("w", 1, "outer")], tags=tags))


@contextmanager
def valhalla_on(
    extract: Path, by_class: bool = False, keeps_to: str | None = None
) -> Iterator[Callable[[Any], tuple[float, Any]]]:
    """Gives a function from two points to the milliseconds that Valhalla took in its own process, and its summary.

    Given the side that traffic `keeps_to`, the summary has the line and the manoeuvres too.
    """
    with TemporaryDirectory() as folder:
        # It reads only this format.
        with osmium.SimpleWriter(packed := Path(folder, "extract.osm.pbf")) as writer:
            osmium.apply(extract, writer)
        if keeps_to != "left":
            _write_country(Path(folder, "country.osm.pbf"))
        command: list[Any] = [_PYTHON, "-I", Path(__file__).with_name("valhalla_worker.py"), packed, Path(folder)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def route(points: Any) -> tuple[float, Any]:
                assert process.stdout
                print(json.dumps([points, by_class, bool(keeps_to)]), file=process.stdin, flush=True)
                ms, summary = json.loads(process.stdout.readline())
                return ms, summary

            yield route
