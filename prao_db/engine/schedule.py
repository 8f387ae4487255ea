"""Moving a path's stops as near to its start as they will go."""

from typing import NamedTuple

from .risk import Weather
from .roads import Leg

# Stay this far ahead of weather that is closing in, and not a microsecond.
_MARGIN_US = 1e6


class _Choice(NamedTuple):
    """The latest way to leave a vertex in one spell of clear weather, and what follows it."""

    leave_us: float
    clear_from_us: float
    then: "_Choice | None"


def delay_departure(weather: Weather, legs: list[Leg], start_us: float, arrive_us: float) -> bool:
    """Give the legs the latest allowed entries that still arrive at arrive_us, if there are any."""
    choices = [_Choice(arrive_us, arrive_us, None)]
    soonest_us = start_us + sum(leg.cost_us for leg in legs)
    for leg in reversed(legs):
        soonest_us -= leg.cost_us
        choices = _choices(weather, leg, choices, soonest_us, leg is legs[0])
    choice = choices[0] if choices else None
    for leg in legs:
        if choice is None:
            return False
        leg.enter_us, choice = choice.leave_us, choice.then
    return True


def _choices(weather: Weather, leg: Leg, onward: list[_Choice], soonest_us: float, first: bool) -> list[_Choice]:
    choices = []
    enter_us = float("inf")
    for later in onward:
        enter_us = min(enter_us, later.leave_us - leg.cost_us)
        while enter_us >= soonest_us and enter_us >= later.clear_from_us - leg.cost_us:
            if weather.opens_at(leg, enter_us) > enter_us:
                enter_us = (weather.expose(leg, enter_us).blocked_from_us // _MARGIN_US - 1) * _MARGIN_US
                continue
            hour = 0 if first else weather.hour_of(enter_us)
            while weather.hour_start(hour) > soonest_us and weather.can_stand(leg.tail, hour - 1):
                hour -= 1
            choices.append(_Choice(enter_us, weather.hour_start(hour), later))
            enter_us = weather.hour_start(hour) - _MARGIN_US
    return choices
