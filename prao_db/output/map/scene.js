// The data that scene.py packed, and what it says about any moment. Times are seconds since departure.

const byId = (id) => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);

const bytes = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
const hasBit = (bits, place) => ((bits[place >> 3] >> (place & 7)) & 1) === 1;

function points(steps) {
  const line = [];
  for (let n = 0, x = 0, y = 0; n < steps.length; n += 2) line.push([(x += steps[n]), (y += steps[n + 1])]);
  return line;
}

// A road's directions, as bits: along its line, and against it.
const FORWARD = 1, BACKWARD = 2;
const inArea = bytes(scene.roads.inArea), local = bytes(scene.roads.local), parking = bytes(scene.roads.parking);
const roadIds = scene.roads.ids.split(" ");
const roads = scene.roads.lines.map((steps, place) => ({
  place,
  id: roadIds[place],
  line: points(steps),
  name: scene.roads.names[scene.roads.named[place]],
  rank: Number(scene.roads.ranks[place]),
  keywords: scene.roads.keywords[place],
  inArea: hasBit(inArea, place),
  ways: Number(scene.roads.ways[place]),
  limits: scene.roads.limits[place]?.[0],
  limitedWays: scene.roads.limits[place]?.[1] ?? 0,
  local: hasBit(local, place),
  parking: hasBit(parking, place),
}));
for (const hour of scene.limits.flatMap((limit) => limit.hours)) {
  hour.closed = bytes(hour.closed);
  hour.shades = bytes(hour.shades);
}

const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const usualRoadM = scene.metresPerUnit * (Float64Array.from(roads, ({ line }) => apart(line[0], line.at(-1))).sort()[roads.length >> 1] ?? 0);

const lastLeg = scene.legs.at(-1);
// The vehicle's whole journey. It stays where a leg ended until the next one leaves.
const journey = scene.legs.flatMap((leg, n) => {
  const next = scene.legs[n + 1], end = leg.route.at(-1);
  return next && end ? [...leg.route, [end[0], end[1], Math.max(end[2], next.route[0]?.[2] ?? 0)]] : leg.route;
});
// From each point asked for to its road, once where two legs share it.
const joins = scene.legs
  .flatMap((leg, n) => leg.joins.map((join, side) => [scene.ends[n + side], join]))
  .filter(([end, join]) => join && apart(end, join) * scene.metresPerUnit > 1)
  .filter((line, n, all) => String(line) !== String(all[n - 1]));

function hourAt(time) {
  const hour = Math.floor((scene.departS + time) / 3600) - Math.floor(scene.departS / 3600);
  return Math.min(hour, (scene.limits[0]?.hours.length ?? 1) - 1);
}

// Each edge of the journey, with the time at which the vehicle enters it.
const passages = scene.legs.flatMap((leg) => leg.passages.map(([place, way, enterS]) => ({ road: roads[place], way, enterS })));

// The part of a timed line that has been driven. Its last point is where the vehicle is.
function drivenBy(line, time) {
  const next = line.findIndex((fix) => fix[2] > time);
  if (next < 0) return line;
  if (next === 0) return [];
  const [from, to] = [line[next - 1], line[next]];
  const share = (time - from[2]) / (to[2] - from[2]);
  return [...line.slice(0, next), [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]))];
}

const vehicleAt = (time) => drivenBy(journey, time).at(-1) ?? journey[0];

function drivenBetween(from, until) {
  const between = journey.filter((fix) => from < fix[2] && fix[2] < until);
  return journey.length ? [vehicleAt(from), ...between, vehicleAt(until)] : [];
}

// Undefined where the limit does not hold, and null where it has no forecast.
function forecastAt(pieces, time) {
  const piece = pieces.findLast(([from, until]) => from <= time && time <= until);
  if (!piece) return undefined;
  const [from, until, first, last] = piece;
  return first === null ? null : first + ((last - first) * (time - from)) / (until - from || 1);
}
const forecastAtVehicle = (limit, time) => forecastAt(limit.route, Math.min(time, Math.max(0, lastLeg.doneS - 0.1)));

// In the zone of the departure, whatever the reader's own.
const offsetAt = (time) => scene.offsets.findLast(([from]) => from <= time)[1];
const wallClock = (time) => new Date((scene.departS + offsetAt(time) + time) * 1000).toISOString();
function zoneName(time) {
  const offset = offsetAt(time);
  return "UTC" + (offset ? (offset < 0 ? "−" : "+") + new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16) : "");
}
const isOnOneDay = wallClock(0).slice(0, 10) === wallClock(scene.spanS).slice(0, 10);
const minuteAt = (time) => wallClock(time).slice(isOnOneDay ? 11 : 0, 16).replace("T", " ");

const figure = (value) => (value + 0).toLocaleString("en", Math.abs(value) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });

// A forecast's noise, such as a billionth of a centimetre, is 0 unless that would hide which side of the limit it is on.
function amount(value, limit) {
  const least = Math.min(0.001, Math.abs(limit.threshold) / 10 || 1), isNoise = value !== 0 && Math.abs(value) < least;
  const words = !isNoise ? figure(value) : limit.threshold ? "0" : `just ${value > 0 ? "over" : "under"} 0`;
  return `${words} ${limit.unit}`.trim();
}

// Text that holds a length comes in each of the units.
const inUnits = (text) => text?.[view.units] ?? text;

// Text only ever enters the page through textContent.
function addElement(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}
