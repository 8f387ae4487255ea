"""Speeds, lengths, weights and durations as OpenStreetMap writes them. Each is None where unreadable."""

import re

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_KMH_PER = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
_METRES_PER = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres", "mtr", "mts", "metros", "м"), 1.0),
    **dict.fromkeys(("in", "inch", "inches", '"'), 0.0254),
    **{"cm": 0.01, "mm": 0.001},
}
_TONNES_PER = {
    **dict.fromkeys(("", "t", "to", "tonne", "tonnes", "tonnen", "т"), 1.0),
    # "tons" is what signs in the United States say, and the short ton is the safer reading elsewhere.
    **dict.fromkeys(("st", "ton", "tons", "shortton", "shorttons"), 0.90718474),
    **dict.fromkeys(("lt", "longton", "longtons"), 1.0160469088),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), 0.00045359237),
    **dict.fromkeys(("kg", "kgs", "kilograms"), 0.001),
    **dict.fromkeys(("metricton", "metrictons"), 1.0),
}
_QUOTES = str.maketrans("\u2032\u2019\u2018\u00b4`\u2033\u201d\u201c", "'''''\"\"\"")
# Words round a size that do not change it.
_PADDING = re.compile(r"^(?:[~≈<≤=]|max|ca|approx|about|[ .])+|(?:mgw|gvwr?|gvm|max|approx|[ .])+$")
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
    text = text.strip().lower()
    # A comma or a space before three digits groups thousands, as in "10,000 lbs", though never of metres or tonnes.
    if not re.fullmatch(r"\d+,\d{3} ?(m|met(er|re)s?|t|tonnes?)", text):
        text = re.sub(r"(?<=\d)[,\s](?=\d{3}(?!\d))", "", text)
    match = re.fullmatch(_NUMBER + r"(\D*)", text)
    if not match or (unit := "".join(match[2].split())) not in units:
        return None
    return float(match[1].replace(",", ".")) * units[unit]


def _bare_size(text: str) -> str:
    return _PADDING.sub("", text.translate(_QUOTES).lower().strip())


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


def length_m(text: str) -> float | None:
    text = _bare_size(text)
    if match := re.fullmatch(
        rf"""{_NUMBER}\s*(?:'|ft\.?|feet|foot)[\s,-]*(?:{_NUMBER}\s*(?:"|''?|in|inch|inches)?)?""", text
    ):
        feet, inches = (float(number.replace(",", ".")) for number in match.groups("0"))
        return (12 * feet + inches) * 0.0254
    return _measure(re.sub(r"^(\d+) ?m ?(\d\d)$", r"\1.\2", text), _METRES_PER)


def weight_t(text: str) -> float | None:
    return _measure(_bare_size(text), _TONNES_PER)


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
