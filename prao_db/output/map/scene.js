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

const inArea = bytes(scene.roads.inArea), local = bytes(scene.roads.local), parking = bytes(scene.roads.parking);
const roadIds = scene.roads.ids.split(" ");
const roads = scene.roads.lines.map((steps, place) => ({
  place,
  id: roadIds[place],
  line: points(steps),
  name: scene.roads.names[scene.roads.named[place]],
  keywords: scene.roads.keywords[place],
  inArea: hasBit(inArea, place),
  limits: scene.roads.limits[place],
  local: hasBit(local, place),
  parking: hasBit(parking, place),
}));
for (const hour of scene.limits.flatMap((limit) => limit.hours)) {
  hour.closed = bytes(hour.closed);
  hour.shades = bytes(hour.shades);
}

function hourAt(time) {
  const hour = Math.floor((scene.departS + time) / 3600) - Math.floor(scene.departS / 3600);
  return Math.min(hour, (scene.limits[0]?.hours.length ?? 1) - 1);
}

const limitsClosing = (road, hour) => scene.limits.filter((limit) => hasBit(limit.hours[hour].closed, road.place));

const closuresAt = (time) => scene.closures.filter(({ spells }) => spells.some(([from, until]) => from <= time && time < until));
const closedAt = (time) => [...new Set(closuresAt(time).flatMap((closure) => closure.roads))].map((place) => roads[place]);

// The part of a timed line that has been driven. Its last point is where the vehicle is.
function drivenBy(line, time) {
  const next = line.findIndex((fix) => fix[2] > time);
  if (next < 0) return line;
  const [from, to] = [line[next - 1], line[next]];
  const share = (time - from[2]) / (to[2] - from[2]);
  return [...line.slice(0, next), [0, 1].map((axis) => from[axis] + share * (to[axis] - from[axis]))];
}

function forecastAt(pieces, time) {
  const piece = pieces.findLast(([from, until]) => from <= time && time <= until);
  if (!piece) return null;
  const [from, until, first, last] = piece;
  return first + ((last - first) * (time - from)) / (until - from || 1);
}

// In the zone of the departure, whatever the reader's own.
const wallClock = (time) => new Date((scene.departS + scene.offsetS + time) * 1000).toISOString();
const zoneName =
  "UTC" + (scene.offsetS ? (scene.offsetS < 0 ? "−" : "+") + new Date(Math.abs(scene.offsetS) * 1000).toISOString().slice(11, 16) : "");
const figure = (value) => String(Number(Math.abs(value) >= 1000 ? Math.round(value) : value.toPrecision(3)));

// Text only ever enters the page through textContent.
function addElement(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}
