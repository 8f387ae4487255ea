"""Targets, and results as Markdown."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

STATUSES = ("optimal", "feasible", "no_route", "undecided")


class Target(NamedTuple):
    """`runs` is one figure, or one for each run. The target is for their median."""

    work: str
    runs: Any
    least: float | None = None
    most: float | None = None


class Findings(NamedTuple):
    """What one part of the benchmark measured."""

    targets: list[Target]
    tables: list[str]


def median(runs: Any) -> float:
    return float(np.median(runs))


def spread(runs: Any) -> str:
    return " to ".join(cell(float(pick(runs))) for pick in (min, max)) if np.size(runs) > 1 else ""


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *([cell(value) for value in row] for row in rows)]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def machine(versions: str) -> str:
    processors = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [platform.machine()]
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    hardware = f"{os.cpu_count()} cores of an {processors[0]} with {memory_gb:.0f} GB"
    return f"Measured on {hardware}: {versions}, Python {platform.python_version()}.\n"


def target_table(targets: Iterable[Target]) -> str:
    rows = []
    for work, runs, least, most in targets:
        met = (least is None or median(runs) >= least) and (most is None or median(runs) <= most)
        goal = f"{least} to {most}" if least and most else f"at least {least:,}" if least else f"at most {most}"
        rows.append((work, goal, median(runs), spread(runs), "yes" if met else "**no**"))
    return table("Targets", ["Work", "Target", "Measured", "Runs", "Met"], rows)
