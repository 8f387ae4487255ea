"""The checkout beside an earlier commit, on everyday work. The two take turns call by call, so drift touches both."""

import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from .builds import CHECKOUT, Build, Unsupported, compiled, running
from .cities import CITY, EXTRACTS, TRUCK

_VERTICES = 60_000
_PASSES = 5
_PLPGSQL = {"engine": "plpgsql"}
# Greater than this, a ratio is marked.
_SLOWER = 1.05
Calls = list[list[Any]]


def run_against(commit: str, data: Path) -> None:
    city = data / EXTRACTS[CITY]
    with running(CHECKOUT) as ours, running(compiled(commit)) as theirs:
        print(
            f"| Work | {commit}, ms | Now, ms | Ratio | Least and greatest of {_PASSES} passes | Answers that differ |"
        )
        print("|---|---|---|---|---|---|")
        for name, calls in _on_roads(ours, theirs):
            print(_row(name, calls, ours, theirs), flush=True)
        for name, calls in _in_a_city(ours, theirs, city if city.exists() else None):
            print(_row(name, calls, ours, theirs), flush=True)


def _prepare(builds: tuple[Build, Build], site: str, *making: Any) -> None:
    def prepare(build: Build) -> None:
        for call in (["open", site], making, ["blow", site]):
            build.ask(*call)

    with ThreadPoolExecutor() as both:
        list(both.map(prepare, builds))


def _on_roads(ours: Build, theirs: Build) -> Iterator[tuple[str, Calls]]:
    _prepare((ours, theirs), "roads", "generate", "roads", _VERTICES)
    rng = random.Random(1)
    far = [rng.sample(range(_VERTICES), 2) for _ in range(60)]
    paths = [ours.ask("nodes", "roads", *pair)[1] for pair in far]
    short = [(nodes[first], nodes[first + 10]) for nodes in paths for first in (0, 11) if len(nodes) > 21]
    for name, pairs in (("10 edges", short), ("Far", far)):
        yield f"{name}, SQL", [["sql", "roads", *pair, {}] for pair in pairs]
        yield f"{name}, Python API", [["route", "roads", *pair, {}] for pair in pairs]
        yield f"{name}, PL/pgSQL engine", [["sql", "roads", *pair, _PLPGSQL] for pair in pairs[: len(pairs) // 2]]
    stopping = {"wait": True, "options": {"margin": "10 min"}}
    yield "Far, with stops and a margin, Python API", [["route", "roads", *pair, stopping] for pair in far]
    yield "The first trip on a connection, SQL", [["sql", "roads", *pair, {}, True] for pair in short[:5]]


def _in_a_city(ours: Build, theirs: Build, extract: Path | None) -> Iterator[tuple[str, Calls]]:
    """With no extract, the generated roads stand in."""
    site, label = ("city", "Harrisburg") if extract else ("roads", "Generated roads")
    if extract:
        _prepare((ours, theirs), site, "load", site, str(extract.absolute()))
    rng, vertices = random.Random(1), ours.ask("vertices", site)[1]
    points = [
        (lon + rng.uniform(-2e-4, 2e-4), lat + rng.uniform(-2e-4, 2e-4)) for _, lon, lat in rng.sample(vertices, 120)
    ]
    pairs, truck = list(zip(points[::2], points[1::2], strict=True)), {"options": TRUCK}
    label += ", points and a truck"
    yield f"{label}, SQL", [["sql", site, *pair, TRUCK] for pair in pairs]
    yield f"{label}, Python API", [["route", site, *pair, truck] for pair in pairs]
    yield f"{label}, PL/pgSQL engine", [["sql", site, *pair, TRUCK | _PLPGSQL] for pair in pairs[:20]]
    yield f"{label}, a check", [["check", site, *pair, truck] for pair in pairs[:30]]
    yield f"{label}, a tour of 5 stops", [["tour", site, points[n : n + 5], truck] for n in range(0, 50, 5)]
    yield f"{label}, a matrix of 10", [["matrix", site, points[n : n + 10], truck] for n in range(0, 70, 10)]
    yield f"{label}, a reach of 5 minutes", [["reach", site, point, 5, truck] for point in points[:7]]
    if extract:
        yield "Importing Harrisburg", [["load", site, str(extract.absolute())]]


def _row(name: str, calls: Calls, ours: Build, theirs: Build) -> str:
    """The first pass warms the caches and compares the answers. A ratio is the median of those of the calls.

    A call whose answer has changed does other work, so it is counted and not timed, unless all have changed.
    """
    try:
        alike = [call for call in calls if ours.ask(*call)[1] == theirs.ask(*call)[1]]
    except Unsupported as error:
        return f"| {name} | | | | | Refused: {str(error).splitlines()[0]} |"
    differing, calls = f"{len(calls) - len(alike)} of {len(calls)}", alike or calls
    times_ms = np.empty((2, _PASSES, len(calls)))
    for turn in range(_PASSES):
        for number, call in enumerate(calls):
            for side in (0, 1) if (turn + number) % 2 else (1, 0):
                times_ms[side, turn, number] = (theirs, ours)[side].ask(*call)[0]
    before_ms, now_ms = np.median(times_ms, axis=(1, 2))
    ratios = np.median(times_ms[1] / times_ms[0], axis=1)
    ratio = f"{np.median(ratios):.2f}" + " (slower)" * bool(np.median(ratios) > _SLOWER)
    spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
    return f"| {name} | {before_ms:.3g} | {now_ms:.3g} | {ratio} | {spread} | {differing} |"
