"""The few stretches of a plan that decide its slack and its worst weather.

sql/results/slack.sql gives the same figures from these as from the whole plan, in a small part of the time.
"""

from math import inf
from typing import Any

from .gate import Gate
from .risk import Limit, Weather
from .roads import Leg

# As far as the SQL looks.
_MOST_SLACK_US = 3 * 3.6e9


def telling_stretches(gate: Gate, legs: list[Leg], start_us: float) -> list[dict[str, Any]]:
    """Rows of prao_internal.stretch, without their keywords. Every stop on the way is among them."""
    chosen = {len(legs) - 1, *_tightest(gate, legs, start_us)}
    for limit in gate.weather.limits:
        chosen.update(_worst(gate.weather, limit, legs))
    gate.cache.make_room()
    stretches, reach_us = [], start_us
    for number in range(len(legs)):
        leg = legs[number]
        if number and leg.enter_us > reach_us:
            stop = {"is_stop": True, "edge": None, "to_x": 0, "begin_us": reach_us, "lasts_us": leg.enter_us - reach_us}
            stretches.append(_passage(number, leg) | stop)
        if number in chosen:
            stretches.append(_passage(number, leg))
        reach_us = leg.enter_us + leg.cost_us
    return stretches


def _passage(number: int, leg: Leg) -> dict[str, Any]:
    place = {"edge": leg.edge, "tail_key": leg.tail, "head_key": leg.head, "from_x": leg.from_x, "to_x": leg.to_x}
    return {"seq": number + 1, "is_stop": False, "begin_us": leg.enter_us, "lasts_us": leg.cost_us, **place}


def _tightest(gate: Gate, legs: list[Leg], start_us: float) -> list[int]:
    """The leg that can least be early, and the one that can least be late."""
    early_us = late_us = _MOST_SLACK_US + 1
    earliest = latest = 0
    for number in range(len(legs)):
        leg = legs[number]
        gate.cache.make_room()
        least_us = max(start_us, leg.enter_us - early_us)
        since_us = gate.open_since(leg, least_us, leg.enter_us)
        if since_us > least_us:
            early_us, earliest = leg.enter_us - since_us, number
        until_us = gate.closes_at(leg, leg.enter_us, leg.enter_us + late_us)
        if until_us < leg.enter_us + late_us:
            late_us, latest = until_us - leg.enter_us, number
    return [earliest, latest]


def _worst(weather: Weather, limit: Limit, legs: list[Leg]) -> list[int]:
    """The legs that may meet the worst. Samples are read only where a leaf's summary leaves room for worse."""
    ranked = []
    for number in range(len(legs)):
        leg = legs[number]
        if weather.applies(limit, leg):
            for hour in range(weather.hour_of(leg.enter_us), weather.hour_of(leg.enter_us + leg.cost_us) + 1):
                most = max(
                    weather.most_excess(limit, leg.tail >> 6, hour), weather.most_excess(limit, leg.head >> 6, hour)
                )
                ranked.append((-most, number, hour))
    chosen, certain = [], -inf
    for least, number, hour in sorted(ranked):
        if -least <= certain:
            break
        leg = legs[number]
        excess = weather.excess_at_ends(limit, leg, hour)
        if excess > certain:
            chosen.append(number)
            # Only a whole edge within one hour is sure to meet both its ends.
            if leg.to_x - leg.from_x == 1 and weather.hour_of(leg.enter_us) == weather.hour_of(
                leg.enter_us + leg.cost_us
            ):
                certain = excess
    return chosen
