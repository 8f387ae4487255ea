"""Speeds, heights, weights and durations as OpenStreetMap writes them. Each is None where unreadable."""

import re

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_KMH_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_METRES_PER = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
# "tons" is what signs in the United States say, and the short ton is the safer reading elsewhere.
_TONNES_PER = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718474, "tons": 0.90718474, "lt": 1.0160469}
_TONNES_PER |= dict.fromkeys(("lb", "lbs"), 0.00045359237)
_NAMED_SPEEDS_KMH = {
    "none": 130.0,
    "motorway": 110.0,
    "trunk": 90.0,
    "nsl_dual": 112.0,
    "nsl_single": 96.0,
    "rural": 80.0,
    "urban": 50.0,
    "living_street": 10.0,
    "walk": 6.0,
}
_CREDIBLE_KMH = (3, 200)


def _measure(text: str, units: dict[str, float]) -> float | None:
    # A comma before three digits groups thousands, as in "10,000 lbs". Any other is a decimal comma.
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.strip().lower())
    match = re.fullmatch(_NUMBER + r"\s*([a-z/]*)", text)
    if not match or match[2] not in units:
        return None
    return float(match[1].replace(",", ".")) * units[match[2]]


def speed_kmh(text: str) -> float | None:
    return _measure(text, _KMH_PER)


def speed_limit_kmh(text: str) -> float | None:
    """The lowest credible limit in a `maxspeed` value."""
    limits = []
    for part in re.split(r"[;|]", text.lower()):
        rule = part.strip().rpartition(":")[2].removeprefix("zone")
        limit = _NAMED_SPEEDS_KMH.get(rule) or speed_kmh(rule)
        if limit and _CREDIBLE_KMH[0] <= limit <= _CREDIBLE_KMH[1]:
            limits.append(limit)
    return min(limits, default=None)


def height_m(text: str) -> float | None:
    if match := re.fullmatch(rf"""{_NUMBER}\s*(?:'|ft)\s*(?:{_NUMBER}\s*(?:"|''|in)?)?""", text.strip()):
        feet, inches = (float(number.replace(",", ".")) for number in match.groups("0"))
        return (12 * feet + inches) * 0.0254
    return _measure(text, _METRES_PER)


def weight_t(text: str) -> float | None:
    return _measure(text, _TONNES_PER)


def duration_s(text: str) -> float | None:
    """Minutes, HH:MM, HH:MM:SS or ISO 8601."""
    for pattern in (
        r"()(\d{1,4})()",
        r"(\d{1,3}):(\d\d?)(?::(\d\d))?",
        r"PT(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:(\d{1,6})S)?",
    ):
        if match := re.fullmatch(pattern, text.strip()):
            hours, minutes, seconds = (int(number or 0) for number in match.groups())
            return 3600.0 * hours + 60 * minutes + seconds or None
    return None
