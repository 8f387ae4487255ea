"""The map as one HTML file."""

import json
import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from string import Template
from typing import Any

from ...base.errors import InputError

_SCRIPTS = (
    "scene",
    "closed",
    "passing",
    "view",
    "draw",
    "field",
    "markers",
    "labels",
    "pointer",
    "keyboard",
    "chart",
    "summary",
    "obstacles",
    "sheet",
    "itinerary",
    "controls",
)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def write_page(path: str | os.PathLike[str], scene: Mapping[str, Any]) -> None:
    page = Template(_asset("page.html")).substitute(
        style="\n".join(map(_asset, ("page.css", "sheet.css"))),
        script="\n".join(_asset(f"{name}.js") for name in _SCRIPTS),
        # With no "<" in it, no name can end the element that holds it.
        scene=json.dumps(scene, separators=(",", ":")).replace("<", "\\u003c"),
    )
    try:
        _replace(Path(path), page)
    except OSError as error:
        raise InputError(
            f"cannot write the map to {path}: {error.strerror}",
            "Name a file in a folder that you can write to.",
        ) from None


def _replace(path: Path, text: str) -> None:
    """An earlier file stays whole until the new one is. A pipe or a device is written in place."""
    if path.exists() and not path.is_file():
        path.write_text(text, encoding="utf-8")
        return
    path = path.resolve()
    draft = path.with_name(f".prao-{secrets.token_hex(4)}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
