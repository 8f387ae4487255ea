// Why the vehicle may be where the map shows something closed.

const namesOf = (causes) => [...new Set(causes.map(({ name }) => name))].join(", ");
const isStanding = (time) =>
  time >= (lastLeg.found ? lastLeg.arriveS : lastLeg.departS) ||
  scene.stops.some(([, , from, lasts]) => from <= time && time < from + lasts) ||
  scene.legs.some((leg) => leg.arriveS <= time && time < leg.doneS);
const limitsPassedAt = (time) => scene.limits.filter((limit) => limit.sign * ((forecastAtVehicle(limit, time) ?? limit.threshold) - limit.threshold) > 0);

function drivingWords({ road, way }, time) {
  const causes = causesOn(road, time), inPart = causes.filter(({ part }) => part), oncoming = causes.filter(({ ways }) => !(ways & way));
  const unsure = limitsPassedAt(time).filter(({ label }) => !causes.some(({ name }) => name === label));
  return [
    inPart.length && `Only part of this road is closed, by ${namesOf(inPart)}: the vehicle is timed to keep out of that part.`,
    oncoming.length && `Only the other direction is closed, by ${namesOf(oncoming)}.`,
    unsure.length && `The forecast here is ${unsure.map(({ label }) => label).join(", ")}, but too unsure to close the road.`,
    road.local && "This road is for local access, which the trip needs.",
  ];
}

function standingWords(beside, time) {
  const causes = beside.flatMap(({ road, way }) => causesOn(road, time).filter(({ ways }) => ways & way)), passed = limitsPassedAt(time);
  const bans = causes.filter(({ isWeekly }) => isWeekly);
  const others = causes.filter(({ name, isWeekly }) => !isWeekly && !passed.some(({ label }) => label === name));
  return [
    passed.length && `The vehicle stands in ${passed.map(({ label }) => label).join(", ")}.`,
    bans.length && `The vehicle is parked: ${namesOf(bans)} bans only driving.`,
    others.length && `The vehicle stands by a road that is closed by ${namesOf(others)}.`,
  ];
}

function aheadWords(ahead, time) {
  for (const { road, way, enterS } of ahead) {
    const causes = causesOn(road, time).filter(({ ways }) => ways & way);
    if (causes.length) return `The route ahead is closed now by ${namesOf(causes)}. The vehicle is not there until ${minuteAt(enterS)}.`;
  }
}

function passingWords(time) {
  if (!passages.length || time > Math.max(lastLeg.doneS, lastLeg.departS) + 1) return "";
  const entered = passages.findLastIndex(({ enterS }) => enterS <= time);
  const here = isStanding(time) || entered < 0
    ? standingWords(passages.slice(Math.max(0, entered), entered + 2), time)
    : drivingWords(passages[entered], time);
  return here.filter(Boolean).join(" ") || (aheadWords(passages.slice(entered + 1), time) ?? "");
}
