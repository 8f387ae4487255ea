// What is closed, and when: which part of which road, which way, and by what.

const COMPASS = ["eastbound", "southbound", "westbound", "northbound"];
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);

for (const closure of scene.closures) {
  closure.ways = new Map(closure.roads.map((place, n) => [roads[place], Number(closure.ways[n])]));
  closure.isOneWay = [...closure.ways].every(([road, ways]) => ways !== road.ways);
  for (const road of closure.ways.keys()) (road.closures ??= []).push(closure);
}
const holdsDuring = ({ spells }, from, until) => spells.some(([begins, ends]) => (begins ?? -Infinity) <= until && from < (ends ?? Infinity));
const closuresDuring = (from, until) => scene.closures.filter((closure) => holdsDuring(closure, from, until));

// Between two shares of a line's length.
function partOf(line, shares) {
  let along = 0;
  const measured = line.map((point, n) => [...point, (along += apart(point, line[n - 1] ?? point))]);
  const [from, to] = shares.map((share) => share * along);
  return [drivenBy(measured, from).at(-1), ...drivenBy(measured, to).filter((point) => !(point[2] <= from))];
}

// `stretches` are closed to all who could drive them. The lines in `oneWay` run in the only direction that is closed.
function closedWays(waysByRoad) {
  const stretches = [], oneWay = [];
  for (const [road, ways] of waysByRoad) {
    if (ways === road.ways) stretches.push(road);
    else oneWay.push(ways === FORWARD ? road.line : [...road.line].reverse());
  }
  return { stretches, oneWay, count: stretches.length + oneWay.length };
}

function closedByClosures(closures) {
  const waysByRoad = new Map();
  for (const closure of closures) for (const [road, ways] of closure.ways) waysByRoad.set(road, waysByRoad.get(road) | ways);
  return closedWays(waysByRoad);
}

function closedByWeather(hours) {
  const layers = scene.limits.flatMap((limit) => hours.map((hour) => limit.hours[hour])), stretches = [];
  let count = 0;
  for (const road of roads) {
    const parts = layers.filter((layer) => hasBit(layer.closed, road.place)).map((layer) => layer.parts[road.place]);
    if (parts.includes(undefined)) stretches.push(road);
    else stretches.push(...parts.map((shares) => ({ rank: road.rank, line: partOf(road.line, shares) })));
    if (parts.length) count++;
  }
  return { stretches, oneWay: [], count };
}

const lasting = {
  area: closedWays(roads.filter((road) => road.inArea).map((road) => [road, road.ways])),
  keyword: closedWays(roads.filter((road) => road.keywords).map((road) => [road, road.ways])),
  limit: closedWays(roads.filter((road) => road.limits).map((road) => [road, road.limitedWays])),
};

const closedDuring = (from, until) => ({
  weather: closedByWeather(range(hourAt(from), hourAt(until))),
  ...lasting,
  closure: closedByClosures(closuresDuring(from, until)),
});

// The slider asks many times between one change and the next.
let lastClosed = {};
function closedAt(time) {
  const state = String([hourAt(time), scene.closures.map((closure) => +holdsDuring(closure, time, time))]);
  if (lastClosed.state !== state) lastClosed = { state, closed: closedDuring(time, time) };
  return lastClosed.closed;
}

// Each has the `ways` that it closes, and a `part` if the rest of the road is open.
function causesOn(road, time) {
  const hour = hourAt(time), { ways, closures = [] } = road;
  return [
    road.keywords && { name: road.keywords, ways },
    road.inArea && { name: "the area", ways },
    road.limits && { name: road.limits, ways: road.limitedWays },
    ...closures.map((closure) => holdsDuring(closure, time, time) && { ...closure, ways: closure.ways.get(road) }),
    ...scene.limits.map(({ label, hours }) =>
      hasBit(hours[hour].closed, road.place) && { name: label, when: "in this hour", ways, part: hours[hour].parts[road.place] }),
  ].filter(Boolean);
}

function closedWords(road, { name, when, ways, part }) {
  const [from, to] = ways === BACKWARD ? [road.line.at(-1), road.line[0]] : [road.line[0], road.line.at(-1)];
  const bound = COMPASS.at(Math.round(Math.atan2(to[1] - from[1], to[0] - from[0]) / (Math.PI / 2)));
  return ["Closed", part && "in part", ways !== road.ways && bound, "by", name, when].filter(Boolean).join(" ");
}

// Names for the closed roads that matter to the route, which may be too short to see.
function signsDuring(from, until) {
  const inks = { keyword: "keyword", area: "area", vehicle: "limit", closure: "closure", weather: "weather" };
  const holds = ({ cause, name, metS }) =>
    cause === "weather" ? hourAt(from) <= hourAt(metS) && hourAt(metS) <= hourAt(until)
    : cause !== "closure" || closuresDuring(from, until).some((closure) => closure.name === name);
  const met = scene.obstacles.filter(holds).map((obstacle) => ({ ...obstacle, ink: inks[obstacle.cause] ?? "limit" }));
  const beside = closuresDuring(from, until).filter(({ spot, name }) => spot && !met.some((obstacle) => obstacle.name === name));
  const signs = [...met, ...beside.map((closure) => ({ ...closure, ink: "closure", note: closure.isOneWay ? ", one way" : "" }))];
  return [...new Map(signs.map((sign) => [String([sign.name, sign.spot]), sign])).values()];
}
