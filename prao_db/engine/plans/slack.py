"""How early and how late each part of a plan may be, and still be allowed."""

from collections.abc import Mapping
from typing import Any

from ..basics.counts import Counts
from ..rules.gate import Gate
from ..rules.roads import Passage
from ..rules.standing import Standing
from ..search.turns import mark_timed_turns
from .hindrances import causes_at


class Slack:
    """It begins at the query's `slack_us` each way, and each stop or passage may narrow it."""

    def __init__(self, gate: Gate, query: Mapping[str, Any]) -> None:
        self.gate, self.start_us = gate, query["start_us"]
        self.early_us = self.late_us = query["slack_us"]
        self.early_cause: str | None = None
        self.late_cause: str | None = None

    def drive(self, passage: Passage) -> bool:
        """Says whether it is allowed as planned. As with a margin, no time is before the departure."""
        gate, enter_us = self.gate, passage.enter_us
        gate.cache.make_room()
        least_us = max(self.start_us, enter_us - self.early_us)
        since_us = gate.open_since(passage, least_us, enter_us)
        if since_us > enter_us:
            return False
        if since_us > least_us:
            self.early_us, self.early_cause = enter_us - since_us, min(causes_at(gate, passage, since_us - 1))
        until_us = gate.closes_at(passage, enter_us, enter_us + self.late_us + 1)
        if until_us - 1 - enter_us < self.late_us:
            self.late_us, self.late_cause = until_us - 1 - enter_us, min(causes_at(gate, passage, until_us))
        return True

    def stand(self, standing: Standing, passage: Passage) -> bool:
        """The same, for the stop before it."""
        weather, halt_us = self.gate.weather, passage.enter_us - passage.wait_us
        spells = [(name, from_us, until_us) for from_us, until_us, name in standing.closed(passage.tail) or ()]
        first = weather.hour_of(max(self.start_us, halt_us - self.early_us))
        for hour in range(first, weather.hour_of(passage.enter_us + self.late_us + 1) + 1):
            limit = weather.against_standing(passage.tail, hour)
            if limit is not None:
                spells.append((limit.label, weather.hour_start(hour), weather.hour_end(hour)))
        for name, from_us, until_us in sorted(spells):
            # The halts from first_us up to until_us would meet it.
            first_us = from_us - passage.wait_us
            if first_us <= halt_us < until_us:
                return False
            if max(first_us, self.start_us) < until_us <= halt_us and halt_us - until_us < self.early_us:
                self.early_us, self.early_cause = halt_us - until_us, name
            if halt_us < first_us < until_us and first_us - 1 - halt_us < self.late_us:
                self.late_us, self.late_cause = first_us - 1 - halt_us, name
        return True


def slack_of(gate: Gate, query: Mapping[str, Any], passages: list[Passage]) -> dict[str, Any] | None:
    """A prao_internal.slack, or None for a plan that is not allowed."""
    query = {**query, "margin_us": 0}
    if gate.met.margin_us:
        gate = Gate(gate.cache, query, gate.costing, Counts())
    slack, standing = Slack(gate, query), None
    for passage in passages:
        if passage.seq > 1 and passage.wait_us > 0:
            standing = standing or Standing(gate.cache, gate, query, query["stop_at"])
            if not slack.stand(standing, passage):
                return None
        if not slack.drive(passage):
            return None
    # What lies past the forecast is not known to be safe.
    left_us = max(0.0, gate.weather.known_until_us() - 1 - passages[len(passages) - 1].leave_us)
    if left_us < slack.late_us:
        slack.late_us, slack.late_cause = left_us, "the end of the forecast"
    if query["truck_rules"]:
        _keep_to_truck_bans(slack, query, passages)
    return {
        "early_s": slack.early_us // 1e6,
        "late_s": slack.late_us // 1e6,
        "early_cause": slack.early_cause,
        "late_cause": slack.late_cause,
    }


def _keep_to_truck_bans(slack: Slack, query: Mapping[str, Any], passages: list[Passage]) -> int:
    """A truck that does not avoid no_truck may keep to such bans as planned, and break one by being early or late."""
    query = {**query, "avoid": ["no_truck"], "limits": []}
    if query["timed_turns"]:
        mark_timed_turns(slack.gate.cache, query["avoid"], passages)
    obeying = Slack(Gate(slack.gate.cache, query, slack.gate.costing, Counts()), query)
    for passage in passages:
        if not obeying.drive(passage):
            return 0
    if obeying.early_us // 1e6 < slack.early_us // 1e6:
        slack.early_us, slack.early_cause = obeying.early_us, obeying.early_cause
    if obeying.late_us // 1e6 < slack.late_us // 1e6:
        slack.late_us, slack.late_cause = obeying.late_us, obeying.late_cause
    return 0
