"""Which rows are roads, and the limits in their columns."""

import re
from collections import Counter
from functools import cache

import numpy as np

from ...geometry import Integers
from ...limits import QUANTITIES, UNKNOWN_LIMIT, read_limit, tunnel_keywords, unread_notes
from ...network import EdgeLimit, Keywords
from .edge_rows import EdgeRows

_NOT_ROADS = {
    *("footway", "footpath", "sidewalk", "steps", "path", "pedestrian", "corridor", "elevator", "platform"),
    *("cycleway", "bridleway", "via_ferrata", "busway", "bus_guideway", "raceway", "construction", "proposed"),
    *("rail", "railway", "light_rail", "narrow_gauge", "standard_gauge", "subway", "tram", "monorail", "funicular"),
    *("miniature_railway", "rack", "abandoned", "razed", "drag_lift", "chair_lift", "cable_car", "gondola"),
    *("river", "stream", "canal", "drain"),
}
_UNIT_IN_HEADING = re.compile(r"(?i)[\W_](ft|feet|in|cm|mm|lbs?|kg|st)\W*$")


def leave_out_other_ways(rows: EdgeRows) -> None:
    role = "keywords" if rows.has_classes_as_keywords() else "class"
    if not rows.roles.keys() & {role, "railway"}:
        return
    classes = rows.texts(role)
    is_road = cache(lambda text: _NOT_ROADS.isdisjoint(re.findall(r"\w+", text.lower())))
    kept = np.array([is_road(text) for text in classes], bool)
    if "railway" in rows.roles:
        # It holds every line of a map, and only its roads have a class.
        kept &= np.array([bool(text) for text in classes], bool) if role in rows.roles else ~rows.flags("railway")
    if not kept.all():
        rows.skipped["footways, railways and other lines that are not roads"] = int((~kept).sum())
        rows.keep(kept)


def read_rules(rows: EdgeRows, edge_rows: Integers) -> tuple[list[Keywords], list[EdgeLimit]]:
    """The keywords and limits of the edges cut from these rows."""
    keywords = rows.keywords()
    if "tunnel_category" in rows.roles:
        categories = map(cache(tunnel_keywords), rows.texts("tunnel_category"))
        keywords = [own + more for own, more in zip(keywords, categories, strict=True)]
    limits: list[EdgeLimit] = []
    unread: Counter[str] = Counter()
    read = cache(read_limit)
    for quantity in filter(rows.roles.__contains__, QUANTITIES):
        texts = rows.texts(quantity)
        readings = [read(quantity, text) for text in _with_units(rows, quantity, texts)]
        for row, reading in enumerate(readings):
            if not reading.is_whole:
                keywords[row] += (UNKNOWN_LIMIT,)
                unread[f"{rows.roles[quantity]}={texts[row]}"] += 1
        mosts = (readings[row].most for row in edge_rows.tolist())
        limits += [EdgeLimit(edge, quantity, most) for edge, most in enumerate(mosts) if most]
    rows.notes += unread_notes("limits", UNKNOWN_LIMIT, unread)
    return [keywords[row] for row in edge_rows.tolist()], limits


def _with_units(rows: EdgeRows, quantity: str, texts: list[str]) -> list[str]:
    """A bare number is in the unit that ends its heading, if one does. Many exports write 0 for no limit."""
    heading = rows.roles[quantity]
    unit = match[1] if (match := _UNIT_IN_HEADING.search(heading)) else ""
    if zeros := texts.count("0"):
        rows.notes.append(f"rows whose {heading} is 0, read as no limit: {zeros:,}")
    return ["" if text == "0" else f"{text} {unit}" if re.fullmatch(r"[\d.,]+", text) else text for text in texts]
