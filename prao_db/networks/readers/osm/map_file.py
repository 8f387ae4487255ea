"""One OpenStreetMap file: its format, and what osmium does not tell of it."""

import bz2
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ....base.errors import InputError

OVERPASS_HINT = "Ask Overpass for XML with the ways' nodes: begin with [out:xml]; and end with (._;>;); out body;"
_SIGNS = re.compile(rb"action\s*=\s*.delete|<nd [^>]*lat=|<remark>")
_CHUNK_BYTES, _LONGEST_SIGN = 1 << 22, 100


@dataclass
class MapFile:
    """`deleted` holds the kinds and ids of what an editor has marked so. osmium would read them as if they stood."""

    format: str
    deleted: set[tuple[str, int]] = field(default_factory=set)
    has_inline_nodes: bool = False


def refuse_overpass_json(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"")
    if re.search(rb'^[^<]*"elements"\s*:\s*\[', start) and b'"features"' not in start:
        raise InputError(f"{path} is OpenStreetMap data as Overpass JSON, which is not read", OVERPASS_HINT)


def inspect(path: Path) -> MapFile:
    # By content, since downloads are often renamed or unpacked on the way.
    with path.open("rb") as file:
        start = file.read(16)
    if b"OSMHeader" in start:
        return MapFile("pbf")
    refuse_overpass_json(path)
    found = MapFile("osm.gz" if start[:2] == b"\x1f\x8b" else "osm.bz2" if start[:3] == b"BZh" else "osm")
    # osmium will meet the same damage, and has the words for it.
    with suppress(EOFError, OSError, zlib.error, expat.ExpatError):
        if _shows_a_sign(path, found.format):
            _parse(path, found)
    return found


def _chunks(path: Path, format: str) -> Iterator[bytes]:
    with gzip.open(path) if format == "osm.gz" else bz2.open(path) if format == "osm.bz2" else path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def _shows_a_sign(path: Path, format: str) -> bool:
    """Much quicker than parsing, which few files need."""
    text = b""
    for chunk in _chunks(path, format):
        text = text[-_LONGEST_SIGN:] + chunk.replace(b"\0", b"")
        if _SIGNS.search(text):
            return True
    return False


def _parse(path: Path, found: MapFile) -> None:
    def start(name: str, attributes: dict[str, str]) -> None:
        if attributes.get("action") == "delete" and re.fullmatch(r"-?\d+", attributes.get("id", "")):
            found.deleted.add((name[0], int(attributes["id"])))
        found.has_inline_nodes |= name == "nd" and "lat" in attributes

    def text(words: str) -> None:
        if "runtime error" in words:
            raise InputError(f"{path} is incomplete: Overpass says {words.strip()[:200]!r}", "Ask for a smaller area.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    for chunk in _chunks(path, found.format):
        parser.Parse(chunk)
